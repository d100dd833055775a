//! All that the waiting module updates can see of one thread. A step that leaves it the same commutes with them.

use super::outlook::Outlook;
use crate::engine::graph::ByAddress;
use crate::engine::runner::Limit;
use crate::engine::traversal::Traversal;
use crate::engine::{Frame, Thread, Value};
use crate::extension::World;
use crate::syntax::{Constant, Declared, Kind, ModuleId, ModuleName, Op, Owner, Path, Span, Term};
use crate::types::Demands;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

#[derive(PartialEq)]
pub(super) struct Exposure {
    /// For each prospect.
    verdicts: Vec<Vec<Option<Demands>>>,
    holdings: Holdings,
}

/// What a replacement finds live in a thread.
#[derive(Default, PartialEq)]
struct Holdings {
    /// The outermost abstract values and packages. What is inside them never changes.
    sealed: FxHashSet<ByAddress>,
    /// The fields that it leads to, short of looking into those of a replaced module.
    fields: BTreeSet<Path>,
    /// The versions of replaced modules whose code is live or running.
    code: BTreeSet<ModuleId>,
}

impl Exposure {
    /// `None` if the updates may see any step of the thread.
    pub fn of(world: &World, thread: &Thread, outlook: &Outlook) -> Option<Exposure> {
        // An update passes a finished thread by, so its value counts for nothing.
        let finished = thread.result().map(|_| world.start(&Kind::Const(Constant::Unit).into(), &[]));
        let thread = finished.as_ref().unwrap_or(thread);
        let verdicts = outlook.prospects.iter().map(|it| it.verdicts(world, thread)).collect::<Option<_>>()?;
        let holdings = match outlook.replaced.as_slice() {
            [] => Holdings::default(),
            replaced => Holdings::of(world, thread, replaced).ok()?,
        };
        Some(Exposure { verdicts, holdings })
    }
}

impl Holdings {
    fn of(world: &World, thread: &Thread, replaced: &[ModuleName]) -> Result<Holdings, Limit> {
        let (declared, mut holdings) = (&*world.declared, Holdings::default());
        for frame in thread.frames() {
            match frame {
                Frame::Form(ready) => holdings.add_place(&ready.form.span, declared, replaced),
                Frame::Let(code, _) => holdings.add_place(&code.site.binder.span, declared, replaced),
                Frame::Bound(_) | Frame::Resume(_) => {}
            }
        }
        let (mut objects, mut cells) = (Traversal::default(), FxHashSet::default());
        objects.add_thread(thread, &mut |template| {
            holdings.add_code(&template.open.term, declared, replaced);
            Ok::<_, Limit>(())
        })?;
        while let Some(value) = objects.pop() {
            match (&value, value.as_data().map(|data| &data.form.op)) {
                (Value::Object(_), _) => _ = holdings.sealed.insert(ByAddress(value)),
                (_, Some(Op::Construct(path, _))) if declared.is_abstract(path) => {
                    holdings.sealed.insert(ByAddress(value));
                }
                (_, Some(Op::Cell(cell))) => {
                    world.store.get(*cell).filter(|_| cells.insert(*cell)).inspect(|content| objects.add(content));
                }
                _ => {
                    let Some(node) = value.node() else { continue };
                    holdings.add_code(&objects.add_parts(&node)?.open.term, declared, replaced);
                }
            }
        }
        Ok(holdings)
    }

    fn add_code(&mut self, term: &Term, declared: &Declared, replaced: &[ModuleName]) {
        for part in term.subterms() {
            // Data that old code has built is not code.
            match part.kind() {
                Kind::Form(form) if form.op.constructs() || matches!(form.op, Op::Member(_)) => {}
                Kind::Form(_) | Kind::Lambda { .. } => self.add_place(part.span(), declared, replaced),
                _ => {}
            }
        }
        for (path, _) in term.constructors().filter(|(path, _)| declared.is_abstract(path)) {
            if let Owner::Exactly(id) = &path.owner {
                self.code.extend(replaced.contains(&id.name).then(|| id.clone()));
            }
        }
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            for (path, _) in term.members().filter(|(path, _)| self.fields.insert((*path).clone())) {
                let module = declared.module(&path.owner).filter(|module| !replaced.contains(&module.id.name));
                pending.extend(module.and_then(|module| module.field(&path.name)).map(|field| &field.value));
            }
        }
    }

    fn add_place(&mut self, span: &Span, declared: &Declared, replaced: &[ModuleName]) {
        let modules = declared.modules.values().filter(|it| replaced.contains(&it.id.name) && it.has_in_text(span));
        self.code.extend(modules.map(|module| module.id.clone()));
    }
}
