//! `let`, `let rec` and `fun`.

use super::super::{Pair, Parts, Rule, distinct, sugar};
use super::names::qualified;
use super::{Lowering, left_out, let_in, variable};
use crate::syntax::{Annotation, Arm, Binder, Constant, Diagnostic, Kind, Name, Op, Pattern, PatternKind, Recursive};
use crate::syntax::{Result, Span, Sugar, Term, deep};
use std::rc::Rc;

/// Who sees the names of a `let`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    Local,
    /// The rest of the module, and whoever uses that.
    Module,
}

/// All of a `let` but its body.
pub(super) enum Definition {
    /// Those of `let … and …`, in order.
    Plain(Vec<(Pattern, Term)>),
    Recursive(Vec<Recursive>),
}

impl Definition {
    pub fn around(&self, body: Term) -> Term {
        match self {
            Definition::Plain(bindings) => {
                bindings.iter().rev().fold(body, |body, (pattern, bound)| match binder_of(pattern) {
                    Some(binder) => let_in(binder, bound.clone(), body),
                    None => matching(bound.clone(), pattern.clone(), body),
                })
            }
            Definition::Recursive(functions) => {
                let span = functions.first().map_or(body.span(), |first| &first.binder.span).to(body.span());
                Term::new(Kind::LetRec { functions: functions.clone(), body }, span)
            }
        }
    }

    pub fn bound(&self) -> impl Iterator<Item = &Term> {
        let plain = if let Definition::Plain(bindings) = self { bindings.as_slice() } else { &[] };
        plain.iter().map(|(_, bound)| bound)
    }
}

impl Lowering<'_> {
    /// Reads `let … and …`, and leaves its names in scope.
    pub(super) fn bindings(&mut self, pair: Pair, reach: Reach) -> Result<Definition> {
        let mut parts = Parts::of(pair);
        let is_recursive = parts.take_if(Rule::ml_rec).is_some();
        let bindings = parts.each(Rule::ml_binding, |binding| {
            let mut rest = Parts::of(binding);
            Ok((self.whole_pattern(rest.take()?, false)?, rest))
        })?;
        let written = || bindings.iter().flat_map(|(pattern, _)| pattern.binders());
        distinct("variable", written().map(|binder| (&binder.name, &binder.span)))?;
        // Only the last of `let x = … and y = …` may hide a name, as the others' scopes are wider here than in OCaml.
        let mut names = Vec::new();
        let patterns: Vec<Pattern> = (bindings.iter().enumerate())
            .map(|(index, (pattern, _))| {
                let must_be_apart = !is_recursive && index + 1 < bindings.len();
                pattern.map_binders(&mut |binder| {
                    let name = self.name_for(&binder.name, reach, must_be_apart);
                    names.push((binder.name.clone(), name.clone()));
                    Rc::new(Binder { name, ..Binder::clone(binder) })
                })
            })
            .collect();
        let enter = |lowering: &mut Self| {
            let add = |scope: &mut super::Names| {
                names.iter().for_each(|(as_written, name)| scope.values.insert(as_written.clone(), name.clone()))
            };
            if reach == Reach::Module { lowering.export(add) } else { add(&mut lowering.names) }
        };
        if is_recursive {
            enter(self);
        }
        let bindings = patterns.into_iter().zip(bindings).map(|(pattern, (_, rest))| self.binding(pattern, rest));
        let bindings = bindings.collect::<Result<Vec<_>>>()?;
        if is_recursive {
            return recursive(bindings);
        }
        enter(self);
        bindings.iter().for_each(|(pattern, bound)| self.names.note_types(pattern, self.names.evident_type(bound)));
        Ok(Definition::Plain(bindings))
    }

    fn name_for(&mut self, written: &Name, reach: Reach, must_be_apart: bool) -> Name {
        let is_of_module = reach == Reach::Module && !self.prefix.is_empty();
        match is_of_module {
            true => Name { ident: qualified(&self.prefix, &written.ident).as_str().into(), tag: self.fresh_tag() },
            false if must_be_apart => Name { tag: self.fresh_tag(), ..written.clone() },
            false => written.clone(),
        }
    }

    /// From after the name or the pattern.
    fn binding(&mut self, pattern: Pattern, mut rest: Parts) -> Result<(Pattern, Term)> {
        if rest.0.peek().is_some_and(|next| next.as_rule() == Rule::ml_parameter) {
            let function = self.function(&mut rest, |lowering, rest| lowering.expression(rest.take()?))?;
            let defined = |binder: &Rc<Binder>| Binder {
                span: binder.span.clone().sugared(Sugar::Definition),
                ..Binder::clone(binder)
            };
            return Ok((pattern.map_binders(&mut |binder| Rc::new(defined(binder))), function));
        }
        let pattern = self.annotation(&mut rest)?.into_iter().fold(pattern, super::pattern::annotated);
        Ok((pattern, self.expression(rest.take()?)?))
    }

    /// Parameters, perhaps the type of the result, and then what `body` reads.
    pub(super) fn function<'a>(
        &mut self,
        parts: &mut Parts<'a>,
        body: impl FnOnce(&mut Self, &mut Parts<'a>) -> Result<Term>,
    ) -> Result<Term> {
        let parameters = parts.each(Rule::ml_parameter, |pair| self.whole_pattern(Parts::of(pair).take()?, false))?;
        let atomic = parts.take_if(Rule::ml_applied_type).map(|ty| self.applied_type(ty)).transpose()?;
        let result = self.annotation(parts)?.or(atomic);
        let body = self.scoped(|lowering| {
            parameters.iter().for_each(|parameter| lowering.names.bind(parameter));
            body(lowering, parts)
        })?;
        let span = body.span().clone().sugared(None);
        let body = result.into_iter().fold(body, |body, ty| Term::form(Op::Annotated(ty), vec![body], span.clone()));
        Ok(parameters.into_iter().rev().fold(body, |body, pattern| {
            let span = pattern.span().to(body.span()).sugared(Sugar::Parameter);
            let (parameter, body) = match binder_of(&pattern) {
                Some(binder) => (binder, body),
                None => {
                    let whole = self.fresh("_p", &pattern.span().clone().sugared(Sugar::Pattern));
                    (whole.clone(), matching(variable(&whole), pattern, body))
                }
            };
            Term::new(Kind::Lambda { parameter, body }, span)
        }))
    }
}

/// The binder that does the work of a pattern such as `x`, `_`, `()` or `(x : int)`.
fn binder_of(pattern: &Pattern) -> Option<Rc<Binder>> {
    let span = pattern.span().clone();
    match (pattern.kind(), pattern.children()) {
        (PatternKind::Bind(binder), _) => Some(binder.clone()),
        (PatternKind::Any, _) => Some(Rc::new(Binder::new("_".into(), span))),
        (PatternKind::Const(Constant::Unit), _) => Some(Rc::new(sugar::unit_binder(span))),
        (PatternKind::Data(Op::Annotated(ty), _), [inner]) => {
            let binder = deep(|| binder_of(inner)).filter(|binder| binder.annotation.is_none())?;
            Some(Rc::new(Binder {
                annotation: Some(Annotation { ty: ty.clone(), written: true }),
                ..Binder::clone(&binder)
            }))
        }
        _ => None,
    }
}

fn matching(subject: Term, pattern: Pattern, body: Term) -> Term {
    let span: Span = pattern.span().to(subject.span()).sugared(Sugar::Pattern);
    Term::cases(Op::Match, subject, vec![Arm { pattern, body }], span)
}

fn recursive(bindings: Vec<(Pattern, Term)>) -> Result<Definition> {
    let each = |(pattern, bound): (Pattern, Term)| {
        let no_name = || Diagnostic::syntax("`let rec` binds names, not patterns").at(pattern.span());
        let mut binder = Binder::clone(&*binder_of(&pattern).ok_or_else(no_name)?);
        let function = match (bound.as_form(), &binder.annotation) {
            (Some((Op::Annotated(ty), [function])), None) => {
                binder.annotation = Some(Annotation { ty: ty.clone(), written: true });
                function.clone()
            }
            _ => bound,
        };
        binder.span = binder.span.sugared(Sugar::LetRec);
        Ok(Recursive { binder: Rc::new(binder), function })
    };
    let (functions, others): (Vec<Recursive>, Vec<Recursive>) = (bindings.into_iter().map(each))
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .partition(|it| matches!(it.function.kind(), Kind::Lambda { .. }));
    match (functions.as_slice(), others.as_slice()) {
        (_, []) => Ok(Definition::Recursive(functions)),
        // A `rec` that nothing needs is harmless.
        ([], [only]) if !only.function.free_names().contains(&only.binder.name) => {
            let pattern = Pattern::new(PatternKind::Bind(only.binder.clone()), only.binder.span.clone());
            Ok(Definition::Plain(vec![(pattern, only.function.clone())]))
        }
        (_, [first, ..]) => Err(left_out::refusal("recursive values that are not functions", first.function.span())),
    }
}
