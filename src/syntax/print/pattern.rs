//! The tokens of patterns.

use super::tokens::Tokens;
use super::{BinderId, Class};
use crate::syntax::{Op, Pattern, PatternKind, Precedence, Sugar, deep};

impl Tokens<'_> {
    /// Adds the pattern's binders to `ids`.
    pub(super) fn pattern(&mut self, pattern: &Pattern, needs: Precedence, ids: &mut Vec<BinderId>) {
        let (op, parts) = match pattern.kind() {
            PatternKind::Any => {
                self.symbol("_");
                return;
            }
            PatternKind::Bind(binder) => return ids.push(self.binder(binder)),
            PatternKind::Const(constant) => {
                let wrapped = constant.is_negative() && needs == Precedence::Atom;
                return self.parenthesised(wrapped, |tokens| _ = tokens.push(constant.to_string(), Class::Literal));
            }
            PatternKind::Data(op, parts) => (op, parts.as_slice()),
        };
        match (op, parts) {
            (Op::Pair, _) => self.parenthesised(true, |tokens| {
                let mut rest = pattern;
                while let PatternKind::Data(Op::Pair, halves) = rest.kind()
                    && let [first, second] = halves.as_slice()
                {
                    tokens.pattern(first, Precedence::Cons, ids);
                    tokens.symbol(",").space();
                    if !tokens.is_written(std::mem::replace(&mut rest, second).span(), Sugar::Tuple) {
                        break;
                    }
                }
                tokens.pattern(rest, Precedence::Cons, ids);
            }),
            (Op::Cons, _) => self.list_pattern(pattern, needs, ids),
            (Op::Construct(path, _), [argument]) => self.parenthesised(needs > Precedence::Application, |tokens| {
                tokens.constructor(path).space().pattern(argument, Precedence::Atom, ids);
            }),
            (Op::Construct(path, _), _) => _ = self.constructor(path),
            (Op::Record(labels), _) => {
                _ = self.group(|tokens| {
                    tokens.braced(labels.iter().zip(parts), |tokens, (label, part)| {
                        tokens.word(label).space().symbol("=").space().pattern(part, Precedence::Cons, ids);
                    });
                })
            }
            _ => _ = self.symbol("[]"),
        }
    }

    fn list_pattern(&mut self, mut tail: &Pattern, needs: Precedence, ids: &mut Vec<BinderId>) {
        let mut elements = Vec::new();
        while let PatternKind::Data(Op::Cons, parts) = tail.kind()
            && let [head, rest] = parts.as_slice()
        {
            elements.push(head);
            tail = rest;
        }
        if let PatternKind::Data(Op::Nil, _) = tail.kind() {
            for (index, element) in elements.into_iter().enumerate() {
                let tokens = if index == 0 { self.symbol("[") } else { self.symbol(";").space() };
                deep(|| tokens.pattern(element, Precedence::Cons, ids));
            }
            self.symbol("]");
        } else {
            self.parenthesised(needs > Precedence::Cons, |tokens| {
                for element in elements {
                    tokens.pattern(element, Precedence::Application, ids);
                    tokens.space().symbol("::").space();
                }
                tokens.pattern(tail, Precedence::Cons, ids);
            });
        }
    }
}
