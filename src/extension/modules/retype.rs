//! Type-checks a run against new modules, and gives its binders their new types.
//!
//! This works on the shared objects of the run, as [`Schemes`] explains: up through them to find their schemes, and
//! then down again to rebuild those whose types have changed.

use super::trial::{RebuildInTrial, Trial};
use crate::engine::graph::{ByAddress, Hole, Layer, Node, Part};
use crate::engine::rebuild::{Rebuild, Rebuilt, Revision};
use crate::engine::template::Template;
use crate::engine::traversal::Ropes;
use crate::engine::{Binding, Frames, Member, Thread, Timestamp, Value};
use crate::extension::Refusal;
use crate::extension::{Configuration, World, store};
use crate::memory::{self, Table, deep};
use crate::syntax::{Cell, Declared, Head, Module, Span, Term, Type};
use crate::types::scheme::{Ground, Parts, Scheme, Schemes};
use crate::types::{Checker, Demands, Discipline, is_nonexpansive};
use std::rc::Rc;

/// The run goes on under `declared`, if the new `modules` and all that its threads reach type-check together.
pub(in crate::extension) fn retype(
    configuration: &mut Configuration,
    declared: &Declared,
    modules: &[Module],
    discipline: Discipline,
) -> Result<(), Refusal> {
    let mut checker = Checker::new(declared, discipline).of_run();
    for module in modules {
        module
            .fields
            .iter()
            .try_for_each(|field| checker.field(&module.id.path(&field.name), &field.span).map(drop))?;
    }
    let terms = typed_arena::Arena::new();
    let mut retyping = Retyping::new(&configuration.world, declared, Schemes::new(checker, &terms));

    let results = configuration.running().map(|thread| retyping.infer_thread(thread)).collect::<Result<Vec<_>, _>>()?;
    let results: Vec<Scheme> = results.into_iter().map(|result| retyping.schemes.monomorphic(result)).collect();
    retyping.infer_cells()?;
    retyping.schemes.settle()?;
    let results: Vec<Ground> = results.into_iter().map(|result| retyping.schemes.ground(result)).collect();
    let threads = retyping.threads(configuration.running().zip(results))?;

    let Retyping { mut trial, schemes, .. } = retyping;
    trial.world.declare(schemes.finish()?.annotate_fields(declared));
    trial.commit(configuration, threads)
}

/// What one thread asks of the fields that it reaches, if it type-checks under `declared`. Nothing is changed.
pub(crate) fn demands(world: &World, thread: &Thread, declared: &Declared) -> Result<Demands, Refusal> {
    let (checker, terms) = (Checker::new(declared, Discipline::Afresh).of_run(), typed_arena::Arena::new());
    let mut retyping = Retyping::new(world, declared, Schemes::new(checker, &terms));
    let result = retyping.infer_thread(thread)?;
    retyping.schemes.monomorphic(result);
    retyping.infer_cells()?;
    let demands = retyping.schemes.demands()?;
    retyping.schemes.settle()?;
    Ok(demands)
}

struct Retyping<'a> {
    trial: Trial,
    schemes: Schemes<'a>,
    rebuilt: Rebuilt<Ground>,
    values: Table<ByAddress, Scheme>,
    /// For each function of a `letrec` that has several, the scheme of them all.
    groups: Table<Timestamp, Scheme>,
    holes: Table<Hole, Scheme>,
    /// The type of what each cell holds.
    cells: Table<Cell, Scheme>,
    unread_cells: Vec<Cell>,
    ropes: Ropes,
    /// [`Schemes`] keeps the term of each template alive, so its address is a key.
    revisions: Table<(*const (), Parts, Ground), Rc<Revision<Ground>>>,
}

impl<'a> Retyping<'a> {
    fn new(world: &World, declared: &Declared, schemes: Schemes<'a>) -> Retyping<'a> {
        let mut trial = Trial::new(world);
        trial.world.declare(declared.clone());
        let (values, groups, holes, cells, unread_cells, ropes, revisions) = Default::default();
        let rebuilt = Rebuilt::new(Default::default(), trial.world.policy.fidelity);
        Retyping { trial, schemes, rebuilt, values, groups, holes, cells, unread_cells, ropes, revisions }
    }

    fn infer_thread(&mut self, thread: &Thread) -> Result<Scheme, Refusal> {
        let layers = thread.layers();
        // From the outside in, each frame finds those that it mentions typed already, so the recursion stays shallow.
        for layer in &layers {
            if let Layer::Frames(frames) = layer {
                self.infer_frames(frames)?;
            }
        }
        let (mut inside, mut may_make_cells) = (self.schemes.of_type(None), false);
        for layer in layers.iter().rev() {
            if let Layer::Node(node) | Layer::Resume { node, .. } = layer {
                // In a template the hole is a variable, so the value restriction is applied here.
                if may_make_cells {
                    inside = self.schemes.monomorphic(inside);
                }
                node.hole.map(|hole| self.holes.insert(hole, inside));
                if self.trial.world.declared.is_polymorphic && !may_make_cells {
                    may_make_cells = !is_nonexpansive(&self.rebuilt.templates.of(node)?.open.term);
                }
            }
            match layer {
                Layer::Frames(_) => {}
                Layer::Value(value) => inside = self.infer(value)?,
                Layer::Node(node) => inside = self.infer_node(node)?,
                Layer::Resume { node, binding, rest } => {
                    let found = self.infer_node(node)?;
                    let own = self.frame_scheme(binding, found);
                    self.values.insert(ByAddress(Value::Name((*binding).clone())), own);
                    inside = deep(|| self.infer_thread(rest))?;
                    may_make_cells = self.trial.world.declared.is_polymorphic;
                }
            }
        }
        Ok(inside)
    }

    /// From the scheme of what the frame holds.
    fn frame_scheme(&mut self, frame: &Binding, held: Scheme) -> Scheme {
        match self.trial.world.declared.is_polymorphic || frame.site().binder.ty().is_some_and(Type::stays_open) {
            true => self.schemes.let_bound(held),
            false => self.schemes.monomorphic(held),
        }
    }

    /// Gives a scheme to each name of the frame, of which a `letrec` may have several, and returns this one's.
    fn enter_frame(&mut self, frame: &Binding, held: Scheme) -> Scheme {
        let (whole, group) = (self.frame_scheme(frame, held), frame.group());
        let schemes = if group.len() > 1 { self.schemes.members(whole, group.len()) } else { vec![whole] };
        for (member, &scheme) in group.iter().zip(&schemes) {
            self.values.insert(ByAddress(Value::Name(member.clone())), scheme);
            (group.len() > 1).then(|| self.groups.insert(member.stamp(), whole));
        }
        schemes.get(frame.member().map_or(0, Member::index)).copied().unwrap_or(whole)
    }

    fn infer_frames(&mut self, frames: &Frames) -> Result<(), Refusal> {
        self.ropes.new_bindings(frames).into_iter().try_for_each(|frame| self.infer(&Value::Name(frame)).map(drop))
    }

    fn infer(&mut self, value: &Value) -> Result<Scheme, Refusal> {
        match value {
            Value::Const(constant) => return Ok(self.schemes.of_constant(constant)),
            Value::Framed(framed) => {
                deep(|| self.infer_frames(&framed.frames))?;
                return self.infer(&framed.inner);
            }
            _ => {}
        }
        if let Some(&known) = self.values.get(&ByAddress(value.clone())) {
            return Ok(known);
        }
        memory::check()?;
        let scheme = match value.node().filter(|_| store::cell_named(value).is_none()) {
            Some(node) => {
                let scheme = deep(|| self.infer_node(&node))?;
                if let Value::Name(frame) = value { return Ok(self.enter_frame(frame, scheme)) } else { scheme }
            }
            None => deep(|| self.infer_leaf(value))?,
        };
        self.values.insert(ByAddress(value.clone()), scheme);
        Ok(scheme)
    }

    fn infer_node(&mut self, node: &Node) -> Result<Scheme, Refusal> {
        let template = self.rebuilt.templates.of(node)?;
        let parts = self.infer_parts(node, &template)?;
        Ok(self.schemes.apply(&template.open, parts)?)
    }

    fn infer_parts(&mut self, node: &Node, template: &Template) -> Result<Parts, Refusal> {
        let mut parts = Parts::new();
        for part in node.parts(template) {
            parts.push(match part {
                Part::Value(value) => self.infer(&value)?,
                Part::Hole(hole) => self.holes[&hole],
            });
        }
        Ok(parts)
    }

    /// A cell, a package, or an opaque name, which keeps its type.
    fn infer_leaf(&mut self, value: &Value) -> Result<Scheme, Refusal> {
        let (head, argument) = match (store::cell_named(value), self.trial.open(value), value) {
            (Some(cell), ..) => (Head::Ref, self.content_scheme(cell)),
            (_, Some(package), _) => (Head::Marsh, self.infer(&package.body)?),
            (.., Value::Name(opaque)) => return Ok(self.schemes.of_type(opaque.site().binder.ty())),
            _ => return Ok(self.schemes.of_type(None)),
        };
        Ok(self.schemes.wrapped(head, argument)?)
    }

    fn content_scheme(&mut self, cell: Cell) -> Scheme {
        self.cells.get(&cell).copied().unwrap_or_else(|| {
            let scheme = self.schemes.of_type(None);
            self.cells.insert(cell, scheme);
            self.unread_cells.push(cell);
            scheme
        })
    }

    fn infer_cells(&mut self) -> Result<(), Refusal> {
        while let Some(cell) = self.unread_cells.pop() {
            let Some(content) = self.trial.world.store.get(cell).cloned() else { continue };
            let at = match content.bare() {
                Value::Function(code, _) => code.span.clone(),
                Value::Data(data) => data.form.span.clone(),
                _ => Span::default(),
            };
            let found = self.infer(&content)?;
            let required = self.schemes.require(found, self.cells[&cell], &at);
            required.map_err(|error| error.note(format!("this is about what the cell {cell} holds")))?;
        }
        Ok(())
    }
}

fn binder_types(term: &Term) -> impl Iterator<Item = Option<&Type>> {
    term.subterms().flat_map(Term::children).flat_map(|child| child.binders).map(|binder| binder.ty())
}

impl Rebuild for Retyping<'_> {
    type Key = Ground;
    type Error = Refusal;

    fn rebuilt(&mut self) -> &mut Rebuilt<Ground> {
        &mut self.rebuilt
    }

    fn substitute(&mut self, old: &Value, ty: Ground) -> Result<Option<Value>, Refusal> {
        // A polymorphic frame is used at several types, but is still one frame.
        if let Value::Name(frame) = old
            && let Some(own) = self.frame_key(frame).filter(|&own| own != ty)
        {
            return self.value(old, own).map(Some);
        }
        self.cell_or_package(old, ty)
    }

    fn revision(&mut self, node: &Node, template: &Rc<Template>, ty: Ground) -> Result<Rc<Revision<Ground>>, Refusal> {
        let parts = self.infer_parts(node, template)?.into_iter().map(|part| self.schemes.settled(part));
        let key = (Rc::as_ptr(&template.open).cast(), parts.collect::<Result<Parts, _>>()?, ty);
        if let Some(known) = self.revisions.get(&key) {
            return Ok(known.clone());
        }
        let instance = self.schemes.instance(&template.open, &key.1, ty)?;
        let changed = Some(&instance.term).filter(|new| !binder_types(new).eq(binder_types(&template.open.term)));
        let revision = Rc::new(Revision::new(template, changed, instance.parts, self.trial.world.compiler()));
        self.revisions.insert(key, revision.clone());
        Ok(revision)
    }

    fn frame_key(&mut self, frame: &Binding) -> Option<Ground> {
        let scheme =
            *self.groups.get(&frame.stamp()).or_else(|| self.values.get(&ByAddress(Value::Name(frame.clone()))))?;
        Some(self.schemes.ground(scheme))
    }
}

impl RebuildInTrial for Retyping<'_> {
    fn trial(&mut self) -> &mut Trial {
        &mut self.trial
    }

    fn content_key(&mut self, cell: Cell) -> Ground {
        let scheme = self.content_scheme(cell);
        self.schemes.ground(scheme)
    }

    fn body_key(&mut self, package: Ground) -> Ground {
        self.schemes.unwrapped(package)
    }

    /// A package's Γ never changes.
    fn recorded_name(&mut self, name: &Binding) -> Result<Binding, Refusal> {
        Ok(name.clone())
    }
}
