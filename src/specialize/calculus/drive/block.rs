//! Residual code while it is being made: statements in the order of their effects, and then a way to end.
//!
//! The ends are still values, not terms, so that driving can go on in each, or they can be generalised together.

use crate::engine::{Timestamp, Value};
use crate::syntax::{Binder, Pattern, PersistentMap, Term, deep};
use std::rc::Rc;

/// `term; …`, `let x = term in …` or `match term with (x, y) -> …`.
pub(super) struct Statement {
    pub binders: Vec<Rc<Binder>>,
    pub term: Term,
    pub may_raise: bool,
}

pub(super) struct Block {
    pub statements: Vec<Statement>,
    pub end: End,
}

pub(super) enum End {
    Return(Value, Knowledge),
    Raise(Value, Knowledge),
    /// Code that gives no value: it is stuck, loops, or raises something unknown.
    Never(Term),
    Branch(Box<Branch>),
}

/// A test that could not be decided.
pub(super) struct Branch {
    pub subject: Term,
    /// `None` for an `if`.
    pub patterns: Option<Vec<Pattern>>,
    pub is_total: bool,
    pub blocks: Vec<Block>,
    /// An unknown that is older than this is bound outside.
    pub began: Timestamp,
}

/// The values of opaque names, which are consulted only when a name is taken apart.
pub(crate) type Facts = PersistentMap<Timestamp, Value>;

/// What holds on one path through the residual code.
#[derive(Clone, Default)]
pub(super) struct Knowledge {
    pub facts: Facts,
    /// How many undecided tests the path depends on.
    pub tests: usize,
}

impl Block {
    pub fn of(end: End) -> Block {
        Block { statements: Vec::new(), end }
    }

    /// The blocks inside that do not branch, in order.
    pub fn exits(&mut self) -> Vec<&mut Block> {
        let (mut exits, mut pending) = (Vec::new(), vec![self]);
        while let Some(block) = pending.pop() {
            match block.end {
                End::Branch(ref mut branch) => pending.extend(branch.blocks.iter_mut().rev()),
                _ => exits.push(block),
            }
        }
        exits
    }

    /// This block and all inside it.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let block = pending.pop()?;
            if let End::Branch(branch) = &block.end {
                pending.extend(branch.blocks.iter().rev());
            }
            Some(block)
        })
    }

    pub fn results(&self) -> Vec<Value> {
        let result = |block: &Block| if let End::Return(value, _) = &block.end { Some(value.clone()) } else { None };
        self.blocks().filter_map(result).collect()
    }

    /// The exceptions that it is known to raise.
    pub fn raised(&self) -> impl Iterator<Item = (&Value, &Knowledge)> {
        self.blocks()
            .filter_map(|block| if let End::Raise(value, path) = &block.end { Some((value, path)) } else { None })
    }

    /// Whether it may raise any other.
    pub fn may_raise_unknown(&self) -> bool {
        self.blocks().any(|block| {
            block.statements.iter().any(|statement| statement.may_raise)
                || match &block.end {
                    End::Return(..) | End::Raise(..) => false,
                    End::Never(_) => true,
                    End::Branch(branch) => !branch.is_total,
                }
        })
    }

    pub fn may_raise(&self) -> bool {
        self.raised().next().is_some() || self.may_raise_unknown()
    }

    /// Whether some path through it gives no value.
    pub fn may_leave(&self) -> bool {
        self.blocks().any(|block| matches!(block.end, End::Raise(..) | End::Never(_)))
    }
}

impl Drop for Branch {
    fn drop(&mut self) {
        deep(|| self.blocks.clear());
    }
}

impl Facts {
    /// The value, for something that takes it apart: a name stays only if its value is unknown.
    pub fn expose<'a>(&'a self, mut value: &'a Value) -> &'a Value {
        while let Value::Name(binding) = value
            && let Some(known) = self.get(&binding.stamp())
        {
            value = known;
        }
        value
    }
}
