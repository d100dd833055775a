//! The fingerprints of code, up to tags. Each piece is read once, however many states hold it.

use crate::check::explore::hash::{Digest, Wide};
use crate::engine::graph::Node;
use crate::engine::runner::Limit;
use crate::engine::template::{Template, Templates};
use crate::syntax::{Binder, Declared, Identity, Kind, Op, PatternKind, Scope, Span, Term, deep};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::mem::discriminant;
use std::rc::Rc;

/// Steps make some code, such as `ret`, so the table is emptied when it has this many pieces.
const MOST_KEPT: usize = 1 << 13;

pub(in crate::check::explore) struct Codes {
    templates: Templates,
    known: FxHashMap<*const Template, Rc<Code>>,
    /// A replacement knows old code by where it was written.
    tells_places_apart: bool,
}

pub(super) struct Code {
    pub template: Rc<Template>,
    pub digest: Digest,
    pub names_field: bool,
    /// Of the evaluated constructors in it.
    pub identities: Vec<Identity>,
}

impl Codes {
    pub fn new(tells_places_apart: bool) -> Codes {
        Codes { templates: Templates::default(), known: FxHashMap::default(), tells_places_apart }
    }

    pub(super) fn of(&mut self, node: &Node) -> Result<Rc<Code>, Limit> {
        if self.known.len() >= MOST_KEPT {
            *self = Codes::new(self.tells_places_apart);
        }
        let (template, tells_places_apart) = (self.templates.of(node)?, self.tells_places_apart);
        let code = self.known.entry(Rc::as_ptr(&template)).or_insert_with(|| {
            let (term, mut wide) = (&template.open.term, Wide::default());
            hash_term(term, &mut Scope::default(), 0, tells_places_apart, &mut wide);
            let identities =
                term.ops().filter_map(|op| if let Op::Construct(_, identity) = op { *identity } else { None });
            let (identities, names_field) = (identities.collect(), term.members().next().is_some());
            Rc::new(Code { digest: wide.digest(), names_field, identities, template })
        });
        Ok(code.clone())
    }
}

/// What is kept only for the sake of later updates counts if `has_updates`.
pub(in crate::check::explore) fn declarations(declared: &Declared, has_updates: bool) -> Digest {
    let mut wide = Wide::default();
    if has_updates {
        (&declared.unchecked, &declared.unnamed, &declared.built).hash(&mut wide);
        (declared.is_polymorphic, declared.shares_abstract_values).hash(&mut wide);
    }
    for (id, module) in &declared.modules {
        // Two waiting updates may bring the same version, of which either can be the one accepted.
        (id, module.span.range(), module.span.text()).hash(&mut wide);
        for field in &module.fields {
            field.inferred.hash(&mut wide);
            hash_term(&field.value, &mut Scope::default(), 0, false, &mut wide);
        }
    }
    wide.digest()
}

pub(super) fn hash_binder(binder: &Binder, wide: &mut Wide) {
    (&binder.name.ident, binder.ty(), binder.annotation.as_ref().map(|given| &given.ty)).hash(wide);
}

/// Without the identity of a constructor.
pub(super) fn hash_op(op: &Op, wide: &mut Wide) {
    match op {
        Op::Construct(path, identity) => (discriminant(op), path, identity.is_some()).hash(wide),
        _ => op.hash(wide),
    }
}

fn hash_place(span: &Span, wide: &mut Wide) {
    (span.source().map(std::sync::Arc::as_ptr), span.range()).hash(wide);
}

/// A bound variable counts by the depth of its binder.
fn hash_term<'t>(term: &'t Term, scope: &mut Scope<'t, usize>, depth: usize, with_places: bool, wide: &mut Wide) {
    let children = term.children();
    (discriminant(term.kind()), children.len()).hash(wide);
    // A deadlock says where each thread waits.
    if with_places || matches!(term.as_form(), Some((Op::Send | Op::Receive, _))) {
        hash_place(term.definitions().first().map_or(term.span(), |(binder, _)| &binder.span), wide);
    }
    match term.kind() {
        Kind::Var(name) => scope.get(name).ok_or(name).hash(wide),
        Kind::Const(constant) => constant.hash(wide),
        Kind::Mark { mark, .. } => mark.hash(wide),
        Kind::Form(form) => {
            hash_op(&form.op, wide);
            for part in form.arms.iter().flat_map(|arm| arm.pattern.parts()) {
                (discriminant(part.kind()), part.children().len()).hash(wide);
                match part.kind() {
                    PatternKind::Const(constant) => constant.hash(wide),
                    PatternKind::Data(op, _) => hash_op(op, wide),
                    PatternKind::Range(range) => range.hash(wide),
                    PatternKind::Bind(binder) | PatternKind::As(_, binder) => binder.name.ident.hash(wide),
                    PatternKind::Any | PatternKind::Or(_) => {}
                }
            }
        }
        _ => {}
    }
    for child in &children {
        for (index, binder) in child.binders.iter().enumerate() {
            hash_binder(binder, wide);
            scope.push(&binder.name, depth + index);
        }
        deep(|| hash_term(child.term, scope, depth + child.binders.len(), with_places, wide));
        child.binders.iter().for_each(|binder| scope.pop(&binder.name));
    }
}
