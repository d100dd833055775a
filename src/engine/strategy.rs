//! The questions that a strategy answers.

use std::rc::Rc;

/// Says when a name gets its value.
///
/// ```
/// use calc::{Bind, Options, Position, Program, Strategy};
///
/// /// Destruct time, but a function's argument is instantiated before the call.
/// struct EarlyArguments;
///
/// impl Strategy for EarlyArguments {
///     fn name(&self) -> &str { "early-arguments" }
///     fn variables_are_values(&self) -> bool { true }
///     fn bind(&self) -> Bind { Bind::Frame }
///     fn instantiates(&self, position: Position) -> bool { position.is_destructed() || position.is_argument() }
/// }
///
/// let program = Program::parse("let x = 1 in (fun y -> 7) x")?;
/// assert_eq!(program.run(EarlyArguments, &Options::default()).steps, 2);
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub trait Strategy {
    /// What traces call it.
    fn name(&self) -> &str;

    /// Is a variable a value? If not, it is a redex wherever evaluation meets it. The answer holds for `M.z` too.
    fn variables_are_values(&self) -> bool;

    /// What does binding a value do?
    fn bind(&self) -> Bind;

    /// Is a variable that is a value instantiated in this position?
    ///
    /// A strategy that declines a destructed position gets stuck there.
    fn instantiates(&self, position: Position) -> bool {
        position.is_destructed()
    }

    /// Which binder gives a variable its value?
    fn lookup(&self) -> Lookup {
        Lookup::Lexical
    }
}

/// What `let`, `letrec`, a call or a `match` does with a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bind {
    /// Puts it in place of the variable everywhere, at once.
    Substitute,
    /// Leaves `let z = u in _` in the context.
    Frame,
}

/// How an instantiation finds its binder.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Lookup {
    /// The variable's own.
    Lexical,
    /// One of the binders of its identifier in the reduction context. The function is told how many there are,
    /// and answers 0 for the innermost; so `Dynamic(|_| 0)` is dynamic scope.
    Dynamic(fn(usize) -> usize),
}

/// An evaluated operand of a form that takes a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position<'a> {
    pub(super) form: &'a str,
    pub(super) operand: usize,
    pub(super) destructed: bool,
}

impl<'a> Position<'a> {
    /// The form's keyword or symbol, such as `fst`, `if` or `+`; `apply` for an application.
    pub fn form(self) -> &'a str {
        self.form
    }

    /// Which operand, from 0.
    pub fn operand(self) -> usize {
        self.operand
    }

    /// Whether the form takes this operand apart. A `match` takes apart what its patterns inspect, without asking.
    pub fn is_destructed(self) -> bool {
        self.destructed
    }

    /// Whether this is the argument of an application.
    pub fn is_argument(self) -> bool {
        self.form == "apply" && self.operand == 1
    }
}

macro_rules! strategy_behind {
    ($($pointer:ty),*) => {$(
        impl<S: Strategy + ?Sized> Strategy for $pointer {
            fn name(&self) -> &str {
                S::name(self)
            }
            fn variables_are_values(&self) -> bool {
                S::variables_are_values(self)
            }
            fn bind(&self) -> Bind {
                S::bind(self)
            }
            fn instantiates(&self, position: Position) -> bool {
                S::instantiates(self, position)
            }
            fn lookup(&self) -> Lookup {
                S::lookup(self)
            }
        }
    )*};
}

strategy_behind!(&S, Box<S>, Rc<S>);
