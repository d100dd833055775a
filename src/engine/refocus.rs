//! Finding the next redex, going on from the last. That is no step: the term stays the same.

use super::thread::Unrolling;
use super::value::Parts;
use super::{
    Bind, Binding, Code, Focus, Form, Forms, Frame, Frames, Leaf, Policy, Purpose, Ready, Thread, Value, shortcut,
};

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
    pub path: Vec<usize>,
}

impl Thread {
    /// Moves the focus to the next redex. `None` means that the term is a value.
    pub fn refocus(&mut self, forms: &impl Forms) -> Option<Redex> {
        self.refocus_hurrying(forms, &mut 0)
    }

    /// The same, but it may spend `fuel` on the steps of [shortcuts](shortcut).
    #[inline(always)]
    pub(super) fn refocus_hurrying(&mut self, forms: &impl Forms, fuel: &mut u64) -> Option<Redex> {
        loop {
            match &mut self.focus {
                Focus::Form(ready) => {
                    let form = &*ready.form;
                    while ready.done < form.plan.evaluated {
                        if form.plan.early && ready.done == 1 {
                            let first = &self.values[self.values.len() - 1..];
                            if first[0].is_name() || !forms.accepts(&form.op, &first[0]) {
                                return Some(redex_among(form, first, forms));
                            }
                        }
                        let (code, env) = (&form.operands[ready.done], &ready.env);
                        // `or_else` would not be inlined here.
                        let value = match immediate(code, env, self.policy) {
                            None => shortcut::evaluate(code, env, self.policy, forms, fuel),
                            value => value,
                        };
                        let Some(value) = value else { break };
                        self.values.push(value);
                        ready.done += 1;
                    }
                    if ready.done < form.plan.evaluated {
                        let operand = Focus::on(&form.operands[ready.done], ready.env.clone());
                        if let Focus::Form(ready) = std::mem::replace(&mut self.focus, operand) {
                            self.frames.push(Frame::Form(ready));
                        }
                        continue;
                    }
                    match form.plan.purpose {
                        Purpose::Contract | Purpose::Inspect => {
                            return Some(redex_among(form, &self.values[self.values.len() - ready.done..], forms));
                        }
                        Purpose::Name if !self.policy.variables_are_values => return Some(Redex::Name),
                        Purpose::Name | Purpose::Construct => self.construct(),
                    }
                }
                Focus::Value(_) => match self.frames.pop()? {
                    Frame::Form(ready) => {
                        let filled = Focus::Form(Ready { done: ready.done + 1, ..ready });
                        if let Focus::Value(value) = std::mem::replace(&mut self.focus, filled) {
                            self.values.push(value);
                        }
                    }
                    frame @ Frame::Let(..) if self.policy.bind == Bind::Substitute => {
                        self.frames.push(frame);
                        return Some(Redex::Let);
                    }
                    frame => self.leave(frame),
                },
                Focus::Code(code, env) => match (immediate(code, env, self.policy), &*code) {
                    (Some(value), _) => self.focus = Focus::Value(value),
                    (_, Code::Var(..)) => return Some(Redex::Name),
                    (_, Code::LetRec(_)) if self.policy.bind == Bind::Substitute => return Some(Redex::LetRec),
                    _ => self.descend(forms),
                },
                Focus::Unroll(_) => {
                    if self.policy.bind == Bind::Substitute || !self.unroll() {
                        return Some(Redex::LetRec);
                    }
                }
            }
        }
    }

    /// The form in focus has all its parts, and so is a value.
    fn construct(&mut self) {
        if let Focus::Form(Ready { form, done, .. }) = self.take_focus() {
            let parts: Parts = self.values.drain(self.values.len() - done..).collect();
            self.set_focus(Focus::Value(Value::data(form, parts)));
        }
    }

    /// Passes the value in focus to a frame that binds.
    fn leave(&mut self, frame: Frame) {
        let Focus::Value(value) = self.take_focus() else { return };
        let next = match frame {
            Frame::Bound(frames) => Focus::Value(value.framed(frames, self.policy.fidelity)),
            Frame::Let(code, env) => {
                self.compact();
                Focus::on(&code.body, self.bind(env, &code.site, value))
            }
            Frame::Resume(resume) => self.resume(&resume, value),
            Frame::Form(_) => Focus::Value(value),
        };
        self.set_focus(next);
    }

    /// Goes into the code in focus.
    fn descend(&mut self, forms: &impl Forms) {
        let Focus::Code(code, env) = self.take_focus() else { return };
        let next = match &code {
            Code::Let(code) => {
                self.frames.push(Frame::Let(code.clone(), env.clone()));
                Focus::on(&code.bound, env)
            }
            Code::LetRec(code) => Focus::on(&code.body, self.bind_recursive(env, code)),
            Code::Mark(code) => {
                self.frames.push(Frame::Bound(Frames::One(Leaf::Mark(code.mark.clone()))));
                Focus::on(&code.body, env)
            }
            Code::Object(term) => Focus::Value(forms.load(term)),
            code => Focus::on(code, env),
        };
        self.set_focus(next);
    }

    /// Makes a frame of the `letrec` in the body of a function that was read from the store.
    #[cold]
    fn unroll(&mut self) -> bool {
        let Focus::Unroll(parameter) = &self.focus else { return false };
        let Some(Unrolling { frame, body, env }) = Unrolling::of(parameter) else { return false };
        self.enter_group(frame);
        self.focus = Focus::Code(body, env);
        true
    }
}

/// The value that this code is already, if that is plain at a glance.
#[inline(always)]
fn immediate(code: &Code, env: &Binding, policy: Policy) -> Option<Value> {
    match code {
        Code::Const(constant) => Some(Value::Const(constant.clone())),
        Code::Var(index, _) => match env.get(*index) {
            binding if binding.is_frame() => policy.variables_are_values.then(|| Value::Name(binding.clone())),
            binding => Some(binding.occurrence()),
        },
        Code::Lambda(code) => Some(Value::Function(code.clone(), env.clone())),
        _ => None,
    }
}

/// The first name that the form needs the value of, or else the form itself.
#[inline(always)]
fn redex_among(form: &Form, operands: &[Value], forms: &impl Forms) -> Redex {
    let mut unchecked = form.instantiated;
    while unchecked != 0 {
        let operand = unchecked.trailing_zeros() as usize;
        if operands.get(operand).is_some_and(Value::is_name) {
            let is_reached = operand == 0 || forms.accepts(&form.op, &operands[0]);
            return if is_reached { Redex::Operand(Place { operand, path: Vec::new() }) } else { Redex::Form };
        }
        unchecked &= unchecked - 1;
    }
    match (form.plan.purpose, operands) {
        (Purpose::Inspect, [subject]) => {
            forms.demand(form, subject).map_or(Redex::Form, |path| Redex::Operand(Place { operand: 0, path }))
        }
        _ => Redex::Form,
    }
}
