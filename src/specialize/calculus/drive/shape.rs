//! What is known of a value: its outside, with a hole for each unknown part.
//!
//! `[("x", 0); ("y", n)]` and `[("x", 1); ("y", 2)]` generalise to `[("x", □); ("y", □)]`, so a loop over such an
//! environment takes two integers and no list. Equal shapes are one [`Shape`], and compare in constant time.

use super::closure::Point;
use crate::engine::{Timestamp, Value};
use crate::specialize::driver::Origin;
use crate::syntax::{Constant, Op, deep};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shape(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Outermost {
    Hole(Origin<Slot>),
    Const(Constant),
    /// A variable that is bound around all of the residual code, and so needs no passing.
    Outer {
        stamp: Timestamp,
        is_known: bool,
    },
    Data(Op),
    /// Its parts are the values that it captures.
    Closure(Point),
    /// A closure's parts, and then its argument.
    Call(Point),
}

impl Outermost {
    pub const INPUT: Outermost = Outermost::Hole(Origin::Input);

    pub fn of_data(op: &Op) -> Outermost {
        match op {
            Op::Construct(path, _) => Outermost::Data(Op::Construct(path.clone(), None)),
            Op::Pair | Op::Nil | Op::Cons | Op::Record(_) | Op::Channel(_) => Outermost::Data(op.clone()),
            _ => Outermost::INPUT,
        }
    }

    fn origin(&self) -> Origin<Slot> {
        match self {
            Outermost::Hole(origin) => *origin,
            Outermost::Outer { is_known: false, .. } => Origin::Input,
            _ => Origin::Known,
        }
    }
}

/// A variable of a function, or a component of one; with an empty path, the result of branches that meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Slot {
    pub point: Point,
    path: [u16; Slot::DEPTH],
    length: usize,
    pub aspect: Aspect,
}

/// An interpreter's stack may have a known height where its numbers change, so the two are kept or lost apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Aspect {
    Structure,
    Constants,
}

impl Slot {
    const DEPTH: usize = 8;

    pub fn at(point: Point) -> Slot {
        Slot { point, path: [0; Slot::DEPTH], length: 0, aspect: Aspect::Structure }
    }

    pub fn path(&self) -> impl Iterator<Item = usize> {
        self.path[..self.length].iter().map(|&index| usize::from(index))
    }

    pub fn with(self, aspect: Aspect) -> Slot {
        Slot { aspect, ..self }
    }

    fn part(mut self, index: usize) -> Option<Slot> {
        *self.path.get_mut(self.length)? = u16::try_from(index).ok()?;
        self.length += 1;
        Some(self)
    }
}

pub(super) struct Node {
    pub outermost: Outermost,
    pub parts: Vec<Shape>,
    /// Counted as a tree.
    pub holes: u64,
    /// Some value with this outside; if there are no holes, one with this shape.
    pub sample: Value,
    /// The shape with the origins of its holes forgotten.
    pub plain: Shape,
    /// The same, with a hole for each constant too.
    pub skeleton: Shape,
}

#[derive(Default)]
pub(super) struct Shapes {
    nodes: Vec<Node>,
    index: FxHashMap<(Outermost, Vec<Shape>), Shape>,
}

impl std::ops::Index<Shape> for Shapes {
    type Output = Node;

    fn index(&self, shape: Shape) -> &Node {
        &self.nodes[shape.0]
    }
}

impl Shapes {
    pub fn hole(&mut self, origin: Origin<Slot>) -> Shape {
        self.make(Outermost::Hole(origin), Vec::new(), &Value::UNIT)
    }

    pub fn make(&mut self, outermost: Outermost, parts: Vec<Shape>, sample: &Value) -> Shape {
        let key = (outermost, parts);
        if let Some(&shape) = self.index.get(&key) {
            return shape;
        }
        let (shape, (outermost, parts)) = (Shape(self.nodes.len()), key.clone());
        let own = u64::from(matches!(outermost, Outermost::Hole(_)));
        let holes = parts.iter().fold(own, |sum, &part| sum.saturating_add(self[part].holes));
        let plain: Vec<Shape> = parts.iter().map(|&part| self[part].plain).collect();
        let skeleton: Vec<Shape> = parts.iter().map(|&part| self[part].skeleton).collect();
        let node =
            Node { outermost: outermost.clone(), parts, holes, sample: sample.clone(), plain: shape, skeleton: shape };
        self.nodes.push(node);
        self.index.insert(key, shape);
        let (plain, skeleton) = match outermost {
            Outermost::Hole(_) => (self.hole(Origin::Input), self.hole(Origin::Input)),
            Outermost::Const(_) => (shape, self.hole(Origin::Input)),
            _ => (self.make(outermost.clone(), plain, sample), self.make(outermost, skeleton, sample)),
        };
        (self.nodes[shape.0].plain, self.nodes[shape.0].skeleton) = (plain, skeleton);
        shape
    }

    /// As much of a call's shape as the slot stands for.
    pub fn in_slot(&self, call: Shape, slot: &Slot) -> Shape {
        let part = slot.path().fold(call, |shape, index| self[shape].parts.get(index).copied().unwrap_or(shape));
        match slot.aspect {
            Aspect::Structure => self[part].skeleton,
            Aspect::Constants => self[part].plain,
        }
    }

    /// The most that is known of both.
    pub fn generalise(&mut self, old: Shape, new: Shape, at: Point, lose: Lose) -> Shape {
        Generalising { shapes: self, lose, done: FxHashMap::default() }.both(old, new, Slot::at(at), true)
    }
}

/// Gives the origin of a hole that takes the place of known values.
type Lose<'a> = &'a mut dyn FnMut(Slot) -> Origin<Slot>;

struct Generalising<'a> {
    shapes: &'a mut Shapes,
    lose: Lose<'a>,
    done: FxHashMap<(Shape, Shape, Slot), Shape>,
}

impl Generalising<'_> {
    /// Slots divide as far as the first value that is not a tuple or a record; until then `divides` holds.
    fn both(&mut self, old: Shape, new: Shape, slot: Slot, divides: bool) -> Shape {
        if let Some(&done) = self.done.get(&(old, new, slot)).or((old == new).then_some(&old)) {
            return done;
        }
        let (a, b) = (&self.shapes[old], &self.shapes[new]);
        let general = if a.outermost == b.outermost && a.parts.len() == b.parts.len() {
            self.parts(old, new, slot, divides)
        } else {
            let is_constant = matches!(a.outermost, Outermost::Const(_)) || matches!(b.outermost, Outermost::Const(_));
            let origin = match a.outermost.origin().and(b.outermost.origin()) {
                Origin::Known => {
                    (self.lose)(slot.with(if is_constant { Aspect::Constants } else { Aspect::Structure }))
                }
                origin => origin,
            };
            self.shapes.hole(origin)
        };
        self.done.insert((old, new, slot), general);
        general
    }

    fn parts(&mut self, old: Shape, new: Shape, slot: Slot, divides: bool) -> Shape {
        let Node { outermost, parts, sample, .. } = &self.shapes[old];
        let (outermost, sample) = (outermost.clone(), sample.clone());
        let pairs: Vec<(Shape, Shape)> = parts.iter().copied().zip(self.shapes[new].parts.iter().copied()).collect();
        let divides = divides && matches!(outermost, Outermost::Data(Op::Pair | Op::Record(_)) | Outermost::Call(_));
        let mut parts = Vec::new();
        for (index, &(old, new)) in pairs.iter().enumerate() {
            let inner = slot.part(index).filter(|_| divides);
            parts.push(deep(|| self.both(old, new, inner.unwrap_or(slot), inner.is_some())));
        }
        // Lists of two lengths are any list: knowing that it is not empty would only split it in the residual.
        let is_hole = |shape: Shape| matches!(self.shapes[shape].outermost, Outermost::Hole(_));
        match (&outermost, parts.as_slice(), pairs.as_slice()) {
            (Outermost::Data(Op::Cons), &[_, tail], &[_, (old, new)])
                if is_hole(tail) && !(is_hole(old) && is_hole(new)) =>
            {
                tail
            }
            _ => self.shapes.make(outermost, parts, &sample),
        }
    }
}
