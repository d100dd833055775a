//! The functions of OCaml's library that cannot be written in the language. A call with all its arguments is a form.

/// Each takes all its operands apart, and has no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Primitive {
    Compare,
    /// Physical equality.
    Same,
    And,
    Or,
    ExclusiveOr,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    Length,
    CharAt,
    Substring,
    StringOfChar,
    CodeOfChar,
    CharOfCode,
}

impl Primitive {
    pub const ALL: [Primitive; 14] = {
        use Primitive::*;
        [
            Compare,
            Same,
            And,
            Or,
            ExclusiveOr,
            ShiftLeft,
            ShiftRight,
            ShiftRightSigned,
            Length,
            CharAt,
            Substring,
            StringOfChar,
            CodeOfChar,
            CharOfCode,
        ]
    };

    pub fn named(word: &str) -> Option<Primitive> {
        Primitive::ALL.into_iter().find(|primitive| primitive.word() == word)
    }

    /// Its name in the library, which gives its type.
    pub fn word(self) -> &'static str {
        match self {
            Primitive::Compare => "compare",
            Primitive::Same => "==",
            Primitive::And => "land",
            Primitive::Or => "lor",
            Primitive::ExclusiveOr => "lxor",
            Primitive::ShiftLeft => "lsl",
            Primitive::ShiftRight => "lsr",
            Primitive::ShiftRightSigned => "asr",
            Primitive::Length => "String.length",
            Primitive::CharAt => "String.unsafe_get",
            Primitive::Substring => "String.unsafe_sub",
            Primitive::StringOfChar => "String.of_char",
            Primitive::CodeOfChar => "Char.code",
            Primitive::CharOfCode => "Char.unsafe_chr",
        }
    }

    pub fn operands(self) -> usize {
        match self {
            Primitive::Length | Primitive::StringOfChar | Primitive::CodeOfChar | Primitive::CharOfCode => 1,
            Primitive::Substring => 3,
            _ => 2,
        }
    }
}
