//! Finding the next redex, and the rules for names: `let`, `letrec` and instantiation.

use super::thread::Unrolling;
use super::value::Parts;
use super::{Bind, Binding, Code, Content, Fidelity, Focus, Forms, Frame, Frames, Halt, Leaf, Lookup, Purpose, Ready};
use super::{Rule, Stamp, Thread, Value};

impl Rule {
    pub(crate) const LET: Rule = Rule("let");
    pub(crate) const LETREC: Rule = Rule("letrec");
    pub(crate) const INST: Rule = Rule("inst");
    pub(crate) const INSTREC: Rule = Rule("instrec");
    pub(crate) const INST_1: Rule = Rule("inst-1");
    pub(crate) const INST_2: Rule = Rule("inst-2");
    pub(crate) const INSTREC_1: Rule = Rule("instrec-1");
    pub(crate) const INSTREC_2: Rule = Rule("instrec-2");
}

/// What is at the focus once no more can be done without a step.
#[derive(Clone)]
pub(crate) enum Redex {
    /// `let z = u in e`; the focus is `u`.
    Let,
    LetRec,
    /// A variable, or a name that an extension looks up.
    Name,
    /// A name within an operand of the form in focus.
    Operand(Place),
    Form,
}

/// Where a name stands in a form's operands.
#[derive(Clone)]
pub(crate) struct Place {
    pub operand: usize,
    /// Through the parts of data.
    pub path: Box<[usize]>,
}

/// A run pauses for the runner once it has made this many bindings, or the like in bytes.
const WORK_PER_SLICE: u64 = 1 << 20;

impl Stamp {
    /// Counts a large allocation, so that the memory limit is checked in time.
    pub fn charge(bytes: usize) {
        Stamp::skip(bytes as u64 / 64);
    }

    /// Ends the slice after this step.
    pub fn pause() {
        Stamp::skip(WORK_PER_SLICE);
    }
}

impl Thread {
    /// Takes up to `fuel` steps, and says how many. It stops early at a value, or with the reason that it halted.
    pub fn run(&mut self, forms: &mut impl Forms, fuel: u64) -> (u64, Option<Halt>) {
        let pause_at = Stamp(Stamp::now().0 + WORK_PER_SLICE);
        let mut steps = 0;
        while steps < fuel && Stamp::now() < pause_at {
            let Some(redex) = self.refocus(forms) else { break };
            if let Err(halt) = self.contract(forms, redex) {
                return (steps, Some(halt));
            }
            steps += 1;
        }
        (steps, None)
    }

    /// Moves the focus to the next redex, leaving the term the same. `None` means that the term is a value.
    #[inline]
    pub fn refocus(&mut self, forms: &impl Forms) -> Option<Redex> {
        let mut focus = std::mem::replace(&mut self.focus, Focus::Value(Value::UNIT));
        let redex = loop {
            focus = match focus {
                Focus::Code(Code::Form(form), env) => Focus::Form(Ready { form, env, done: 0 }),
                Focus::Code(ref code, ref env) => match (self.immediate(code, env), code) {
                    (Some(value), _) => Focus::Value(value),
                    (_, Code::LetRec(_)) if self.policy.bind == Bind::Substitute => break Some(Redex::LetRec),
                    (_, Code::Var(..)) => break Some(Redex::Name),
                    _ => self.descend(code, env.clone(), forms),
                },
                Focus::Value(value) => match self.frames.pop() {
                    Some(Frame::Form(mut ready)) => {
                        self.values.push(value);
                        ready.done += 1;
                        Focus::Form(ready)
                    }
                    Some(Frame::Bound(frames)) => Focus::Value(value.framed(frames, self.policy.fidelity)),
                    Some(Frame::Let(code, env)) if self.policy.bind == Bind::Frame => {
                        self.compact();
                        Focus::Code(code.body.clone(), self.bind(env, &code.site, value))
                    }
                    Some(Frame::Resume(resume)) if self.policy.bind == Bind::Frame => self.resume(&resume, value),
                    frame => {
                        focus = Focus::Value(value);
                        break frame.map(|frame| self.frames.push(frame)).map(|()| Redex::Let);
                    }
                },
                Focus::Form(mut ready) => match self.next_operand(&mut ready, forms) {
                    Next::Evaluate(code) => {
                        let env = ready.env.clone();
                        self.frames.push(Frame::Form(ready));
                        Focus::Code(code, env)
                    }
                    Next::Construct => {
                        let parts: Parts = self.values.drain(self.values.len() - ready.done..).collect();
                        Focus::Value(Value::data(ready.form, parts))
                    }
                    Next::Step(redex) => {
                        focus = Focus::Form(ready);
                        break Some(redex);
                    }
                },
                Focus::Unroll(ref parameter) => {
                    match (self.policy.bind == Bind::Frame).then(|| Unrolling::of(parameter)).flatten() {
                        Some(Unrolling { frame, body, env }) => {
                            self.enter(frame);
                            Focus::Code(body, env)
                        }
                        None => break Some(Redex::LetRec),
                    }
                }
            };
        };
        self.focus = focus;
        redex
    }

    /// The value that this code is already, if that is plain at a glance.
    #[inline(always)]
    fn immediate(&self, code: &Code, env: &Binding) -> Option<Value> {
        match code {
            Code::Const(constant) => Some(Value::Const(constant.clone())),
            Code::Var(index, _) => {
                let binding = env.get(*index);
                (self.policy.variables_are_values || !binding.is_frame()).then(|| binding.occurrence())
            }
            Code::Lambda(code) => Some(Value::Function(code.clone(), env.clone())),
            _ => None,
        }
    }

    fn descend(&mut self, code: &Code, env: Binding, forms: &impl Forms) -> Focus {
        match code {
            Code::Let(code) => {
                self.frames.push(Frame::Let(code.clone(), env.clone()));
                Focus::Code(code.bound.clone(), env)
            }
            Code::LetRec(code) => Focus::Code(code.body.clone(), self.bind_recursive(env, code)),
            Code::Mark(code) => {
                self.frames.push(Frame::Bound(Frames::One(Leaf::Mark(code.mark.clone()))));
                Focus::Code(code.body.clone(), env)
            }
            Code::Object(term) => Focus::Value(forms.load(term)),
            _ => Focus::Code(code.clone(), env),
        }
    }

    #[inline(always)]
    fn next_operand(&mut self, ready: &mut Ready, forms: &impl Forms) -> Next {
        let form = &*ready.form;
        while ready.done < form.plan.evaluated {
            if form.plan.early && ready.done == 1 {
                match &self.values[self.values.len() - 1] {
                    first if first.is_name() && form.instantiated & 1 == 1 => return Next::instantiate(0, Vec::new()),
                    first if !forms.accepts(&form.op, first) => return Next::Step(Redex::Form),
                    _ => {}
                }
            }
            let code = &form.operands[ready.done];
            let Some(value) = self.immediate(code, &ready.env) else { return Next::Evaluate(code.clone()) };
            self.values.push(value);
            ready.done += 1;
        }
        match form.plan.purpose {
            Purpose::Construct => return Next::Construct,
            Purpose::Name if self.policy.variables_are_values => return Next::Construct,
            Purpose::Name => return Next::Step(Redex::Name),
            Purpose::Contract | Purpose::Inspect => {}
        }
        let operands = self.operands(ready);
        for (index, operand) in operands.iter().enumerate() {
            if operand.is_name() && form.instantiated.checked_shr(index as u32).is_some_and(|bits| bits & 1 == 1) {
                let is_reached = index == 0 || forms.accepts(&form.op, &operands[0]);
                return if is_reached { Next::instantiate(index, Vec::new()) } else { Next::Step(Redex::Form) };
            }
        }
        match (form.plan.purpose, operands) {
            (Purpose::Inspect, [operand]) => {
                forms.demand(form, operand).map_or(Next::Step(Redex::Form), |path| Next::instantiate(0, path))
            }
            _ => Next::Step(Redex::Form),
        }
    }

    /// Takes the step at the redex that `refocus` found.
    #[inline]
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
                    _ => return Err(Halt::Wait),
                };
                self.focus = Focus::Value(value);
                Ok(rule)
            }
            Redex::Let => {
                let focus = std::mem::replace(&mut self.focus, Focus::Value(Value::UNIT));
                if let (Some(Frame::Let(code, env)), Focus::Value(value)) = (self.frames.pop(), focus) {
                    self.focus = Focus::Code(code.body.clone(), self.bind(env, &code.site, value));
                }
                self.floor = self.frames.len();
                Ok(Rule::LET)
            }
            Redex::LetRec => {
                self.floor = self.frames.len();
                self.focus = match std::mem::replace(&mut self.focus, Focus::Value(Value::UNIT)) {
                    Focus::Code(Code::LetRec(code), env) => {
                        Focus::Code(code.body.clone(), self.bind_recursive(env, &code))
                    }
                    Focus::Unroll(env) => match env.parent().map(Binding::content) {
                        Some(Content::Unrolled(code)) => Focus::Code(code.function.body.clone(), env.clone()),
                        _ => Focus::Unroll(env),
                    },
                    focus => focus,
                };
                Ok(Rule::LETREC)
            }
        }
    }

    /// Lets `contract` replace the form in focus, and puts the form back if it fails.
    #[inline]
    pub fn with_form<T>(&mut self, contract: impl FnOnce(&mut Thread, &Ready) -> Result<T, Halt>) -> Result<T, Halt> {
        let ready = match std::mem::replace(&mut self.focus, Focus::Value(Value::UNIT)) {
            Focus::Form(ready) => ready,
            other => {
                self.focus = other;
                return Err(Halt::Wait);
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

    #[inline]
    fn instantiate_operand(&mut self, forms: &mut impl Forms, place: &Place) -> Result<Rule, Halt> {
        let Focus::Form(ready) = &self.focus else { return Err(Halt::Wait) };
        let index = self.values.len() - ready.done + place.operand;
        let operand = &self.values[index];
        let (rule, value) = match operand.at(&place.path).bare() {
            // The frames within an operand are younger than all of its context.
            Value::Name(binding) if binding.stamp() >= operand.summary().copied_from => {
                self.instance(binding, Some(operand), [Rule::INST_2, Rule::INSTREC_2])
            }
            Value::Name(binding) => self.instance(binding, Some(operand), [Rule::INST_1, Rule::INSTREC_1]),
            Value::Data(name) => forms.look_up(&name.form)?,
            _ => return Err(Halt::Wait),
        };
        self.values[index] = match (operand, &*place.path) {
            (Value::Name(_), []) => value,
            _ => operand.with(&place.path, value, self.policy.fidelity),
        };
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

enum Next {
    Evaluate(Code),
    Construct,
    Step(Redex),
}

impl Next {
    #[inline]
    fn instantiate(operand: usize, path: Vec<usize>) -> Next {
        Next::Step(Redex::Operand(Place { operand, path: path.into() }))
    }
}
