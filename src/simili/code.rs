//! A program after parsing: every name resolved, and every body a flat list of statements and jumps.
//!
//! ```text
//! while i.lt[n] do          0  goto 1
//!   i <- i.plus[1]          1  if i.lt[n] then goto 2 else goto 4
//! end while                 2  i <- i.plus[1]
//!                           3  goto 1
//!                           4  return
//! ```

use super::basic::Basic;
pub(crate) use super::builtin::MethodKind;
use super::builtin::{Builtin, StreamMethod};
use crate::syntax::Span;
use std::rc::Rc;

pub(crate) type Name = Rc<str>;

/// Declares a number that stands for a place in a list.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(u32);

        impl $name {
            pub const fn at(index: usize) -> Self {
                $name(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

/// Lets such a number index the list of its owner.
macro_rules! indexed {
    ($owner:ty, $list:ident, $id:ty, $item:ty) => {
        impl std::ops::Index<$id> for $owner {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$list[id.index()]
            }
        }

        impl std::ops::IndexMut<$id> for $owner {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$list[id.index()]
            }
        }
    };
}
pub(crate) use {index_type, indexed};

index_type!(ConstantId);
index_type!(ConstructorId);
index_type!(BodyId);
index_type!(
    /// A method variable: a parameter, the result or a local.
    Variable
);
index_type!(
    /// An instance variable.
    Field
);
index_type!(
    /// A place in a body's code.
    Pc
);

/// The files that have been loaded, and the calls to make.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub constants: Vec<Constant>,
    pub constructors: Vec<Constructor>,
    pub bodies: Vec<Body>,
    pub calls: Vec<Call>,
    /// Each place that names a constant, its declaration included.
    pub mentions: Vec<(ConstantId, Span)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub name: Name,
    pub span: Span,
    /// Computes its value.
    pub body: BodyId,
}

/// A call from the command line. Which of its two bodies is meant depends on the receiver's methods.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub receiver: ConstantId,
    /// As a function call.
    pub message: Message,
    /// The `?` arguments, which are the parameters of both bodies.
    pub unknowns: Vec<(Name, Span)>,
    pub as_function: BodyId,
    pub as_procedure: BodyId,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Constructor {
    pub name: Name,
    pub span: Span,
    pub fields: Vec<Name>,
    pub methods: Vec<(Message, BodyId)>,
    pub initially: Option<BodyId>,
    /// The creating method's variables that `initially` reads.
    pub captures: Vec<Variable>,
}

/// What an invocation asks for, and a method answers to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Message {
    pub kind: MethodKind,
    pub arity: usize,
    pub name: Name,
}

#[derive(Clone, Debug)]
pub(crate) struct Body {
    pub name: Name,
    pub span: Span,
    pub role: Role,
    pub owner: Option<ConstructorId>,
    /// The parameters come first.
    pub variables: Vec<Name>,
    pub code: Vec<Instruction>,
    /// Where each instruction comes from.
    pub spans: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Function {
        result: Variable,
    },
    Procedure,
    /// An `initially` that mentions `self`: the object is made first. Its variables are the captures.
    Initially,
    /// An `initially` that does not: nothing can see the object before it ends, so the instance variables
    /// are its first variables, the captures follow, and the object is made last.
    Assembly(ConstructorId),
    /// A constant's expression, or a call from the command line. Its own instructions are not steps.
    Top {
        result: Option<Variable>,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum Instruction {
    Assign(Place, Expression),
    Perform(Invocation),
    Skip,
    Goto(Pc),
    Branch(Expression, Pc, Pc),
    Return,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Variable(Variable),
    Field(Field),
}

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Operand(Operand),
    Identical(Operand, Operand),
    Invoke(Invocation),
    Create(ConstructorId),
}

#[derive(Clone, Debug)]
pub(crate) struct Invocation {
    pub receiver: Operand,
    pub message: Message,
    /// The built-in method of this name, if there is one.
    pub builtin: Option<Builtin>,
    pub arguments: Vec<Operand>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Operand {
    Literal(Basic),
    Variable(Variable),
    Field(Field),
    Constant(ConstantId),
    Own,
}

impl Program {
    pub fn can_write_files(&self) -> bool {
        self.invokes(Builtin::Stream(StreamMethod::OpenOut))
    }

    /// Whether it keeps the result of some call of a function with this built-in's name.
    pub fn invokes(&self, builtin: Builtin) -> bool {
        self.bodies.iter().flat_map(|body| &body.code).any(|instruction| {
            matches!(instruction, Instruction::Assign(_, Expression::Invoke(invocation))
                if invocation.builtin == Some(builtin))
        })
    }
}

impl Constructor {
    pub fn method(&self, message: &Message) -> Option<BodyId> {
        self.methods.iter().find(|(own, _)| own == message).map(|&(_, body)| body)
    }
}

impl Role {
    pub fn is_method(self) -> bool {
        matches!(self, Role::Function { .. } | Role::Procedure)
    }
}

impl Pc {
    pub fn next(self) -> Pc {
        Pc(self.0 + 1)
    }
}

impl Body {
    /// Where control may go from `pc`.
    pub fn successors(&self, pc: Pc) -> impl Iterator<Item = Pc> + use<> {
        let targets = match self.code.get(pc.index()) {
            Some(Instruction::Goto(target)) => [Some(*target), None],
            Some(Instruction::Branch(_, yes, no)) => [Some(*yes), Some(*no)],
            Some(Instruction::Return) | None => [None, None],
            Some(_) => [Some(pc.next()), None],
        };
        targets.into_iter().flatten()
    }
}

impl Instruction {
    /// What it reads, apart from the captures of a constructor.
    pub fn operands(&self) -> Vec<&Operand> {
        match self {
            Instruction::Assign(_, expression) | Instruction::Branch(expression, ..) => match expression {
                Expression::Operand(operand) => vec![operand],
                Expression::Identical(a, b) => vec![a, b],
                Expression::Invoke(call) => [&call.receiver].into_iter().chain(&call.arguments).collect(),
                Expression::Create(_) => Vec::new(),
            },
            Instruction::Perform(call) => [&call.receiver].into_iter().chain(&call.arguments).collect(),
            Instruction::Skip | Instruction::Goto(_) | Instruction::Return => Vec::new(),
        }
    }
}

impl Program {
    pub fn literals(&self) -> impl Iterator<Item = &Basic> {
        let operands = self.bodies.iter().flat_map(|body| &body.code).flat_map(Instruction::operands);
        operands.filter_map(|operand| if let Operand::Literal(literal) = operand { Some(literal) } else { None })
    }

    /// `Counter.add`, for messages.
    pub fn title(&self, body: BodyId) -> String {
        let body = &self[body];
        match body.owner {
            Some(owner) => format!("{}.{}", self[owner].name, body.name),
            None => body.name.to_string(),
        }
    }
}

indexed!(Program, constants, ConstantId, Constant);
indexed!(Program, constructors, ConstructorId, Constructor);
indexed!(Program, bodies, BodyId, Body);
