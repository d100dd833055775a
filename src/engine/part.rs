//! The subterms of the literal term, reached without building it.

use super::{Binding, Code, ContextFrame, Frames, Innermost, Leaf, Operands, Value};
use crate::syntax::{Constant, Count, Hidden, Op, Sugar};
use std::rc::Rc;

/// A constant of more bytes than this may be folded.
const LONG_CONSTANT: usize = 40;
/// A fold counts at most this many lets or elements.
const MOST_COUNTED: u32 = 1000;

#[derive(Clone)]
pub(crate) enum Part {
    Value(Value),
    /// This many binders of the code lie between it and the bindings.
    Code(Code, Binding, u32),
    /// Those around a value.
    Frames(Frames),
}

/// Tells a part from any other, for as long as it is alive.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Address(pub *const (), pub *const ());

/// How a part stands to the one around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Operand,
    /// It reads as one with its parent, like `f a` in `f a b`.
    Continuation,
    FunctionBody,
}

impl Address {
    fn of<T: ?Sized>(object: &Rc<T>, env: Option<&Binding>) -> Option<Address> {
        Some(Address(Rc::as_ptr(object).cast(), env.map_or(std::ptr::null(), Binding::address)))
    }

    /// Only of a value that may be folded. A function never is, though its body may be.
    pub fn of_value(value: &Value) -> Option<Address> {
        match value {
            Value::Const(Constant::Text(text)) if text.len() > LONG_CONSTANT => Address::of(text, None),
            Value::Const(Constant::Big(number)) if number.bits() > 3 * LONG_CONSTANT as u64 => {
                Address::of(number, None)
            }
            Value::Data(data) if !data.parts.is_empty() => Address::of(data, None),
            Value::Object(object) => Address::of(object, None),
            _ => None,
        }
    }

    pub fn of_code(code: &Code, env: &Binding) -> Option<Address> {
        match code {
            Code::Const(constant) => Address::of_value(&Value::Const(constant.clone())),
            Code::Let(code) => Address::of(code, Some(env)),
            Code::LetRec(code) => Address::of(code, Some(env)),
            Code::Mark(code) => Address::of(code, Some(env)),
            // A guard is written as a part of its arm.
            Code::Form(form) if !form.operands.is_empty() && form.op != Op::Guard => Address::of(form, Some(env)),
            _ => None,
        }
    }

    pub fn of_frames(frames: &Frames) -> Option<Address> {
        match frames {
            Frames::One(Leaf::Binding(binding)) => Some(Address(binding.address(), std::ptr::null())),
            Frames::One(Leaf::Mark(_)) => None,
            Frames::Join(join) => Address::of(join, None),
        }
    }
}

impl Part {
    pub fn code(code: &Code, env: &Binding, depth: u32) -> Part {
        match code {
            Code::Var(index, _) if *index >= depth => Part::Value(env.get(index - depth).occurrence()),
            Code::Const(constant) => Part::Value(Value::Const(constant.clone())),
            _ => Part::Code(code.clone(), env.clone(), depth),
        }
    }

    /// What the frame of a binding binds, with the other functions of its `letrec`.
    pub fn bound_by(binding: &Binding) -> impl Iterator<Item = Part> + use<> {
        binding.group().into_iter().filter_map(|member| member.held().map(Part::Value))
    }

    /// `None` if it is never folded.
    pub fn address(&self) -> Option<Address> {
        match self {
            Part::Value(value) => Address::of_value(value),
            Part::Code(code, env, _) => Address::of_code(code, env),
            Part::Frames(frames) => Address::of_frames(frames),
        }
    }

    /// Left to right. Those of frames depend on which frames are shown, and so are left to the caller.
    pub fn children(&self, visit: &mut impl FnMut(Part, Relation)) {
        let relation = |op: &Op, index| match (op, index) {
            (Op::Apply | Op::Cons | Op::Construct(..), 0) | (Op::Pair, 1) => Relation::Continuation,
            _ => Relation::Operand,
        };
        match self {
            Part::Frames(_) | Part::Value(Value::Const(_) | Value::Name(_)) => {}
            Part::Value(Value::Function(code, env)) => visit(Part::code(&code.body, env, 1), Relation::FunctionBody),
            Part::Value(Value::Unrolled(binding)) => {
                if let (Some(member), Some(env)) = (binding.member(), binding.outside_group()) {
                    let functions = member.code.functions.iter().map(|it| &it.function).chain([member.function()]);
                    let depth = member.code.binders() + 1;
                    functions
                        .for_each(|function| visit(Part::code(&function.body, env, depth), Relation::FunctionBody));
                }
            }
            Part::Value(Value::Data(data)) => (data.parts.iter().enumerate())
                .for_each(|(index, part)| visit(Part::Value(part.clone()), relation(&data.form.op, index))),
            Part::Value(Value::Framed(framed)) => {
                visit(Part::Frames(framed.frames.clone()), Relation::Operand);
                visit(Part::Value(framed.inner.clone()), Relation::Continuation);
            }
            Part::Value(Value::Object(object)) => {
                object.parts().into_iter().for_each(|part| visit(Part::Value(part), Relation::Operand))
            }
            Part::Code(code, env, depth) => {
                let mut under = |binders, code, relation| visit(Part::code(code, env, depth + binders), relation);
                match code {
                    Code::Var(..) | Code::Const(_) | Code::Object(_) => {}
                    Code::Lambda(code) => under(1, &code.body, Relation::FunctionBody),
                    Code::Let(code) => {
                        under(0, &code.bound, Relation::Continuation);
                        under(1, &code.body, Relation::Operand);
                    }
                    Code::LetRec(code) => {
                        code.functions
                            .iter()
                            .for_each(|it| under(code.binders() + 1, &it.function.body, Relation::FunctionBody));
                        under(code.binders(), &code.body, Relation::Operand);
                    }
                    Code::Mark(code) => under(0, &code.body, Relation::Continuation),
                    Code::Form(form) => {
                        (form.operands.iter().enumerate())
                            .for_each(|(at, code)| under(0, code, relation(&form.op, at)));
                        form.arms.iter().for_each(|arm| under(arm.sites.len() as u32, &arm.body, Relation::Operand));
                    }
                }
            }
        }
    }

    /// What a fold in its place says.
    pub fn hidden(&self) -> Hidden {
        let counted = |count: usize| match count as u32 {
            count if count > MOST_COUNTED => Count::Over(MOST_COUNTED),
            count => Count::Exactly(count),
        };
        let lets = || std::iter::successors(self.let_body(), Part::let_body).take(MOST_COUNTED as usize + 1).count();
        match self {
            Part::Frames(frames) => Hidden::Context(frames.census()),
            Part::Value(Value::Const(Constant::Text(text))) => Hidden::Text { bytes: text.len() },
            Part::Value(Value::Const(Constant::Big(number))) => Hidden::Number { bits: number.bits() },
            Part::Code(Code::Let(_) | Code::LetRec(_), ..) => Hidden::Lets(counted(lets())),
            _ => match self.spine() {
                (count @ 1.., end) if end.op() == Some(&Op::Nil) => Hidden::List(counted(count)),
                (0..3, _) => Hidden::Term,
                (count, _) => Hidden::Elements(counted(count)),
            },
        }
    }

    pub fn op(&self) -> Option<&Op> {
        match self {
            Part::Value(Value::Data(data)) => Some(&data.form.op),
            Part::Code(Code::Form(form), ..) => Some(&form.op),
            _ => None,
        }
    }

    /// If it is one of the lets that a tuple of names stands for: its projection, and its body.
    pub fn as_component(&self) -> Option<[Part; 2]> {
        let Part::Code(Code::Let(code), env, depth) = self else { return None };
        let Code::Form(projection) = &code.bound else { return None };
        let [Code::Var(index, whole)] = &projection.operands[..] else { return None };
        let is_tuple = matches!(whole.site.binder.span.sugar(), Some(Sugar::Pair | Sugar::Tuple));
        (is_tuple && index < depth)
            .then(|| [Part::code(&code.bound, env, *depth), Part::code(&code.body, env, depth + 1)])
    }

    /// Past all that was written as one `let`.
    fn let_body(&self) -> Option<Part> {
        let body = match self {
            Part::Code(Code::Let(code), env, depth) => Part::code(&code.body, env, depth + 1),
            Part::Code(Code::LetRec(code), env, depth) => Part::code(&code.body, env, depth + code.binders()),
            _ => return None,
        };
        std::iter::successors(Some(body), |part| part.as_component().map(|[_, body]| body)).last()
    }

    /// How many `::`s it starts with, up to one more than are counted, and what follows those.
    fn spine(&self) -> (usize, Part) {
        let (mut count, mut rest, most) = (0, self.clone(), MOST_COUNTED as usize + 1);
        while let Part::Code(Code::Form(form), env, depth) = &rest
            && let (Op::Cons, [_, tail], true) = (&form.op, &form.operands[..], count < most)
        {
            (count, rest) = (count + 1, Part::code(tail, env, *depth));
        }
        // Values are only borrowed, since a long list is walked for each of its folds.
        let Part::Value(first) = &rest else { return (count, rest) };
        let mut value = first;
        while let Value::Data(data) = value
            && let (Op::Cons, [_, tail], true) = (&data.form.op, &data.parts[..], count < most)
        {
            (count, value) = (count + 1, tail);
        }
        (count, Part::Value(value.clone()))
    }
}

impl Operands {
    /// Its operands and the bodies of its arms, but for the one at `hole`.
    fn parts(&self, hole: Option<usize>) -> Vec<Part> {
        let (form, env) = (&self.ready.form, &self.ready.env);
        let waiting = form.operands.iter().skip(self.values.len()).map(|code| Part::code(code, env, 0));
        let operands = self.values.iter().cloned().map(Part::Value).chain(waiting).enumerate();
        let arms = form.arms.iter().map(|arm| Part::code(&arm.body, env, arm.sites.len() as u32));
        operands.filter(|(index, _)| Some(*index) != hole).map(|(_, part)| part).chain(arms).collect()
    }
}

impl ContextFrame {
    /// What stands beside the hole, but for the thread that an update has suspended.
    pub fn parts(&self) -> Vec<Part> {
        match self {
            ContextFrame::Binding(binding) => Part::bound_by(binding).collect(),
            ContextFrame::Mark(_) | ContextFrame::Resume(..) => Vec::new(),
            ContextFrame::Form(operands, hole) => operands.parts(Some(*hole)),
            ContextFrame::Data(data, hole) => {
                let others = data.parts.iter().enumerate().filter(|(index, _)| index != hole);
                others.map(|(_, part)| Part::Value(part.clone())).collect()
            }
            ContextFrame::Let(code, env) => vec![Part::code(&code.body, env, 1)],
        }
    }
}

impl Innermost {
    pub fn parts(&self) -> Vec<Part> {
        match self {
            Innermost::Part(part) => vec![part.clone()],
            Innermost::Form(operands) => operands.parts(None),
        }
    }
}
