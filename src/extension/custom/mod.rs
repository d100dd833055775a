//! The public way to add a form, or to change what a built-in one does.

pub(super) mod contract;

use crate::engine::{self, Fidelity, Leaf, Plan, Purpose, Ready, Thread};
use crate::syntax::{self, Constant, Declared, Head, Ident, Op, Shape, Signature, Source, parse};
use std::fmt;
use std::rc::Rc;

/// Adds forms to the language. They work under every strategy.
///
/// ```
/// use calc::extension::{Contraction, Extension, Form, Redex, Value};
/// use calc::{Options, Program, strategy};
///
/// struct Swap;
///
/// impl Extension for Swap {
///     fn forms(&self) -> Vec<Form> {
///         vec![Form::new("swap", "'a * 'b -> 'b * 'a", 1).destructs(0)]
///     }
///
///     fn contract(&self, redex: &Redex) -> Contraction {
///         match redex.operand(0).and_then(|pair| pair.as_pair()) {
///             Some((first, second)) => Contraction::Value(Value::pair(second, first)),
///             None => Contraction::Stuck("it needs a pair".into()),
///         }
///     }
/// }
///
/// let program = Program::parse_with("let p = (1, true) in swap p", &[std::rc::Rc::new(Swap)])?;
/// for strategy in strategy::ALL {
///     assert_eq!(program.run(strategy, &Options::default()).outcome.to_string(), "(true, 1)");
/// }
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub trait Extension {
    /// The forms that it adds or takes over.
    fn forms(&self) -> Vec<Form>;

    /// The step of one of those forms, once its evaluated operands are values and its destructed ones are no names.
    fn contract(&self, redex: &Redex) -> Contraction;
}

/// The built-in forms that always take their step by a contraction. The others are values, or names, or concern
/// other threads.
const CONTRACTED: &str =
    "apply fst snd if ; marshal unmarshal ret . match raise try ref ! := + - * / % ++ = <> < <= > >=";

/// What an [`Extension`] declares about a form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Form {
    word: &'static str,
    /// `None` for a built-in form.
    ty: Option<&'static str>,
    operands: usize,
    evaluated: usize,
    destructed: u32,
}

impl Form {
    /// A new form, written like a call of `word` with all its operands. Its type is written like that function's,
    /// and its rule is named `word`.
    pub fn new(word: &'static str, ty: &'static str, operands: usize) -> Form {
        Form { word, ty: Some(ty), operands, evaluated: operands, destructed: 0 }
    }

    /// Takes over a built-in form, named as by [`Position::form`](crate::Position::form). Its operands stay as they are declared.
    ///
    /// The words are `apply`, `fst`, `snd`, `if`, `;`, `marshal`, `unmarshal`, `ret`, `.`, `match`, `raise`, `try`, `ref`, `!`,
    /// `:=` and the operators on constants. With any other, a program that has the extension is refused.
    pub fn built_in(word: &'static str) -> Form {
        Form { ty: None, ..Form::new(word, "", 0) }
    }

    /// Only the first `count` operands are evaluated, where otherwise all are.
    pub fn evaluates(self, count: usize) -> Form {
        Form { evaluated: count.min(self.operands), ..self }
    }

    /// The form takes apart this operand, counted from 0.
    pub fn destructs(self, operand: u8) -> Form {
        Form { destructed: self.destructed | 1u32.checked_shl(operand.into()).unwrap_or(0), ..self }
    }
}

/// A form that is ready for its step.
pub struct Redex<'a> {
    thread: &'a Thread,
    ready: &'a Ready,
}

impl fmt::Debug for Redex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Redex").field("word", &self.word()).finish_non_exhaustive()
    }
}

impl Redex<'_> {
    /// Which form it is.
    pub fn word(&self) -> &str {
        self.ready.form.op.name()
    }

    /// The value of an evaluated operand.
    pub fn operand(&self, index: usize) -> Option<Value> {
        self.thread.operands(self.ready).get(index).cloned().map(Value)
    }

    /// The mark that a `marshal` or `unmarshal` names.
    pub fn mark(&self) -> Option<&str> {
        if let Op::Marshal(mark) | Op::Unmarshal(mark) = &self.ready.form.op { Some(mark.as_ref()) } else { None }
    }

    /// The marks of the reduction context, innermost first.
    pub fn marks(&self) -> impl Iterator<Item = &str> {
        self.thread.leaves().filter_map(|leaf| if let Leaf::Mark(mark) = leaf { Some(mark.as_ref()) } else { None })
    }
}

/// What a redex becomes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Contraction {
    /// This value.
    Value(Value),
    /// This operand, which was not evaluated.
    Operand(usize),
    /// What the built-in rule makes of it.
    BuiltIn,
    /// What the built-in rule makes of it with these for its first operands.
    BuiltInOn(Vec<Value>),
    /// What the built-in rule for `marshal` or `unmarshal` makes of it at this one of [`Redex::marks`].
    BuiltInAtMark(usize),
    /// Nothing, for this reason.
    Stuck(String),
}

/// A value, with the binding frames that it carries. It may be a variable, unless it is a destructed operand.
#[derive(Clone)]
pub struct Value(engine::Value);

impl Value {
    /// `()`.
    pub fn unit() -> Value {
        Value(engine::Value::UNIT)
    }

    /// `(first, second)`.
    pub fn pair(first: Value, second: Value) -> Value {
        Value(engine::Value::data(engine::Form::constructor(Op::Pair, 2), [first.0, second.0].into()))
    }

    /// The integer, if it is one that fits.
    pub fn as_int(&self) -> Option<i64> {
        if let Constant::Int(number) = self.0.as_constant()? { Some(*number) } else { None }
    }

    /// The boolean, if it is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Constant::Bool(truth) = self.0.as_constant()? { Some(*truth) } else { None }
    }

    /// The string, if it is one.
    pub fn as_str(&self) -> Option<&str> {
        if let Constant::Text(text) = self.0.as_constant()? { text.as_str() } else { None }
    }

    /// The two parts of a pair, each with its own copy of the pair's frames around it.
    pub fn as_pair(&self) -> Option<(Value, Value)> {
        let part = |index| Some(Value(self.0.part(index, Fidelity::Literal)?.copied(Fidelity::Literal)));
        self.0.as_data().filter(|data| data.form.op == Op::Pair).and(part(0).zip(part(1)))
    }

    /// The `w` of `E2.w`. If `w` uses a binder of `E2`, the term is left with a free variable.
    pub fn without_frames(&self) -> Value {
        Value(self.0.bare().clone())
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.brief())
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Value {
        Value(engine::Value::Const(Constant::Int(number)))
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value(engine::Value::Const(Constant::Bool(truth)))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value(engine::Value::Const(Constant::text(text)))
    }
}

/// The extensions of one program, by form. Of two for one word, the first counts.
#[derive(Clone, Default)]
pub(crate) struct Extensions(Vec<(Form, Rc<dyn Extension>)>);

impl Extensions {
    pub fn new(extensions: &[Rc<dyn Extension>]) -> Extensions {
        Extensions(
            extensions
                .iter()
                .flat_map(|extension| extension.forms().into_iter().map(|form| (form, extension.clone())))
                .collect(),
        )
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn words(&self) -> Vec<&'static str> {
        self.0.iter().map(|(form, _)| form.word).collect()
    }

    /// The built-in forms among them.
    pub fn taken_over(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().filter(|(form, _)| form.ty.is_none()).map(|(form, _)| form.word)
    }

    fn get(&self, word: &str) -> Option<&(Form, Rc<dyn Extension>)> {
        self.0.iter().find(|(form, _)| form.word == word)
    }

    /// Enters the type of each new form.
    pub fn declare(&self, declared: &mut Declared) -> syntax::Result<()> {
        if let Some(word) = self.taken_over().find(|word| !CONTRACTED.split(' ').any(|known| known == *word)) {
            let error = syntax::Diagnostic::usage(format!("an extension cannot take over `{word}`"));
            return Err(error.note(format!("it can take over: {CONTRACTED}")).suggest(word, CONTRACTED.split(' ')));
        }
        for (form, ty) in self.0.iter().rev().filter_map(|(form, _)| Some((form, form.ty?))) {
            let written = parse::ty(&Source::new(format!("the type of `{}`", form.word), ty)?)?;
            let mut signature = Signature { operands: Vec::new(), result: declared.resolver().ty(&written)? };
            while signature.operands.len() < form.operands {
                let Shape::Apply(Head::Function, parts) = signature.result.shape().clone() else {
                    return Err(syntax::Diagnostic::typing(format!("`{}` has more operands than its type", form.word))
                        .at(written.span()));
                };
                signature.operands.push(parts[0].clone());
                signature.result = parts[1].clone();
            }
            declared.forms.insert(form.word.into(), signature);
        }
        Ok(())
    }

    pub(super) fn plan(&self, word: &Ident, operands: usize) -> Plan {
        let form = self.get(word.as_ref()).map(|(form, _)| form);
        Plan::new(
            Purpose::Contract,
            form.map_or(0, |form| form.evaluated.min(operands)),
            form.map_or(0, |form| form.destructed),
        )
    }
}
