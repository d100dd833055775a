//! A state's fingerprint: all that the rest of the run can observe, and no tag, cell number or identity as such.
//!
//! It is read from the engine's shared objects. A body is read before the frames around it, so that by then it is
//! known which of them are mentioned. `nest` decides what counts of the others. docs/explore.md has the argument.

mod code;
mod fixed;
mod nest;
mod scope;

pub(super) use code::{Codes, declarations};

use super::hash::{Digest, Wide};
use super::outlook::Outlook;
use crate::engine::graph::{Layer, Node};
use crate::engine::runner::Limit;
use crate::engine::{Binding, Content, Data, Fidelity, Frames, Thread, Timestamp, Value};
use crate::extension::{Package, World};
use crate::syntax::{Cell, Identity, Op, Owner, deep};
use code::{hash_binder, hash_op};
use rustc_hash::FxHashMap;
use scope::{Level, Scope};
use std::collections::BTreeMap;
use std::hash::Hash;
use std::mem::discriminant;

pub(super) struct Reader<'a> {
    wide: Wide,
    world: &'a World,
    outlook: &'a Outlook,
    codes: &'a mut Codes,
    scope: Scope,
    /// Those of the store, or of the package that is being read.
    cells: Numbering<Cell>,
    identities: Numbering<Identity>,
    /// The binders that have been met in a run that keeps no frames.
    frameless: Numbering<Timestamp>,
    /// What is being read will never run, so only its typing counts.
    is_in_dead_frame: bool,
    fixed_types: FxHashMap<Timestamp, Option<Digest>>,
    /// The outermost level that has been mentioned. Fields and cells are outside all nests.
    reached: Level,
    nodes: u64,
    most_nodes: u64,
    limit: Option<Limit>,
}

/// Says how a name is written in a fingerprint.
#[derive(Hash)]
enum Mention {
    Binder,
    Frameless,
    FixedType,
}

/// Numbers things as they are met.
struct Numbering<T> {
    met: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T: Copy + Eq + Hash> Numbering<T> {
    fn new() -> Numbering<T> {
        Numbering { met: Vec::new(), numbers: FxHashMap::default() }
    }

    fn number(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with(|| {
            self.met.push(item);
            self.met.len() - 1
        })
    }
}

impl<'a> Reader<'a> {
    /// It gives up with [`Limit::Size`] after `most_nodes`.
    pub fn new(world: &'a World, outlook: &'a Outlook, codes: &'a mut Codes, most_nodes: u64) -> Reader<'a> {
        Reader {
            wide: Wide::default(),
            world,
            outlook,
            codes,
            scope: Scope::default(),
            cells: Numbering::new(),
            identities: Numbering::new(),
            frameless: Numbering::new(),
            is_in_dead_frame: false,
            fixed_types: FxHashMap::default(),
            reached: Level(0),
            nodes: 0,
            most_nodes,
            limit: None,
        }
    }

    pub fn add(&mut self, part: impl Hash) {
        part.hash(&mut self.wide);
    }

    pub fn thread(&mut self, thread: &Thread) {
        let (mut nests, mut frames) = (Vec::new(), Vec::<&Frames>::new());
        for layer in thread.layers() {
            if let Layer::Frames(more) = layer {
                frames.push(more);
                continue;
            }
            nests.push(self.open(&std::mem::take(&mut frames), true));
            self.add(discriminant(&layer));
            match layer {
                Layer::Frames(_) => {}
                Layer::Node(node) => self.node(&node),
                Layer::Value(value) => self.value(value),
                Layer::Resume { binding, rest, .. } => self.suspended(binding, rest),
            }
        }
        nests.into_iter().rev().for_each(|nest| self.close(nest));
    }

    /// Reads what the threads have led to, and adds the number of all nodes read to `nodes`.
    pub fn finish(mut self, nodes: &mut u64) -> Result<Digest, Limit> {
        let world = self.world;
        // All uses of `M.empty` share one identity.
        let is_replaced =
            |owner: &Owner| matches!(owner, Owner::Exactly(id) if self.outlook.replaced.contains(&id.name));
        let fields = world.evaluated_fields().filter(|(path, value)| is_replaced(&path.owner) && !value.is_function());
        for (path, value) in fields.collect::<BTreeMap<_, _>>() {
            self.add(path);
            self.value(value);
        }
        self.contents(|cell| world.store.get(cell));
        // The oldest value is converted first.
        let mut ages = std::mem::take(&mut self.identities.met);
        ages.sort_unstable();
        ages.iter().for_each(|identity| self.identities.numbers.get(identity).hash(&mut self.wide));
        *nodes += self.nodes.min(self.most_nodes);
        self.limit.map_or_else(|| Ok(self.wide.digest()), Err)
    }

    /// Counts some work, and says whether there has been too much.
    fn is_full(&mut self, nodes: usize) -> bool {
        self.nodes = self.nodes.saturating_add(nodes as u64);
        if self.nodes > self.most_nodes {
            self.limit = Some(Limit::Size);
        }
        self.limit.is_some()
    }

    /// What each cell that has been met holds.
    fn contents<'v>(&mut self, content: impl Fn(Cell) -> Option<&'v Value>) {
        let mut next = 0;
        while let Some(&cell) = self.cells.met.get(next) {
            next += 1;
            content(cell).inspect(|value| self.value(value));
        }
    }

    /// The body of `let z = _ in rest`, where `z` is being updated.
    fn suspended(&mut self, binding: &Binding, rest: &Thread) {
        self.scope.open_nest();
        let segment = self.scope.next_segment();
        self.scope.enter(binding, segment);
        deep(|| self.thread(rest));
        self.scope.leave(segment);
        self.scope.close_nest();
        hash_binder(&binding.site().binder, &mut self.wide);
    }

    fn node(&mut self, node: &Node) {
        let code = match self.codes.of(node) {
            Ok(code) => code,
            Err(limit) => return self.limit = Some(limit),
        };
        self.add((code.digest, node.hole.is_some()));
        if code.names_field {
            self.reached = Level(0);
        }
        code.identities.iter().for_each(|&identity| self.identity(identity));
        node.values(&code.template).for_each(|part| self.value(&part));
    }

    fn value(&mut self, value: &Value) {
        let frames = if let Value::Framed(framed) = value { Some(&framed.frames) } else { None };
        self.framed(frames.as_slice(), value.bare());
    }

    /// `frames` are around the value, outermost first.
    fn framed(&mut self, frames: &[&Frames], bare: &Value) {
        if self.is_full(1) {
            return;
        }
        // Only a call puts a value's frames in a context. A module update may yet make a name stand for a function.
        let may_enter = bare.may_hold_function() || (self.outlook.checks_types() && bare.is_name());
        let nest = self.open(frames, may_enter);
        self.add(discriminant(bare));
        deep(|| {
            match bare {
                Value::Const(constant) => self.add(constant),
                Value::Name(binding) => self.name(binding),
                Value::Data(data) => self.data(data),
                Value::Object(_) => Package::of(bare).into_iter().for_each(|package| self.package(package)),
                _ => bare.node().iter().for_each(|node| self.node(node)),
            }
            self.close(nest);
        });
    }

    fn name(&mut self, binding: &Binding) {
        if self.world.policy.fidelity == Fidelity::Results && binding.is_frame() {
            return self.frameless_name(binding);
        }
        if self.is_in_dead_frame
            && let Some(ty) = self.fixed_type(binding)
        {
            return self.add((Mention::FixedType, ty));
        }
        let name = self.scope.place_of(binding).map(|place| self.scope.used(place));
        name.inspect(|&(level, _)| self.reached = self.reached.min(level));
        self.add((Mention::Binder, name.ok_or_else(|| binding.name())));
    }

    /// Nothing can rebind it, so only its value counts. That is read where the name is first met.
    fn frameless_name(&mut self, binding: &Binding) {
        let known = self.frameless.met.len();
        let number = self.frameless.number(binding.stamp());
        self.add((Mention::Frameless, number));
        if number < known {
            return;
        }
        self.add(binding.member().map(|member| member.index()));
        let Content::Value(first) = binding.content() else {
            return Value::Name(binding.clone()).node().iter().for_each(|node| self.node(node));
        };
        let mut value = first;
        // A name that is only handed on stands for the name that it was given.
        while let Value::Name(alias) = value
            && let Content::Value(next @ Value::Name(_)) = alias.content()
            && !self.is_full(1)
        {
            value = next;
        }
        self.value(value);
    }

    fn data(&mut self, data: &Data) {
        match &data.form.op {
            Op::Cell(cell) => return self.cell(*cell),
            Op::Construct(path, _) => {
                self.add((discriminant(&data.form.op), path));
                if self.world.declared.is_abstract(path) {
                    self.identity(data.identity);
                }
            }
            op @ Op::Member(_) => {
                hash_op(op, &mut self.wide);
                self.reached = Level(0);
            }
            op => hash_op(op, &mut self.wide),
        }
        self.add(data.parts.len());
        data.parts.iter().for_each(|part| self.value(part));
    }

    fn cell(&mut self, cell: Cell) {
        let number = self.cells.number(cell);
        hash_op(&Op::Cell(Cell(number)), &mut self.wide);
        self.reached = Level(0);
    }

    /// Only a replacement can tell a copy from an equal value.
    fn identity(&mut self, identity: Identity) {
        if !self.outlook.replaced.is_empty() {
            let number = self.identities.number(identity);
            self.add(number);
        }
    }

    fn package(&mut self, package: &Package) {
        let outer = std::mem::replace(&mut self.cells, Numbering::new());
        self.is_full(package.names.len());
        self.scope.open_nest();
        let segment = self.scope.next_segment();
        package.names.iter().for_each(|name| self.scope.enter(name, segment));
        self.add(package.is_foreign);
        self.value(&package.body);
        let cells: FxHashMap<Cell, &Value> = package.cells.iter().map(|(cell, content)| (*cell, content)).collect();
        self.contents(|cell| cells.get(&cell).copied());
        self.cells = outer;
        self.close_package(segment);
    }
}
