//! The typing of patterns, and of the arms that they stand in.

use super::checker::Checker;
use super::infer::Typing;
use super::unify::Ty;
use crate::syntax::{Arm, Binder, Form, Head, Label, Op, Pattern, PatternKind, Result, Span, Syntax, Term, deep};
use std::rc::Rc;

/// The variables of a pattern, with their types.
type Variables<'a> = Vec<(&'a Rc<Binder>, Ty)>;

impl<'a> Checker<'a> {
    pub(super) fn arms(&mut self, form: &'a Form, matched: Ty, result: Ty, subject: Option<&Span>) -> Result<Ty> {
        let first_result = form.arms.first().filter(|_| subject.is_some()).map_or(&form.operands[0], |arm| &arm.body);
        for arm in &form.arms {
            let mut variables = Variables::new();
            self.pattern(&arm.pattern, matched, subject, &mut variables)?;
            self.with_variables(&variables, |checker| {
                let (guard, body) = arm.guard_and_result();
                let truth = checker.base(Head::Bool);
                guard.map_or(Ok(()), |guard| checker.check(guard, truth, None))?;
                checker.check(body, result, Some(first_result.span()))
            })?;
        }
        Ok(result)
    }

    /// OCaml's `let pattern = bound in …`, whose variables are generalised.
    pub(super) fn let_pattern(&mut self, bound: &'a Term, Arm { pattern, body }: &'a Arm) -> Result<Ty> {
        let (mut variables, mut named) = (Variables::new(), Vec::new());
        self.generalised(&[bound], |checker| {
            let matched = checker.infer(bound)?;
            checker.pattern(pattern, matched, Some(bound.span()), &mut variables)?;
            named = checker.type_variables.clone();
            Ok(checker.graph.apply(Head::Pair, variables.iter().map(|&(_, ty)| ty).chain([matched])))
        })?;
        // A parameter's annotation names its type variables for the whole function.
        named.retain(|(_, ty)| !self.graph.is_generic(*ty));
        let outer = std::mem::replace(&mut self.type_variables, named);
        self.with_variables(&variables, |checker| checker.infer(body)).inspect(|_| self.type_variables = outer)
    }

    fn with_variables<T>(
        &mut self,
        variables: &Variables<'a>,
        check: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        variables.iter().for_each(|&(binder, ty)| self.bind(binder, ty));
        check(self).inspect(|_| variables.iter().for_each(|(binder, _)| self.scope.pop(&binder.name)))
    }

    /// The most general type of those values of type `matched` that fit: `None as x` gives `x` any `option` type.
    fn type_of_fitting(&mut self, pattern: &Pattern, matched: Ty) -> Result<Ty> {
        let span = pattern.span();
        deep(|| match pattern.kind() {
            PatternKind::As([inner], _) => self.type_of_fitting(inner, matched),
            PatternKind::Or([first, second]) => {
                let (first, second) = (self.type_of_fitting(first, matched)?, self.type_of_fitting(second, matched)?);
                self.agree(second, first, span, None).map(|()| first)
            }
            PatternKind::Data(Op::Record(labels), _) if !Label::are_of_tuple(labels) => Ok(matched),
            PatternKind::Data(op @ (Op::Construct(..) | Op::Nil | Op::Cons | Op::Pair | Op::Record(_)), parts) => {
                let (given, general) = (self.typing(op, span)?, self.typing(op, span)?);
                self.agree(given.result, matched, span, None)?;
                for (part, (given, general)) in parts.iter().zip(given.operands.into_iter().zip(general.operands)) {
                    let found = self.type_of_fitting(part, given)?;
                    self.agree(found, general, span, None)?;
                }
                Ok(general.result)
            }
            _ => Ok(matched),
        })
    }

    fn pattern(
        &mut self,
        pattern: &'a Pattern,
        matched: Ty,
        subject: Option<&Span>,
        variables: &mut Variables<'a>,
    ) -> Result<()> {
        let span = pattern.span();
        let types = match pattern.kind() {
            PatternKind::Any => return Ok(()),
            PatternKind::As([inner], binder) if self.declared.syntax == Syntax::Ocaml => {
                deep(|| self.pattern(inner, matched, subject, variables))?;
                variables.push((binder, self.type_of_fitting(inner, matched)?));
                return Ok(());
            }
            PatternKind::Bind(binder) | PatternKind::As(_, binder) => {
                variables.push((binder, matched));
                vec![matched]
            }
            PatternKind::Const(constant) => {
                let found = self.constant(constant);
                return self.agree(found, matched, span, subject);
            }
            PatternKind::Range(_) => {
                let found = self.base(Head::Char);
                return self.agree(found, matched, span, subject);
            }
            PatternKind::Or([first, second]) => {
                let (before, mut again) = (variables.len(), Variables::new());
                deep(|| self.pattern(first, matched, subject, variables))?;
                deep(|| self.pattern(second, matched, subject, &mut again))?;
                return again.into_iter().try_for_each(|(binder, found)| {
                    let earlier = variables[before..].iter().find(|(own, _)| own.name == binder.name);
                    earlier
                        .map_or(Ok(()), |&(own, expected)| self.agree(found, expected, second.span(), Some(&own.span)))
                });
            }
            PatternKind::Data(Op::Record(labels), _) if !Label::are_of_tuple(labels) => {
                labels.iter().map(|label| self.access(matched, label, span, Some(labels))).collect::<Result<_>>()?
            }
            PatternKind::Data(op, _) => {
                let Typing { operands, result } = self.typing(op, span)?;
                self.agree(result, matched, span, subject)?;
                operands
            }
        };
        deep(|| {
            pattern.children().iter().zip(types).try_for_each(|(part, ty)| self.pattern(part, ty, subject, variables))
        })
    }
}
