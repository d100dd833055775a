//! A term in the middle of its reduction, and the ways in which a rule may change it.

use super::code::{Let, LetRec};
use super::stack::Stack;
use super::{Bind, Binding, Code, Content, Fidelity, Form, Frames, Member, Policy, Site, Value};
use std::rc::Rc;

/// `E3.focus`.
#[derive(Clone)]
pub(crate) struct Thread {
    pub(super) policy: Policy,
    /// `E3`.
    pub(super) frames: Stack,
    /// The evaluated operands of each form in `frames`, and then of one in the focus.
    pub(super) values: Vec<Value>,
    pub(super) focus: Focus,
    /// The frames from this one on are part of the last step's result.
    pub(super) floor: usize,
}

#[derive(Clone)]
#[repr(u64)] // A word-sized tag makes it quicker to move.
pub(crate) enum Frame {
    /// `op(u, ..., _, e, ...)`
    Form(Ready),
    /// `let z = _ in e`
    Let(Rc<Let>, Binding),
    Bound(Frames),
    /// `let z = _ in e`, where `e` was already under way when `z` was updated.
    Resume(Rc<Resume>),
}

pub(crate) struct Resume {
    pub binding: Binding,
    pub rest: Thread,
}

#[derive(Clone)]
#[repr(u64)] // A word-sized tag makes it quicker to move.
pub(crate) enum Focus {
    Code(Code, Binding),
    Value(Value),
    /// A form between two operands, or after the last.
    Form(Ready),
    /// `letrec z = λx.e in e`, by the binding of `x`, whose parent is that of the `letrec`'s last function.
    Unroll(Binding),
}

/// A form, some of whose operands are values by now.
#[derive(Clone)]
pub(crate) struct Ready {
    pub form: Rc<Form>,
    pub env: Binding,
    pub done: usize,
}

impl Focus {
    #[inline(always)]
    pub fn on(code: &Code, env: Binding) -> Focus {
        match code {
            Code::Form(form) => Focus::Form(Ready { form: form.clone(), env, done: 0 }),
            code => Focus::Code(code.clone(), env),
        }
    }
}

impl Thread {
    pub fn new(code: Code, env: Binding, policy: Policy) -> Thread {
        Thread { policy, frames: Stack::default(), values: Vec::new(), focus: Focus::Code(code, env), floor: 0 }
    }

    /// A context around `()`. `values` are the evaluated operands of its forms, outermost first.
    pub fn of_context(frames: Vec<Frame>, values: Vec<Value>, policy: Policy) -> Thread {
        Thread { policy, frames: frames.into(), values, focus: Focus::Value(Value::UNIT), floor: 0 }
    }

    /// The evaluated operands of the forms in the context, outermost first, and then those of a form in focus.
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// Puts a value in the place of the one in focus.
    pub fn fill(&mut self, value: Value) {
        self.focus = Focus::Value(value);
    }

    pub fn focus(&self) -> &Focus {
        &self.focus
    }

    pub fn fidelity(&self) -> Fidelity {
        self.policy.fidelity
    }

    /// Says that the last step may have changed any part of the term.
    pub fn mark_all_as_result(&mut self) {
        self.floor = 0;
    }

    /// What its context takes, beside the objects that it refers to. A stack is held twice while it grows.
    #[inline(always)]
    pub fn stack_bytes(&self) -> usize {
        2 * (size_of_val(&*self.frames) + size_of_val(self.values.as_slice()))
    }

    /// The whole term, once it is a value and `refocus` has found that.
    pub fn result(&self) -> Option<&Value> {
        if let (Focus::Value(value), []) = (&self.focus, &*self.frames) { Some(value) } else { None }
    }

    /// The values of the operands of the form in focus.
    #[inline]
    pub fn operands(&self, redex: &Ready) -> &[Value] {
        &self.values[self.values.len() - redex.done..]
    }

    /// Changes the operands of the form in focus.
    pub fn operands_mut(&mut self, redex: &Ready) -> &mut [Value] {
        let first = self.values.len() - redex.done;
        &mut self.values[first..]
    }

    /// Leaves `()` in its place.
    #[inline(always)]
    pub(super) fn take_focus(&mut self) -> Focus {
        std::mem::replace(&mut self.focus, Focus::Value(Value::UNIT))
    }

    /// Quicker than an assignment after `take_focus`, as `()` needs no freeing.
    #[inline(always)]
    pub(super) fn set_focus(&mut self, focus: Focus) {
        match std::mem::replace(&mut self.focus, focus) {
            Focus::Value(old) => old.release(),
            old => drop(old),
        }
    }

    /// Puts something in place of the redex.
    #[inline(always)]
    pub fn replace(&mut self, redex: &Ready, focus: Focus) {
        for _ in 0..redex.done {
            if let Some(value) = self.values.pop() {
                value.release();
            }
        }
        self.set_focus(focus);
    }

    #[inline(always)]
    pub fn give(&mut self, redex: &Ready, value: Value) {
        self.replace(redex, Focus::Value(value));
    }

    /// Goes on with an operand that was not evaluated.
    #[inline]
    pub fn branch(&mut self, redex: &Ready, operand: &Code) {
        self.replace(redex, Focus::on(operand, redex.env.clone()));
    }

    /// Puts in focus a form whose operands are all values.
    pub fn pose(&mut self, form: Rc<Form>, env: Binding, operands: impl IntoIterator<Item = Value>) {
        let before = self.values.len();
        self.values.extend(operands);
        self.focus = Focus::Form(Ready { form, env, done: self.values.len() - before });
    }

    /// `(E2.λz.e) u` becomes `E2.e`, with `z` bound to `u`. Does nothing, and says so, unless the first operand is a function.
    #[inline]
    pub fn call(&mut self, redex: &Ready) -> bool {
        if !matches!(self.operands(redex), [function, _] if function.is_function()) {
            return false;
        }
        let (Some(argument), Some(mut function)) = (self.values.pop(), self.values.pop()) else { return false };
        if let Value::Framed(framed) = function {
            self.frames.push(Frame::Bound(framed.frames.clone()));
            function = framed.inner.clone();
        }
        match function {
            Value::Function(code, env) => {
                let body = Focus::on(&code.body, self.bind(env, &code.parameter, argument));
                self.set_focus(body)
            }
            Value::Unrolled(binding) => {
                if let Some(member) = binding.member() {
                    let body = Focus::Unroll(self.bind(binding.last_member(), &member.function().parameter, argument));
                    self.set_focus(body);
                }
            }
            _ => {}
        }
        true
    }

    /// Binds a value as the strategy does, around whatever is put in focus next.
    #[inline]
    pub fn bind(&mut self, env: Binding, site: &Rc<Site>, value: Value) -> Binding {
        match self.policy.bind {
            Bind::Substitute => env.extend(site.clone(), Content::Substituted(value)),
            Bind::Frame => self.enter(env.extend(site.clone(), Content::Value(value))),
        }
    }

    pub(super) fn bind_recursive(&mut self, env: Binding, code: &Rc<LetRec>) -> Binding {
        match self.policy.bind {
            Bind::Substitute => env.with_members(code, 0, Content::Unrolled),
            Bind::Frame => self.enter_group(env.with_members(code, 0, Content::Recursive)),
        }
    }

    #[inline]
    pub(super) fn enter_group(&mut self, last: Binding) -> Binding {
        if self.policy.fidelity != Fidelity::Results {
            last.group().into_iter().for_each(|member| _ = self.enter(member));
        }
        last
    }

    #[inline]
    pub(super) fn enter(&mut self, binding: Binding) -> Binding {
        if self.policy.fidelity != Fidelity::Results {
            self.frames.push(Frame::Bound(binding.clone().into()));
            if self.policy.fidelity == Fidelity::Literal {
                binding.take_serial();
            }
        }
        binding
    }

    /// Keeps a loop from deepening the stack. A watched run leaves its frames apart, for its snapshots to share.
    #[inline(always)]
    pub(super) fn compact(&mut self) {
        if self.policy.fidelity == Fidelity::Rebinding {
            self.frames.join_top();
        }
    }

    /// The fewest frames that it has had since this was last asked.
    pub fn take_lowest_depth(&mut self) -> usize {
        self.frames.take_lowest()
    }
}

/// `letrec z = λx.e in e` with a real frame for `z`.
pub(super) struct Unrolling {
    /// That of its last function.
    pub frame: Binding,
    pub body: Code,
    pub env: Binding,
}

impl Unrolling {
    pub fn of(parameter: &Binding) -> Option<Unrolling> {
        let function = parameter.parent()?;
        let Content::Unrolled(Member { code, .. }) = function.content() else { return None };
        let frame = function.outside_group()?.clone().with_members(code, 0, Content::Recursive);
        let content =
            if parameter.is_frame() { Content::Alias(parameter.clone()) } else { parameter.content().clone() };
        let env = frame.clone().extend(parameter.site().clone(), content);
        Some(Unrolling { frame, body: code.functions[code.called(parameter)].function.body.clone(), env })
    }
}
