//! Generalising a type, and holding a term to a recorded type scheme.

use super::checker::{Checker, Discipline};
use super::unify::{Level, Range, Ty};
use crate::syntax::{Binder, Diagnostic, Form, Kind, Name, Op, Result, Term, Type, deep};
use rustc_hash::FxHashMap;

impl<'a> Checker<'a> {
    /// The type of let-bound terms, generalised if the discipline and the value restriction allow.
    pub(super) fn generalised(&mut self, bound: &[&Term], infer: impl FnOnce(&mut Self) -> Result<Ty>) -> Result<Ty> {
        let (level, variables, accesses) = (self.level, self.type_variables.len(), self.accesses.len());
        let evaluated = self.evaluated.len();
        self.level.0 += u32::from(self.generalises);
        let ty = infer(self)?;
        self.level = level;
        self.type_variables.truncate(variables);
        if self.generalises {
            self.settle_accesses(accesses, level)?;
            match self.graph.level(ty) > level && bound.iter().all(|term| is_nonexpansive(term)) {
                true => self.graph.generalise(ty, level),
                false => self.graph.lower(ty, level),
            }
            if self.graph.is_generic(ty) {
                self.note_shared_values(evaluated, level);
            }
        }
        Ok(ty)
    }

    /// Takes the abstract values from `first` on. One with a variable inside `level` may be used at several types.
    pub(super) fn note_shared_values(&mut self, first: usize, level: Level) {
        for ty in self.evaluated.split_off(first) {
            if self.graph.variables(ty).into_iter().any(|variable| self.graph.level(variable) > level) {
                self.shares_abstract_values = true;
            } else {
                self.evaluated.push(ty);
            }
        }
    }

    /// Steps can make a term more general. What was ground in its binder's type is not generalised even so.
    pub(super) fn keep_ground_parts(&mut self, binder: &Binder, ty: Ty) {
        if let Some(old) = binder.ty().filter(|old| self.keeps_ground_types && !old.is_open()) {
            self.graph.prefer(ty, old);
        }
    }

    /// A recorded type, with fresh variables.
    pub(super) fn instance_of(&mut self, scheme: &Type) -> Ty {
        self.import_recorded(scheme, self.level)
    }

    /// A recorded type, of which each use takes an instance.
    pub(super) fn scheme_of(&mut self, scheme: &Type) -> Ty {
        self.import_recorded(scheme, Level::GENERIC)
    }

    fn import_recorded(&mut self, scheme: &Type, level: Level) -> Ty {
        let mut quantified = FxHashMap::default();
        self.graph.import(scheme, &mut |graph, name| match name.is_open() {
            true => graph.open(Range::Any, level),
            false => *quantified.entry(name.clone()).or_insert_with(|| graph.open(Range::Any, level)),
        })
    }

    /// Checks that the term is at least as general as a recorded type. It may call itself by the name `itself`.
    pub fn require_scheme(&mut self, term: &'a Term, scheme: &Type, itself: Option<&'a Name>) -> Result<()> {
        let mut variables = Vec::new();
        let mut check = |checker: &mut Self| {
            let expected = checker.instance_of(scheme);
            variables = checker.graph.variables(expected);
            itself.inspect(|name| checker.scope.push(name, expected));
            checker.check(term, expected, None).map(|()| expected)
        };
        if !self.generalises || scheme.is_ground() {
            return check(self).map(drop);
        }
        let ty = self.generalised(&[term], check)?;
        if self.graph.are_distinct_and_generic(&variables) {
            return Ok(());
        }
        let error = match self.describe([ty]) {
            [found] if is_nonexpansive(term) => Diagnostic::typing(format!(
                "type mismatch: expected {scheme}, but found {found}, which is less general"
            )),
            _ => Diagnostic::typing(format!(
                "expected a value of the polymorphic type {scheme}, but this must be computed"
            ))
            .note("a computation could make a cell, so its type is not generalised"),
        };
        Err(error.at(term.span()))
    }

    /// Whether a record of unknown type only keeps a `let` from being generalised, as its uses may yet decide it.
    pub(super) fn records_may_wait(&self, level: Level) -> bool {
        self.discipline != Discipline::Unrecorded && level >= Level::TOP
    }
}

/// Evaluating such a term makes no cell, so its type can be generalised.
pub(crate) fn is_nonexpansive(term: &Term) -> bool {
    deep(|| match term.kind() {
        Kind::Var(_) | Kind::Const(_) | Kind::Lambda { .. } | Kind::Marshalled(_) => true,
        Kind::Let { bound, body, .. } => is_nonexpansive(bound) && is_nonexpansive(body),
        Kind::LetRec { body, .. } | Kind::Mark { body, .. } => is_nonexpansive(body),
        // Projections count, as `let (f, g) = …` is made of them.
        Kind::Form(Form { op, operands, .. }) => {
            (op.constructs() || matches!(op, Op::First | Op::Second | Op::Member(_) | Op::Annotated(_)))
                && operands.iter().all(is_nonexpansive)
        }
    })
}
