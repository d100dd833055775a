//! The free variables of an open program, each declared as in `y : int`.

use super::{
    Annotation, Binder, Declared, Diagnostic, Flag, Ident, Kind, Name, Result, Shape, Source, Span, Tag, parse,
};
use std::rc::Rc;
use std::sync::Arc;

impl Declared {
    /// Adds a free variable, whose type may name what the program declares.
    pub fn declare_free(&mut self, source: &Arc<Source>) -> Result<()> {
        let (ident, span, ty) = self.parse_free(source).map_err(|error| advise_on_several(error, source))?;
        if let Some(first) = self.free_variable(&ident) {
            return Err(parse::duplicate("free variable", &ident, &span, &first.span));
        } else if !self.can_be_free(&ident) {
            let error = Diagnostic::syntax(format!("`{ident}` has a meaning of its own, so it cannot be free"));
            return Err(error.at(&span).help("choose another name"));
        }
        let resolved = self.resolver().for_lone_type().ty(&ty)?;
        if let Some(variable) = ty.parts().find(|part| matches!(part.shape(), Shape::Variable(_))) {
            let error = Diagnostic::typing(format!("the type of the free variable `{ident}` must be given in full"));
            return Err(error.label(variable.span(), "expected a type such as `int`"));
        }
        let annotation = Some(Annotation { ty: resolved.clone(), written: true });
        let binder = Binder::new(Name { ident, tag: Tag::Free }, span);
        self.free.push(Rc::new(Binder { annotation, inferred: Some(resolved), ..binder }));
        Ok(())
    }

    /// Some identifiers become forms before any variable is looked for, as `fst` does in OCaml.
    fn can_be_free(&self, ident: &Ident) -> bool {
        let call = self.source("", &format!("{ident} 0 0")).and_then(|source| self.parse_term(&source));
        let is_it = |kind: &Kind| matches!(kind, Kind::Var(name) if name.ident == *ident);
        ident.as_ref() != "_"
            && !self.forms.contains_key(ident)
            && call.is_ok_and(|call| call.subterms().any(|part| is_it(part.kind())))
    }

    pub fn free_variable(&self, ident: &Ident) -> Option<&Rc<Binder>> {
        self.free.iter().find(|binder| binder.name.ident == *ident)
    }

    pub fn free_names(&self) -> Vec<Name> {
        self.free.iter().map(|binder| binder.name.clone()).collect()
    }
}

/// Explains the error if the text seems to go on with another variable, as `y : int, z : int` does.
fn advise_on_several(error: Diagnostic, source: &Source) -> Diagnostic {
    let goes_on = |span: &&Span| {
        let rest = source.text.get(span.range().start..).unwrap_or_default();
        rest.starts_with([',', ';']) && rest.contains(':')
    };
    match error.span().filter(goes_on) {
        Some(span) => error.moved_to(span).flag(Flag::Help("repeat the flag: `--free 'y : int' --free 'z : int'`")),
        None => error,
    }
}
