//! What kind of program to make.

use std::fmt;

/// A family of generated programs: the core forms, and those of one extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Calculus {
    /// Functions, pairs, `let`, `letrec` and operators.
    Core,
    /// Marks and marshalling.
    Marsh,
    /// Threads, channels and the library, with the marshalling that they need.
    Io,
    /// `update` of `let` and `letrec` bindings.
    Update,
    /// Versioned modules and their updates.
    Modules,
    /// Data types, lists, records and `match`.
    Data,
    /// `raise` and `try`.
    Exceptions,
    /// References.
    Store,
    /// All the others together.
    All,
    /// Abstract types and `replace module`, alone or among other updates, packages and threads.
    Replace,
}

impl Calculus {
    pub(crate) const EACH: [Calculus; 10] = {
        use Calculus::*;
        [Core, Marsh, Io, Update, Modules, Data, Exceptions, Store, Replace, All]
    };

    pub(crate) fn name(self) -> &'static str {
        match self {
            Calculus::Core => "core",
            Calculus::Marsh => "marsh",
            Calculus::Io => "io",
            Calculus::Update => "update",
            Calculus::Modules => "modules",
            Calculus::Data => "data",
            Calculus::Exceptions => "exceptions",
            Calculus::Store => "store",
            Calculus::Replace => "replace",
            Calculus::All => "all",
        }
    }

    fn bits(self) -> u16 {
        match self {
            Calculus::All => u16::MAX,
            Calculus::Io => 1 << Calculus::Io as u16 | Calculus::Marsh.bits(),
            Calculus::Replace => {
                let included = [Calculus::Modules, Calculus::Data, Calculus::Exceptions, Calculus::Store];
                included.into_iter().fold(1 << Calculus::Replace as u16, |bits, other| bits | other.bits())
            }
            one => 1 << one as u16,
        }
    }
}

impl fmt::Display for Calculus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Recipe {
    calculi: u16,
    pub(super) printing: bool,
    pub(super) size: usize,
    pub(super) parameters: usize,
    pub(super) higher_order: bool,
    pub(super) is_plain: bool,
}

impl Recipe {
    pub fn of(calculus: Calculus) -> Recipe {
        let calculi = Calculus::Core.bits();
        Recipe { calculi, printing: false, size: 30, parameters: 0, higher_order: false, is_plain: false }.and(calculus)
    }

    /// Adds the forms of another calculus.
    pub fn and(self, calculus: Calculus) -> Recipe {
        let recipe = Recipe { calculi: self.calculi | calculus.bits(), ..self };
        if recipe.has(Calculus::Io) || recipe.has(Calculus::Replace) { recipe.printing() } else { recipe }
    }

    /// Leaves out replacements, but not the calculi that they include.
    pub(super) fn without_replace(self) -> Recipe {
        Recipe { calculi: self.calculi & !(1 << Calculus::Replace as u16), ..self }
    }

    /// Adds `print` and `show`, without threads, marks or input.
    pub fn printing(self) -> Recipe {
        Recipe { printing: true, ..self }
    }

    /// Roughly the most forms in a program.
    pub fn size(self, size: usize) -> Recipe {
        Recipe { size, ..self }
    }

    /// Makes functions of this many arguments.
    #[cfg(test)]
    pub fn parameters(self, parameters: usize) -> Recipe {
        Recipe { parameters, ..self }
    }

    /// Lets results and parameters have any type.
    pub fn higher_order(self) -> Recipe {
        Recipe { higher_order: true, ..self }
    }

    /// Leaves out mutual recursion, guards, `as`, or-patterns and equality on data.
    pub fn plain(self) -> Recipe {
        Recipe { is_plain: true, ..self }
    }

    pub fn has(self, calculus: Calculus) -> bool {
        self.calculi & calculus.bits() == calculus.bits()
    }

    /// Whether the strategies may differ on its programs.
    pub fn rebinds(self) -> bool {
        [Calculus::Marsh, Calculus::Update, Calculus::Modules].into_iter().any(|calculus| self.has(calculus))
    }
}
