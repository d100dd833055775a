//! The types that programs are made to have.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Ty {
    Int,
    Bool,
    String,
    Unit,
    Function(Rc<Ty>, Rc<Ty>),
    Pair(Rc<Ty>, Rc<Ty>),
    Marsh(Rc<Ty>),
    Ref(Rc<Ty>),
    List(Rc<Ty>),
    /// `None | Some of 'a`
    Option(Rc<Ty>),
    /// `Leaf | Node of tree * int * tree`
    Tree,
    /// `{a : _, b : _}`
    Record(Rc<Ty>, Rc<Ty>),
    Abstract(Rc<Instance>),
}

/// A use of the abstract type `T.t`, a sequence, at one type of item.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Instance {
    /// The suffix of its fields' names.
    pub number: usize,
    pub item: Ty,
    pub has_parameter: bool,
    pub carrier: Carrier,
}

/// What an instance's values are wrapped in. If they are, the type of no field names the instance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Carrier {
    None,
    Data,
    Exception,
}

impl Carrier {
    pub fn constructor(self) -> &'static str {
        if self == Carrier::Data { "T^1.Held" } else { "Hold" }
    }
}

impl Ty {
    pub fn function(from: &Ty, to: &Ty) -> Ty {
        Ty::Function(from.clone().into(), to.clone().into())
    }

    pub fn pair(first: &Ty, second: &Ty) -> Ty {
        Ty::Pair(first.clone().into(), second.clone().into())
    }

    /// What a `Node` holds.
    pub fn node() -> Ty {
        Ty::pair(&Ty::Tree, &Ty::pair(&Ty::Int, &Ty::Tree))
    }

    fn any(&self, test: fn(&Ty) -> bool) -> bool {
        test(self)
            || match self {
                Ty::Function(a, b) | Ty::Pair(a, b) | Ty::Record(a, b) => a.any(test) || b.any(test),
                Ty::Marsh(a) | Ty::Ref(a) | Ty::List(a) | Ty::Option(a) => a.any(test),
                Ty::Abstract(instance) => instance.item.any(test),
                Ty::Int | Ty::Bool | Ty::String | Ty::Unit | Ty::Tree => false,
            }
    }

    /// A record's type is not inferred from its uses, so binders of such a type are annotated.
    pub fn has_record(&self) -> bool {
        self.any(|ty| matches!(ty, Ty::Record(..)))
    }

    /// Whether a result shows all of a value.
    pub fn is_first_order(&self) -> bool {
        self.is_inert() && !self.any(|ty| matches!(ty, Ty::Abstract(_)))
    }

    /// Whether a value gives its user no function, package or cell.
    pub fn is_inert(&self) -> bool {
        !self.any(|ty| matches!(ty, Ty::Function(..) | Ty::Marsh(_) | Ty::Ref(_)))
    }

    /// Whether its values can be written down, as a module's fields must be.
    pub fn has_literals(&self) -> bool {
        matches!(self, Ty::Function(..)) || !self.any(|ty| matches!(ty, Ty::Marsh(_) | Ty::Ref(_) | Ty::Abstract(_)))
    }

    /// The simplest closed term of the type, as an atom.
    pub fn simplest(&self) -> String {
        match self {
            Ty::Int => "0".into(),
            Ty::Bool => "true".into(),
            Ty::String => "\"\"".into(),
            Ty::Unit => "()".into(),
            Ty::Function(_, to) => format!("(fun x -> {})", to.simplest()),
            Ty::Pair(a, b) => format!("({}, {})", a.simplest(), b.simplest()),
            Ty::Marsh(a) => format!("(mark M in marshal M {})", a.simplest()),
            Ty::Ref(a) => format!("(ref {})", a.simplest()),
            Ty::List(_) => "[]".into(),
            Ty::Option(_) => "None".into(),
            Ty::Tree => "Leaf".into(),
            Ty::Record(a, b) => format!("{{a = {}, b = {}}}", a.simplest(), b.simplest()),
            Ty::Abstract(instance) => format!("T.nil{}", instance.number),
        }
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ty::Int => f.write_str("int"),
            Ty::Bool => f.write_str("bool"),
            Ty::String => f.write_str("string"),
            Ty::Unit => f.write_str("unit"),
            Ty::Tree => f.write_str("tree"),
            Ty::Function(a, b) => write!(f, "({a} -> {b})"),
            Ty::Pair(a, b) => write!(f, "({a} * {b})"),
            Ty::Marsh(a) => write!(f, "(Marsh {a})"),
            Ty::Ref(a) => write!(f, "{a} ref"),
            Ty::List(a) => write!(f, "{a} list"),
            Ty::Option(a) => write!(f, "{a} option"),
            Ty::Record(a, b) => write!(f, "{{a : {a}, b : {b}}}"),
            Ty::Abstract(instance) => match instance.carrier {
                Carrier::None if instance.has_parameter => write!(f, "{} T.t", instance.item),
                Carrier::None => f.write_str("T.t"),
                Carrier::Data => write!(f, "{} T^1.held", instance.item),
                Carrier::Exception => f.write_str("exn"),
            },
        }
    }
}
