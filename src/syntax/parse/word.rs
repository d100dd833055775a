//! Names and literals.

use super::{Builder, Pair, Parts, Rule};
use crate::syntax::{Cell, Constant, Diagnostic, ModuleId, Name, Owner, Path, Result, Span, Tag, Version};
use num_bigint::BigInt;
use unicode_normalization::UnicodeNormalization;

/// Reading a decimal number takes time quadratic in its length.
pub(super) const MAX_DIGITS: usize = 1_300_000;

impl Builder {
    pub(super) fn name(&self, variable: Pair) -> Result<Name> {
        let mut parts = Parts::of(variable);
        let ident = parts.take()?.as_str().into();
        let tag = parts.take_if(Rule::tag).map_or(Ok(0), |tag| self.small_number(&tag))?;
        Ok(Name { ident, tag: Tag::Written(tag) })
    }

    /// A field, constructor or type, with the module before it if there is one.
    pub(super) fn path(&self, pair: Pair) -> Result<Path> {
        let mut parts = Parts::of(pair);
        let owner = match parts.take_if(Rule::qualifier).map(Parts::of) {
            None => Owner::Program,
            Some(mut qualifier) => {
                let name = qualifier.take()?.as_str().into();
                match qualifier.take_if(Rule::version) {
                    None => Owner::Newest(name),
                    Some(version) => Owner::Exactly(ModuleId { name, version: Version(self.small_number(&version)?) }),
                }
            }
        };
        Ok(Path { owner, name: parts.take()?.as_str().into() })
    }

    /// The cells of a package are written in order.
    pub(super) fn expect_cell(&self, written: &Pair, expected: Cell) -> Result<()> {
        match self.small_number(written)? as usize == expected.0 {
            true => Ok(()),
            false => Err(Diagnostic::syntax(format!("expected the cell {expected}")).at(&self.span(written))),
        }
    }

    /// The digits, plain, raised or lowered, of a tag, a version or a cell.
    pub(super) fn small_number(&self, pair: &Pair) -> Result<u32> {
        let digit = |c: char| std::iter::once(c).nfkc().next()?.to_digit(10);
        let number = pair
            .as_str()
            .chars()
            .filter_map(digit)
            .try_fold(0u32, |sum, digit| sum.checked_mul(10)?.checked_add(digit));
        number
            .ok_or_else(|| Diagnostic::syntax(format!("this number is larger than {}", u32::MAX)).at(&self.span(pair)))
    }

    pub(super) fn constant(&self, pair: Pair) -> Result<Constant> {
        Ok(match pair.as_rule() {
            Rule::integer => Constant::integer(self.integer(&pair)?),
            Rule::negative => Constant::integer(-self.integer(&Parts::of(pair).take()?)?),
            Rule::boolean => Constant::Bool(pair.as_str() == "true"),
            Rule::string => Constant::text(self.string(&pair)?),
            _ => Constant::Unit,
        })
    }

    pub(super) fn integer(&self, pair: &Pair) -> Result<BigInt> {
        let number =
            Some(pair.as_str()).filter(|digits| digits.len() <= MAX_DIGITS).and_then(|digits| digits.parse().ok());
        number.ok_or_else(|| {
            Diagnostic::limit(format!("this integer has more than {MAX_DIGITS} digits")).at(&self.span(pair))
        })
    }

    fn string(&self, pair: &Pair) -> Result<String> {
        serde_json::from_str(&pair.as_str().replace('\t', "\\t")).map_err(|error| {
            let literal = pair.as_str();
            let near = literal.floor_char_boundary(error.column().saturating_sub(1));
            let start = pair.as_span().start() + near;
            Diagnostic::syntax("this string has a bad escape or a control character")
                .at(&Span::new(&self.source, start..start))
                .help(r#"the escapes are \" \\ \/ \b \f \n \r \t and \u with four hexadecimal digits"#)
        })
    }
}
