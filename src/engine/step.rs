//! Taking a step, and the rules for names: `let`, `letrec` and instantiation.

use super::{Binding, Code, Content, Fidelity, Focus, Forms, Frame, Frames, Halt, Leaf, Lookup, Place, Ready, Redex};
use super::{Member, Rule, Thread, Value};
use crate::memory;
use crate::syntax::{Library, Op, Span};

impl Rule {
    pub(crate) const LET: Rule = Rule::binding("let");
    pub(crate) const LETREC: Rule = Rule::binding("letrec");
    pub(crate) const INST: Rule = Rule::binding("inst");
    pub(crate) const INSTREC: Rule = Rule::binding("instrec");
    pub(crate) const INST_1: Rule = Rule::binding("inst-1");
    pub(crate) const INST_2: Rule = Rule::binding("inst-2");
    pub(crate) const INSTREC_1: Rule = Rule::binding("instrec-1");
    pub(crate) const INSTREC_2: Rule = Rule::binding("instrec-2");
}

/// A run pauses for the runner once its stack has grown by this much, as only the runner counts that memory.
const STACK_GROWTH_PER_SLICE: usize = 1 << 20;

impl Thread {
    /// Takes up to `fuel` steps, and says how many. It stops early at a value, or with the reason that it halted.
    pub fn run(&mut self, forms: &mut impl Forms, fuel: u64) -> (u64, Option<Halt>) {
        let most_stack = self.stack_bytes() + STACK_GROWTH_PER_SLICE;
        let mut steps = 0;
        forms.take_pause();
        while steps < fuel && !forms.take_pause() && self.stack_bytes() < most_stack && !memory::is_exhausted() {
            let mut spare = fuel - steps - 1;
            let redex = self.refocus_hurrying(forms, &mut spare);
            steps = fuel - spare - 1;
            let Some(redex) = redex else { break };
            if let Err(halt) = self.contract(forms, redex) {
                return (steps, Some(halt));
            }
            steps += 1;
        }
        (steps, None)
    }

    /// Takes the step at the redex that `refocus` found.
    #[inline(always)]
    pub fn contract(&mut self, forms: &mut impl Forms, redex: Redex) -> Result<Rule, Halt> {
        match redex {
            Redex::Form => self.with_form(|thread, ready| forms.contract(thread, ready)),
            Redex::Operand(place) => self.instantiate_operand(forms, &place),
            Redex::Name => {
                self.floor = self.frames.len();
                let (rule, value) = match &self.focus {
                    Focus::Code(Code::Var(index, _), env) => {
                        self.instance(env.get(*index), None, [Rule::INST, Rule::INSTREC])
                    }
                    Focus::Form(ready) => forms.look_up(&ready.form)?,
                    _ => return Err(Halt::no_redex()),
                };
                self.focus = Focus::Value(value);
                Ok(rule)
            }
            Redex::Let => {
                let focus = self.take_focus();
                if let (Some(Frame::Let(code, env)), Focus::Value(value)) = (self.frames.pop(), focus) {
                    let body = Focus::on(&code.body, self.bind(env, &code.site, value));
                    self.set_focus(body);
                }
                self.floor = self.frames.len();
                Ok(Rule::LET)
            }
            Redex::LetRec => {
                self.floor = self.frames.len();
                let body = match self.take_focus() {
                    Focus::Code(Code::LetRec(code), env) => Focus::on(&code.body, self.bind_recursive(env, &code)),
                    Focus::Unroll(env) => match env.parent().map(Binding::content) {
                        Some(Content::Unrolled(Member { code, .. })) => {
                            Focus::on(&code.functions[code.called(&env)].function.body, env.clone())
                        }
                        _ => Focus::Unroll(env),
                    },
                    focus => focus,
                };
                self.set_focus(body);
                Ok(Rule::LETREC)
            }
        }
    }

    /// Lets `contract` replace the form in focus, and puts the form back if it fails.
    #[inline(always)]
    pub fn with_form<T>(&mut self, contract: impl FnOnce(&mut Thread, &Ready) -> Result<T, Halt>) -> Result<T, Halt> {
        let ready = match self.take_focus() {
            Focus::Form(ready) => ready,
            other => {
                self.focus = other;
                return Err(Halt::no_redex());
            }
        };
        self.compact();
        self.floor = self.frames.len();
        let contracted = contract(self, &ready);
        if contracted.is_err() {
            self.focus = Focus::Form(ready);
        }
        contracted
    }

    #[inline(always)]
    fn instantiate_operand(&mut self, forms: &mut impl Forms, place: &Place) -> Result<Rule, Halt> {
        let Focus::Form(ready) = &self.focus else { return Err(Halt::no_redex()) };
        let index = self.values.len() - ready.done + place.operand;
        let operand = &self.values[index];
        if let Value::Name(binding) = operand {
            let (rule, value) = self.instance(binding, None, [Rule::INST_1, Rule::INSTREC_1]);
            std::mem::replace(&mut self.values[index], value).release();
            return Ok(rule);
        }
        self.instantiate_within(forms, index, place)
    }

    /// For a name that is not the whole operand, or is no variable.
    fn instantiate_within(&mut self, forms: &mut impl Forms, index: usize, place: &Place) -> Result<Rule, Halt> {
        let operand = &self.values[index];
        let (rule, value) = match operand.at(&place.path).bare() {
            // The frames within an operand are younger than all of its context.
            Value::Name(binding) if binding.stamp() >= operand.summary().copied_from => {
                self.instance(binding, Some(operand), [Rule::INST_2, Rule::INSTREC_2])
            }
            Value::Name(binding) => self.instance(binding, Some(operand), [Rule::INST_1, Rule::INSTREC_1]),
            Value::Data(name) => forms.look_up(&name.form)?,
            _ => return Err(Halt::no_redex()),
        };
        self.values[index] = operand.with(&place.path, value, self.policy.fidelity);
        Ok(rule)
    }

    /// A copy of a variable's value, with the first of `rules` for a `let` and the second for a `letrec`.
    #[inline(always)]
    fn instance(&self, own: &Binding, operand: Option<&Value>, rules: [Rule; 2]) -> (Rule, Value) {
        let chosen = match self.policy.lookup {
            Lookup::Lexical => own,
            Lookup::Dynamic(choose) => self.dynamic_binder(own, operand, choose),
        };
        let value = chosen.held().unwrap_or_else(|| chosen.occurrence());
        let value = if self.policy.fidelity == Fidelity::Results { value } else { value.copied(self.policy.fidelity) };
        (rules[usize::from(matches!(chosen.content(), Content::Recursive(_)))], value)
    }

    #[cold]
    fn dynamic_binder<'a>(
        &'a self,
        own: &'a Binding,
        operand: Option<&'a Value>,
        choose: fn(usize) -> usize,
    ) -> &'a Binding {
        let around =
            operand.and_then(|operand| if let Value::Framed(framed) = operand { Some(&framed.frames) } else { None });
        let leaves = around.into_iter().flat_map(Frames::innermost_first).chain(self.leaves());
        let ident = &own.site().binder.name.ident;
        let candidates: Vec<&Binding> =
            leaves.filter_map(Leaf::binding).filter(|binding| binding.site().binder.name.ident == *ident).collect();
        if candidates.is_empty() { own } else { candidates.get(choose(candidates.len())).copied().unwrap_or(own) }
    }

    /// The name that an instantiation at this redex would replace.
    pub fn name_at(&self, redex: &Redex) -> Option<Value> {
        match (redex, &self.focus) {
            (Redex::Name, Focus::Code(Code::Var(index, _), env)) => Some(env.get(*index).occurrence()),
            (Redex::Operand(place), Focus::Form(ready)) => {
                Some(self.operands(ready)[place.operand].at(&place.path).bare().clone())
            }
            _ => None,
        }
    }
}

impl Thread {
    /// Whether the next step is in the code of OCaml's library, or is a call of it.
    pub fn is_in_library(&mut self, forms: &impl Forms) -> bool {
        let Some(redex) = self.refocus(forms) else { return false };
        let is_of_library = |function: &Value| match function.bare() {
            Value::Name(binding) => matches!(Library::of(&binding.site().binder.name), Some(Library::Defined(_))),
            Value::Function(code, _) => code.span.is_in_library(),
            _ => false,
        };
        match (&redex, &self.focus, self.frames.last()) {
            (Redex::Form, Focus::Form(ready), _)
                if ready.form.op == Op::Apply && is_of_library(&self.operands(ready)[0]) =>
            {
                true
            }
            (_, Focus::Form(ready), _) => ready.form.span.is_in_library(),
            (_, Focus::Code(Code::LetRec(code), _), _) => code.functions[0].site.binder.span.is_in_library(),
            (_, Focus::Code(code, _), _) => code.span().is_some_and(Span::is_in_library),
            (_, Focus::Unroll(parameter), _) => parameter.site().binder.span.is_in_library(),
            (_, _, Some(Frame::Let(code, _))) => code.site.binder.span.is_in_library(),
            _ => false,
        }
    }
}
