//! The static check of `x <= e`.

use super::solution::Solution;
use super::{Checker, Discipline};
use crate::syntax::{Binder, Declared, Diagnostic, Name, Result, Term};

/// `visible` has the binders that `replacement` may mention, each under the name that it has there. The first is the
/// target itself, if that is recursive.
pub(crate) fn check_update(
    declared: &Declared,
    target: &Binder,
    is_recursive: bool,
    visible: &[(&Name, &Binder)],
    replacement: &Term,
) -> Result<Solution> {
    let (mut checker, mentioned) = (Checker::new(declared, Discipline::Linking), replacement.free_names());
    let Some(ty) = target.ty() else { return checker.finish() };
    refuse_open(target, "updated")?;
    for &(name, binder) in visible.iter().filter(|(name, _)| mentioned.contains(name)) {
        refuse_open(binder, "mentioned by an update")?;
        binder.ty().inspect(|ty| checker.assume(name, ty));
    }
    let itself = visible.first().filter(|_| is_recursive).map(|&(name, _)| name);
    checker.require_scheme(replacement, ty, itself).map_err(|error| {
        let used = visible.iter().filter(|(name, _)| mentioned.contains(name)).map(|&(_, binder)| binder);
        let error = error.label(&target.span, format!("`{}` has type {ty}", target.name.ident));
        error.explaining_unit([target].into_iter().chain(used))
    })?;
    checker.finish()
}

fn refuse_open(binder: &Binder, use_of_it: &str) -> Result<()> {
    if !binder.is_open() {
        return Ok(());
    }
    let error = Diagnostic::typing(format!("the type of `{}` is open, so it cannot be {use_of_it}", binder.name.ident));
    Err(error.label(&binder.span, "its type may differ from one call to another"))
}
