//! The tokens of patterns.

use super::tokens::Tokens;
use super::{BinderId, Class};
use crate::syntax::{Binder, Constant, Label, Name, Op, Pattern, PatternKind, Precedence, Sugar, deep};

/// The binders of a pattern that have been written. The second side of a `|` has those of the first.
type Written = Vec<(Name, BinderId)>;

impl Tokens<'_> {
    /// Adds the pattern's binders to `ids`. `Open` takes anything, and `Or` anything but `as`.
    pub(super) fn whole_pattern(&mut self, pattern: &Pattern, needs: Precedence, ids: &mut Vec<BinderId>) {
        let mut written = Written::new();
        self.pattern(pattern, needs, &mut written);
        ids.extend(written.into_iter().map(|(_, id)| id));
    }

    fn pattern_variable(&mut self, binder: &Binder, ids: &mut Written) {
        match ids.iter().find(|(name, _)| *name == binder.name) {
            Some(&(_, id)) => self.binder_as(binder, id),
            None => ids.push((binder.name.clone(), self.binder(binder))),
        }
    }

    fn pattern(&mut self, pattern: &Pattern, needs: Precedence, ids: &mut Written) {
        let literal =
            |tokens: &mut Self, it: &Constant| _ = tokens.push(it.written_in(tokens.syntax()), Class::Literal);
        match pattern.kind() {
            PatternKind::Any => _ = self.symbol("_"),
            PatternKind::Bind(binder) => self.pattern_variable(binder, ids),
            PatternKind::Const(constant) => self
                .parenthesised(constant.is_negative() && needs == Precedence::Atom, |tokens| literal(tokens, constant)),
            PatternKind::Range(range) => {
                literal(self, &Constant::Char(*range.start()));
                literal(self.symbol(".."), &Constant::Char(*range.end()));
            }
            PatternKind::As([inner], binder) => self.parenthesised(needs > Precedence::Open, |tokens| {
                tokens.pattern(inner, Precedence::Open, ids);
                tokens.space().keyword("as").space().pattern_variable(binder, ids);
            }),
            PatternKind::Or([first, second]) => self.parenthesised(needs > Precedence::Or, |tokens| {
                tokens.pattern(first, Precedence::Cons, ids);
                tokens.fill().symbol("|").space().pattern(second, Precedence::Or, ids);
            }),
            PatternKind::Data(op, parts) => self.data_pattern(pattern, op, parts, needs, ids),
        }
    }

    /// With `count` components, however it was written, if that is given.
    fn tuple_pattern(&mut self, mut rest: &Pattern, count: Option<usize>, ids: &mut Written) {
        let mut written = 1;
        while let (PatternKind::Data(Op::Pair, _), [first, second]) = (rest.kind(), rest.children()) {
            self.pattern(first, Precedence::Cons, ids);
            self.symbol(",").space();
            let is_tuple = self.is_written(std::mem::replace(&mut rest, second).span(), Sugar::Tuple);
            written += 1;
            if !count.map_or(is_tuple && !self.is_ocaml(), |count| written < count) {
                break;
            }
        }
        self.pattern(rest, Precedence::Cons, ids);
    }

    fn field_pattern(&mut self, label: &Label, part: &Pattern, ids: &mut Written) {
        let part = part.children().first().filter(|_| label.is_mutable()).unwrap_or(part);
        self.label(label).space().symbol("=").space().pattern(part, Precedence::Cons, ids);
    }

    /// An arm's pattern in a `match` with `exception` patterns, without the `Ok` and `Error` that tell them apart.
    pub(super) fn outcome_pattern(&mut self, pattern: &Pattern, ids: &mut Vec<BinderId>) {
        let (mut written, mut pending) = (Written::new(), vec![pattern]);
        while let Some(pattern) = pending.pop() {
            match (pattern.kind(), pattern.children()) {
                (PatternKind::Or(_), sides) => {
                    pending.extend(sides.iter().rev());
                    continue;
                }
                (_, [raised]) if pattern.span().sugar() == Some(Sugar::Outcome) => {
                    self.keyword("exception").space().pattern(raised, Precedence::Application, &mut written)
                }
                (_, inside) => self.pattern(inside.first().unwrap_or(pattern), Precedence::Or, &mut written),
            }
            if !pending.is_empty() {
                self.fill().symbol("|").space();
            }
        }
        ids.extend(written.into_iter().map(|(_, id)| id));
    }

    fn data_pattern(&mut self, pattern: &Pattern, op: &Op, parts: &[Pattern], needs: Precedence, ids: &mut Written) {
        match (op, parts) {
            (Op::Pair, _) => self.parenthesised(true, |tokens| tokens.tuple_pattern(pattern, None, ids)),
            (Op::Record(labels), _) if Label::are_of_tuple(labels) => self.parenthesised(true, |tokens| {
                for (index, part) in parts.iter().enumerate() {
                    if index > 0 {
                        tokens.symbol(",").space();
                    }
                    tokens.pattern(part, Precedence::Cons, ids);
                }
            }),
            (Op::Annotated(ty), [inner]) => self.parenthesised(true, |tokens| {
                tokens.pattern(inner, Precedence::Open, ids);
                tokens.annotation(Some(ty));
            }),
            (Op::Ref, [contents]) => self.parenthesised_by(true, ["{", "}"], |tokens| {
                tokens.field_pattern(&"contents".into(), contents, ids);
            }),
            (Op::Cons, _) => self.list_pattern(pattern, needs, ids),
            (Op::Construct(path, _), [argument]) => self.parenthesised(needs > Precedence::Application, |tokens| {
                tokens.constructor(path).space();
                match argument.kind() {
                    PatternKind::Data(Op::Pair, _) if path.arguments() > 1 => {
                        tokens.parenthesised(true, |tokens| tokens.tuple_pattern(argument, Some(path.arguments()), ids))
                    }
                    _ => tokens.pattern(argument, Precedence::Atom, ids),
                }
            }),
            (Op::Construct(path, _), _) => _ = self.constructor(path),
            (Op::Record(labels), _) => {
                _ = self.group(|tokens| {
                    tokens.braced(labels.iter().zip(parts), |tokens, (label, part)| {
                        tokens.field_pattern(label, part, ids)
                    });
                })
            }
            _ => _ = self.symbol("[]"),
        }
    }

    fn list_pattern(&mut self, mut tail: &Pattern, needs: Precedence, ids: &mut Written) {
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
