//! Types under inference: a union-find graph, with levels for generalisation.
//!
//! Every node has a level, at least that of each variable in it. So a closed type (level 0) is never walked,
//! and a type shared sixty times over is walked once.

use crate::syntax::{Head, Shape, Span, Type, TypeVariable, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ty(usize);

/// How many `let`s deep, on their right-hand sides, a variable was made.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Level(pub u32);

impl Level {
    const CLOSED: Level = Level(0);
    pub const TOP: Level = Level(1);
    const GENERIC: Level = Level(u32::MAX);
}

/// What a variable may stand for, widest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Range {
    Any,
    /// An operand of `=`.
    Base,
    /// An operand of `<`.
    Ordered,
}

impl Range {
    fn admits(self, head: &Head) -> bool {
        match head {
            Head::Int | Head::String => true,
            Head::Bool | Head::Unit => self <= Range::Base,
            _ => self == Range::Any,
        }
    }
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
}

pub(super) enum Clash {
    Heads,
    Infinite,
    Outside(Range),
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    fn add(&mut self, view: View, level: Level) -> Ty {
        let ty = Ty(self.nodes.len());
        self.nodes.push(Node { view, level, parent: ty });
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
        match &mut self.nodes[ty.0].view {
            View::Open(other) => *other = range.max(*other),
            View::Apply(head, _) if !range.admits(head) => return Err(Clash::Outside(range)),
            View::Apply(..) => {}
        }
        let (level, mut seen) = (self.level(variable), FxHashSet::default());
        self.relevel(ty, level, &mut seen, &|_| level);
        if seen.contains(&variable) {
            return Err(Clash::Infinite);
        }
        self.nodes[variable.0].parent = ty;
        Ok(())
    }

    /// Gives a new level to each variable of level `from` or more.
    fn relevel(&mut self, ty: Ty, from: Level, seen: &mut FxHashSet<Ty>, new: &impl Fn(Range) -> Level) {
        let ty = self.find(ty);
        if self.nodes[ty.0].level >= from && seen.insert(ty) {
            self.nodes[ty.0].level = match self.view(ty) {
                View::Open(range) => new(range),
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

    /// An operator's operand is never generalised: the first use decides it.
    pub fn generalise(&mut self, ty: Ty, level: Level) {
        let new = |range| if range == Range::Any { Level::GENERIC } else { level };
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
            View::Open(range) => self.open(range, level),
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
    /// What an open variable becomes, unless it is to stay a variable.
    pub default: Option<Head>,
    done: FxHashMap<Ty, Type>,
    variables: usize,
}

impl Exporter {
    pub fn export(&mut self, graph: &mut Graph, ty: Ty) -> Type {
        let ty = graph.find(ty);
        if let Some(done) = self.done.get(&ty) {
            return done.clone();
        }
        let exported = match (graph.view(ty), &self.default) {
            (View::Open(Range::Any), Some(head)) => Type::of(head.clone()),
            (View::Open(Range::Any), None) => {
                self.variables += 1;
                Type::new(Shape::Variable(TypeVariable::numbered(self.variables - 1)), Span::default())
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
