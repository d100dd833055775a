//! What stands in a shown term for a part that is left out.

use super::counted;
use std::fmt;

/// The operator of a form that has no operand, or for a folded context, the term inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fold {
    /// Its place among the folds of the term.
    pub number: usize,
    pub hides: Hidden,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Hidden {
    Term,
    /// A chain of lets, and its body.
    Lets(Count),
    /// A list, or the rest of one.
    List(Count),
    /// `::`s that are not known to end in `[]`.
    Elements(Count),
    Text {
        bytes: usize,
    },
    Number {
        bits: u64,
    },
    Context(Census),
}

/// Counting stops at a bound, as it is work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Count {
    Exactly(u32),
    Over(u32),
}

/// How many frames of each kind a stretch of context has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Census {
    pub lets: u32,
    pub marks: u32,
    /// Forms that wait for the value of an operand.
    pub pending: u32,
}

impl Census {
    pub fn total(self) -> usize {
        self.lets as usize + self.marks as usize + self.pending as usize
    }

    pub fn and(self, other: Census) -> Census {
        Census {
            lets: self.lets.saturating_add(other.lets),
            marks: self.marks.saturating_add(other.marks),
            pending: self.pending.saturating_add(other.pending),
        }
    }

    /// `outer` is a part of it.
    pub fn without(self, outer: Census) -> Census {
        Census { lets: self.lets - outer.lets, marks: self.marks - outer.marks, pending: self.pending - outer.pending }
    }
}

impl Count {
    pub fn of(self, noun: &str) -> String {
        match self {
            Count::Exactly(count) => counted(count.into(), noun),
            Count::Over(count) => format!("over {}", counted(count.into(), noun)),
        }
    }
}

impl fmt::Display for Hidden {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Hidden::Term => f.write_str("…"),
            Hidden::Lets(count) => write!(f, "… {} …", count.of("let")),
            Hidden::List(count) | Hidden::Elements(count) => write!(f, "… {} …", count.of("element")),
            Hidden::Text { bytes } => write!(f, "… a string of {} …", counted(bytes as u64, "byte")),
            Hidden::Number { bits } => write!(f, "… a number of {} …", counted(bits, "bit")),
            Hidden::Context(Census { lets, marks, pending }) => {
                let kinds = [(lets, "let"), (marks, "mark"), (pending, "frame")].into_iter();
                let kinds = kinds.filter(|(count, _)| *count > 0).map(|(count, noun)| counted(count.into(), noun));
                write!(f, "… {} …", kinds.collect::<Vec<_>>().join(", "))
            }
        }
    }
}
