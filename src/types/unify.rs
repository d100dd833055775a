//! Types under inference: a union-find graph, with levels for generalisation.
//!
//! Every node has a level, at least that of each variable in it. So a closed type (level 0) is never walked,
//! and a type shared sixty times over is walked once.

use crate::memory::{Charge, Table};
use crate::syntax::{Head, Path, Shape, Type, TypeVariable, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ty(usize);

/// How many `let`s deep, on their right-hand sides, a variable was made.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Level(pub u32);

impl Level {
    const CLOSED: Level = Level(0);
    pub const TOP: Level = Level(1);
    /// Deeper than any `let`.
    pub const INNERMOST: Level = Level(u32::MAX - 1);
    pub const GENERIC: Level = Level(u32::MAX);
}

/// What a variable may stand for, widest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Range {
    Any,
    /// An operand of `=` in `.calc`.
    Data,
    /// An operand of `<`.
    Ordered,
}

type Arguments = SmallVec<[Ty; 2]>;

#[derive(Clone)]
pub(super) enum View {
    Open(Range),
    Apply(Head, Arguments),
}

struct Node {
    view: View,
    level: Level,
    parent: Ty,
    /// For a variable, the type that it had before an update, and keeps if nothing decides otherwise.
    hint: Option<Type>,
}

/// What tells canonical types apart.
#[derive(PartialEq, Eq, Hash)]
enum Structure {
    /// Numbered in the order of their first occurrences.
    Generic(usize, Range, Option<Type>),
    Apply(Head, Arguments),
}

/// The canonical form of each part of one scheme.
#[derive(Default)]
pub(super) struct Renaming {
    done: FxHashMap<Ty, Ty>,
    variables: usize,
}

impl Renaming {
    pub fn has(&self, root: Ty) -> bool {
        self.done.contains_key(&root)
    }
}

pub(super) enum Clash {
    Heads,
    Infinite,
    Outside(Range),
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    canonical: Table<Structure, Ty>,
    held: Charge,
    /// As [`Declared`](crate::syntax::Declared) has them.
    incomparable: Rc<BTreeSet<Path>>,
    /// The type of an operator's operand may be generalised. Otherwise its first use decides it.
    generalises_operands: bool,
}

impl Graph {
    pub fn under(declared: &crate::syntax::Declared) -> Graph {
        Graph {
            incomparable: declared.incomparable.clone(),
            generalises_operands: declared.is_polymorphic,
            ..Graph::default()
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    fn add(&mut self, view: View, level: Level) -> Ty {
        let ty = Ty(self.nodes.len());
        self.held.grow(2 * size_of::<Node>());
        self.nodes.push(Node { view, level, parent: ty, hint: None });
        ty
    }

    pub fn open(&mut self, range: Range, level: Level) -> Ty {
        self.add(View::Open(range), level)
    }

    pub fn apply(&mut self, head: Head, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        let arguments: Arguments = arguments.into_iter().collect();
        let level = self.highest(&arguments);
        self.add(View::Apply(head, arguments), level)
    }

    pub fn find(&mut self, mut ty: Ty) -> Ty {
        while self.nodes[ty.0].parent != ty {
            let grandparent = self.nodes[self.nodes[ty.0].parent.0].parent;
            self.nodes[ty.0].parent = grandparent;
            ty = grandparent;
        }
        ty
    }

    pub fn view(&mut self, ty: Ty) -> View {
        let root = self.find(ty);
        self.nodes[root.0].view.clone()
    }

    pub fn level(&mut self, ty: Ty) -> Level {
        let root = self.find(ty);
        self.nodes[root.0].level
    }

    pub fn is_generic(&mut self, ty: Ty) -> bool {
        self.level(ty) == Level::GENERIC
    }

    pub fn has_hint(&mut self, ty: Ty) -> bool {
        let root = self.find(ty);
        self.nodes[root.0].hint.is_some()
    }

    pub fn are_distinct_and_generic(&mut self, variables: &[Ty]) -> bool {
        let mut seen = FxHashSet::default();
        variables.iter().all(|&ty| {
            matches!(self.view(ty), View::Open(Range::Any)) && self.is_generic(ty) && seen.insert(self.find(ty))
        })
    }

    fn highest(&mut self, types: &[Ty]) -> Level {
        types.iter().map(|&ty| self.level(ty)).max().unwrap_or(Level::CLOSED)
    }

    pub fn unify(&mut self, a: Ty, b: Ty) -> Result<(), Clash> {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return Ok(());
        }
        match (self.view(a), self.view(b)) {
            (View::Open(range), _) => self.assign(a, range, b),
            (_, View::Open(range)) => self.assign(b, range, a),
            (View::Apply(this, these), View::Apply(that, those)) if this == that => {
                deep(|| these.iter().zip(&those).try_for_each(|(&a, &b)| self.unify(a, b)))?;
                let (a, b) = (self.find(a), self.find(b));
                self.nodes[b.0].level = self.nodes[b.0].level.min(self.nodes[a.0].level);
                self.nodes[a.0].parent = b;
                Ok(())
            }
            _ => Err(Clash::Heads),
        }
    }

    fn assign(&mut self, variable: Ty, range: Range, ty: Ty) -> Result<(), Clash> {
        if range != Range::Any {
            self.restrict(ty, range, &mut FxHashSet::default())?;
        }
        let (level, mut seen) = (self.level(variable), FxHashSet::default());
        self.relevel(ty, level, &mut seen, &|_| level);
        if seen.contains(&variable) {
            return Err(Clash::Infinite);
        }
        self.nodes[variable.0].parent = ty;
        if let Some(hint) = self.nodes[variable.0].hint.take() {
            self.prefer(ty, &hint);
        }
        Ok(())
    }

    fn restrict(&mut self, ty: Ty, range: Range, seen: &mut FxHashSet<Ty>) -> Result<(), Clash> {
        let ty = self.find(ty);
        match self.view(ty) {
            _ if !seen.insert(ty) => {}
            View::Open(own) => self.nodes[ty.0].view = View::Open(range.max(own)),
            View::Apply(Head::Int | Head::String | Head::Quantified, _) => {}
            View::Apply(Head::Data(path), _) if self.incomparable.contains(&path) => return Err(Clash::Outside(range)),
            View::Apply(head, parts) if range == Range::Data && head.is_of_data() => {
                deep(|| parts.iter().try_for_each(|&part| self.restrict(part, range, seen)))?
            }
            View::Apply(..) => return Err(Clash::Outside(range)),
        }
        Ok(())
    }

    /// Gives each variable of `ty` its part of `old` as a hint, unless it has one.
    pub fn prefer(&mut self, ty: Ty, old: &Type) {
        let ty = self.find(ty);
        match (self.view(ty), old.shape()) {
            _ if self.nodes[ty.0].level == Level::CLOSED => {}
            (View::Open(_), _) if self.is_generic(ty) => {}
            (View::Open(_), _) if old.is_ground() => _ = self.nodes[ty.0].hint.get_or_insert_with(|| old.clone()),
            (View::Apply(head, parts), Shape::Apply(old_head, old_parts)) if head == *old_head => {
                deep(|| parts.iter().zip(old_parts).for_each(|(&part, old)| self.prefer(part, old)));
            }
            _ => {}
        }
    }

    /// Makes each variable of `ty` what its hint says.
    pub fn follow_hints(&mut self, ty: Ty) {
        for variable in self.variables(ty) {
            if let Some(hint) = self.nodes[variable.0].hint.take() {
                let old = self.import(&hint, &mut |_, _| variable);
                // An operand of `=` cannot take every old type, and then stays open.
                let _ = self.unify(variable, old);
            }
        }
    }

    /// Makes each variable of `ty` what it ends as: `unit`, or `int` for an operator's operand, unless it is generic.
    pub fn close(&mut self, ty: Ty) {
        for variable in self.variables(ty) {
            let head = match self.view(variable) {
                _ if self.is_generic(variable) => Head::Quantified,
                View::Open(Range::Any) => Head::Unit,
                _ => Head::Int,
            };
            self.nodes[variable.0].parent = self.apply(head, []);
        }
    }

    /// In the order of their first occurrences.
    pub fn variables(&mut self, ty: Ty) -> Vec<Ty> {
        self.variables_from(ty, Level::TOP)
    }

    /// For a type that has just been generalised, or has no generic variable. A recorded scheme cannot say that a
    /// variable is an operator's operand, so such a one is left out, and makes the recorded type open.
    pub fn generic_variables(&mut self, ty: Ty) -> Vec<Ty> {
        let variables = self.variables_from(ty, Level::GENERIC).into_iter();
        variables.filter(|variable| matches!(self.nodes[variable.0].view, View::Open(Range::Any))).collect()
    }

    fn variables_from(&mut self, ty: Ty, level: Level) -> Vec<Ty> {
        let (mut variables, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), Arguments::from_elem(ty, 1));
        while let Some(part) = pending.pop() {
            let part = self.find(part);
            match &self.nodes[part.0] {
                node if node.level < level || !seen.insert(part) => {}
                Node { view: View::Apply(_, arguments), .. } => pending.extend(arguments.iter().rev().copied()),
                _ => variables.push(part),
            }
        }
        variables
    }

    /// The variables that nothing may generalise.
    pub fn outermost_variables(&self) -> Vec<Ty> {
        let is_one = |&(index, node): &(usize, &Node)| {
            node.parent == Ty(index) && node.level == Level::TOP && matches!(node.view, View::Open(_))
        };
        self.nodes.iter().enumerate().filter(is_one).map(|(index, _)| Ty(index)).collect()
    }

    /// The type with its variables generic, but for the outermost. Types that are equal give the same node.
    pub fn canonical(&mut self, ty: Ty, renaming: &mut Renaming) -> Ty {
        let ty = self.find(ty);
        if let Some(&done) = renaming.done.get(&ty) {
            return done;
        }
        let structure = match self.view(ty) {
            View::Open(_) if self.nodes[ty.0].level <= Level::TOP => return ty,
            View::Open(range) => {
                renaming.variables += 1;
                Structure::Generic(renaming.variables, range, self.nodes[ty.0].hint.clone())
            }
            View::Apply(head, parts) => {
                Structure::Apply(head, deep(|| parts.iter().map(|&part| self.canonical(part, renaming)).collect()))
            }
        };
        let canonical = self.canonical.get(&structure).copied().unwrap_or_else(|| {
            let new = match &structure {
                Structure::Generic(_, range, hint) => self.hinted(*range, Level::GENERIC, hint.clone()),
                Structure::Apply(head, parts) => self.apply(head.clone(), parts.clone()),
            };
            self.canonical.insert(structure, new);
            new
        });
        renaming.done.insert(ty, canonical);
        canonical
    }

    fn hinted(&mut self, range: Range, level: Level, hint: Option<Type>) -> Ty {
        let variable = self.open(range, level);
        self.nodes[variable.0].hint = hint;
        variable
    }

    /// Gives a new level to each variable of level `from` or more.
    fn relevel(&mut self, ty: Ty, from: Level, seen: &mut FxHashSet<Ty>, new: &impl Fn(&Node) -> Level) {
        let ty = self.find(ty);
        if self.nodes[ty.0].level >= from && seen.insert(ty) {
            self.nodes[ty.0].level = match self.view(ty) {
                View::Open(_) => new(&self.nodes[ty.0]),
                View::Apply(_, arguments) => {
                    deep(|| arguments.iter().for_each(|&argument| self.relevel(argument, from, seen, new)));
                    self.highest(&arguments)
                }
            };
        }
    }

    /// Keeps the variables of `ty` from being generalised inside `level`.
    pub fn lower(&mut self, ty: Ty, level: Level) {
        self.relevel(ty, Level(level.0 + 1), &mut FxHashSet::default(), &|_| level);
    }

    /// A variable with a hint is not generalised.
    pub fn generalise(&mut self, ty: Ty, level: Level) {
        let takes_operands = self.generalises_operands;
        let new = |node: &Node| match node {
            Node { view: View::Open(range), hint: None, .. } if *range == Range::Any || takes_operands => {
                Level::GENERIC
            }
            _ => level,
        };
        self.relevel(ty, Level(level.0 + 1), &mut FxHashSet::default(), &new);
    }

    pub fn instantiate(&mut self, ty: Ty, level: Level, copies: &mut FxHashMap<Ty, Ty>) -> Ty {
        let ty = self.find(ty);
        if self.nodes[ty.0].level != Level::GENERIC {
            return ty;
        }
        if let Some(&copy) = copies.get(&ty) {
            return copy;
        }
        let copy = match self.view(ty) {
            View::Open(range) => self.hinted(range, level, self.nodes[ty.0].hint.clone()),
            View::Apply(head, arguments) => {
                let arguments: Arguments =
                    deep(|| arguments.iter().map(|&ty| self.instantiate(ty, level, copies)).collect());
                self.apply(head, arguments)
            }
        };
        copies.insert(ty, copy);
        copy
    }

    pub fn import(&mut self, ty: &Type, variable: &mut impl FnMut(&mut Graph, &TypeVariable) -> Ty) -> Ty {
        match ty.shape() {
            Shape::Variable(name) => variable(self, name),
            Shape::Apply(head, arguments) => {
                let arguments: Arguments = deep(|| arguments.iter().map(|ty| self.import(ty, variable)).collect());
                self.apply(head.clone(), arguments)
            }
        }
    }
}

/// Reads types out of a [`Graph`], keeping their sharing and naming their variables `'a`, `'b`, ….
#[derive(Default)]
pub(super) struct Exporter {
    /// For types that are recorded, what a variable that is not generic becomes. A generic one is then open.
    default: Option<Head>,
    done: FxHashMap<Ty, Type>,
    variables: usize,
    /// An operand whose type is not yet decided is a variable too, and not the `int` that it would end as.
    names_operands: bool,
}

impl Exporter {
    pub fn for_messages() -> Exporter {
        Exporter { names_operands: true, ..Exporter::default() }
    }

    pub fn with_default(default: Option<Head>) -> Exporter {
        Exporter { default, ..Exporter::default() }
    }

    /// The type with these variables named, and so quantified.
    pub fn export_scheme(&mut self, graph: &mut Graph, ty: Ty, quantified: &[Ty]) -> Type {
        if quantified.is_empty() {
            return self.export(graph, ty);
        }
        let named =
            quantified.iter().zip(0..).map(|(&ty, number)| (ty, Type::variable(TypeVariable::numbered(number))));
        Exporter { default: self.default.clone(), done: named.collect(), variables: quantified.len(), ..*self }
            .export(graph, ty)
    }

    pub fn export(&mut self, graph: &mut Graph, ty: Ty) -> Type {
        let ty = graph.find(ty);
        if let Some(done) = self.done.get(&ty) {
            return done.clone();
        }
        let exported = match (graph.view(ty), &self.default) {
            (View::Apply(Head::Quantified, _), _) => Type::open(),
            (View::Open(_), Some(_)) if graph.is_generic(ty) => Type::open(),
            (View::Open(Range::Any), Some(head)) => Type::of(head.clone()),
            (View::Open(range), None) if range == Range::Any || self.names_operands => {
                self.variables += 1;
                Type::variable(TypeVariable::numbered(self.variables - 1))
            }
            (View::Open(_), _) => Type::of(Head::Int),
            (View::Apply(head, arguments), _) => {
                Type::apply(head, deep(|| arguments.iter().map(|&ty| self.export(graph, ty)).collect()))
            }
        };
        self.done.insert(ty, exported.clone());
        exported
    }
}
