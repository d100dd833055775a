//! A state's fingerprint: all that the rest of the run can depend on, and no tag, cell number or identity as such.
//!
//! It has 128 bits, so that two different states are not taken for one by chance.

use super::hash::Wide;
use super::stride::Walk;
use crate::engine::Quoter;
use crate::engine::runner::Limit;
use crate::extension::Configuration;
use crate::syntax::{Cell, Declared, Identity, Kind, Op, PatternKind, Scope, Term, deep};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::mem::discriminant;

struct Reader<'a> {
    wide: Wide,
    declared: &'a Declared,
    /// Both are numbered as they are met.
    cells: Vec<Cell>,
    cell_numbers: FxHashMap<Cell, usize>,
    identities: FxHashMap<Identity, usize>,
    nodes: u64,
}

/// Adds the number of nodes read to `nodes`.
pub(super) fn digest(walk: &Walk, nodes: &mut u64) -> Result<u128, Limit> {
    let Configuration { world, threads, updates, .. } = &walk.run.configuration;
    let (declared, cell_numbers, identities) = (&*world.declared, FxHashMap::default(), FxHashMap::default());
    let mut reader = Reader { wide: Wide::default(), declared, cells: Vec::new(), cell_numbers, identities, nodes: 0 };
    (walk.output_digest, updates.len(), world.input.position()).hash(&mut reader.wide);
    (&declared.unchecked, &declared.built, declared.is_polymorphic, declared.shares_abstract_values)
        .hash(&mut reader.wide);
    for (id, module) in &declared.modules {
        // Two waiting updates may bring the same version, of which either can be the one accepted.
        (id, module.span.range(), module.span.text()).hash(&mut reader.wide);
        module.fields.iter().for_each(|field| field.inferred.hash(&mut reader.wide));
    }
    for named in threads {
        reader.term(&named.thread.term()?, &mut Scope::default(), 0, false);
    }
    let mut next = 0;
    while let Some(held) = reader.cells.get(next).map(|cell| world.store.get(*cell)) {
        next += 1;
        if let Some(value) = held {
            reader.term(&Quoter::with(|quoter| quoter.value(value))?, &mut Scope::default(), 0, false);
        }
    }
    *nodes += reader.nodes;
    Ok(reader.wide.whole())
}

impl Reader<'_> {
    /// A variable counts by the depth of its binder.
    fn term<'t>(&mut self, term: &'t Term, scope: &mut Scope<'t, usize>, depth: usize, in_package: bool) {
        self.nodes += 1;
        let children = term.children();
        (discriminant(term.kind()), children.len()).hash(&mut self.wide);
        match term.kind() {
            Kind::Var(name) => (&name.ident, scope.get(name)).hash(&mut self.wide),
            Kind::Const(constant) => constant.hash(&mut self.wide),
            Kind::Mark { mark, .. } => mark.hash(&mut self.wide),
            Kind::Form(form) => {
                self.op(&form.op, in_package);
                for part in form.arms.iter().flat_map(|arm| arm.pattern.parts()) {
                    discriminant(part.kind()).hash(&mut self.wide);
                    match part.kind() {
                        PatternKind::Const(constant) => constant.hash(&mut self.wide),
                        PatternKind::Data(op, _) => self.op(op, in_package),
                        PatternKind::Range(range) => range.hash(&mut self.wide),
                        PatternKind::Bind(binder) | PatternKind::As(_, binder) => {
                            binder.name.ident.hash(&mut self.wide)
                        }
                        PatternKind::Any | PatternKind::Or(_) => {}
                    }
                }
            }
            _ => {}
        }
        for child in &children {
            for (index, binder) in child.binders.iter().enumerate() {
                (&binder.name.ident, binder.ty(), binder.annotation.as_ref().map(|given| &given.ty))
                    .hash(&mut self.wide);
                scope.push(&binder.name, depth + index);
            }
            let in_package = in_package || matches!(term.kind(), Kind::Marshalled(_));
            deep(|| self.term(child.term, scope, depth + child.binders.len(), in_package));
            child.binders.iter().for_each(|binder| scope.pop(&binder.name));
        }
    }

    fn op(&mut self, op: &Op, in_package: bool) {
        let wide = &mut self.wide;
        op.name().hash(wide);
        match op {
            Op::Marshal(mark) | Op::Unmarshal(mark) => mark.hash(wide),
            Op::Channel(name) => name.hash(wide),
            Op::Ret(call) => call.as_ref().map(|call| (call.function, &call.argument)).hash(wide),
            Op::Member(path) => path.hash(wide),
            Op::Record(labels) => labels.hash(wide),
            Op::Field(label) => label.hash(wide),
            Op::Construct(path, identity) => {
                // Only `replace` can tell a copy from an equal value, and only of an abstract type.
                let (identity, count) = (identity.filter(|_| self.declared.is_abstract(path)), self.identities.len());
                (path, identity.map(|identity| *self.identities.entry(identity).or_insert(count))).hash(wide);
            }
            Op::Cell(cell) if in_package => cell.hash(wide),
            Op::Cell(cell) => {
                let number = self.cell_numbers.entry(*cell).or_insert_with(|| {
                    self.cells.push(*cell);
                    self.cells.len()
                });
                number.hash(wide);
            }
            _ => {}
        }
    }
}
