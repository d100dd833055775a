//! The state of generation: chance, what is in scope, and the choice of types and names.

use super::sketch::Sketch;
use super::ty::{Instance, Ty};
use super::{Calculus, Recipe};

pub(super) const NAMES: [&str; 4] = ["x", "y", "z", "f"];

pub(super) struct Maker {
    pub recipe: Recipe,
    random: fastrand::Rng,
    /// The usual type of each of `NAMES`. Rebinding succeeds only where binders of one name agree on their type.
    pub usual: Vec<Ty>,
    /// Outermost first.
    pub scope: Vec<Entry>,
    pub marks: Vec<&'static str>,
    /// The scope at each `update` so far, for the waiting updates to aim at.
    pub update_sites: Vec<Vec<Entry>>,
    /// How many `try`s are around this place.
    pub handlers: usize,
    /// How many more expressions of no size may be anything but a literal. Each can need several more, without end.
    pub spare_leaves: usize,
    /// Those of the abstract type, if there is one.
    pub instances: Vec<Instance>,
    /// Whether the updates are all to be replacements that no client can notice.
    pub is_faithful: bool,
    /// Whether a program that rebinds is to use polymorphism.
    pub is_polymorphic: bool,
}

#[derive(Clone, PartialEq)]
pub(super) struct Entry {
    pub name: String,
    pub meaning: Meaning,
}

#[derive(Clone, PartialEq)]
pub(super) enum Meaning {
    Value(Ty),
    /// A library function or a module's field, which no `x <= e` can aim at.
    Global(Ty),
    /// A function inside its own body. It is only called on `argument`, which is smaller, and uses the entry at `uses`.
    Recursive {
        result: Ty,
        argument: String,
        uses: usize,
    },
    Polymorphic(Scheme),
    /// In scope, so that it shadows, but not to be used.
    Hidden,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scheme {
    /// `'a -> 'a`
    Identity,
    /// `'a -> 'b -> 'a`
    Constant,
    /// `('a -> 'a) -> 'a -> 'a`
    Twice,
}

impl Entry {
    pub fn value(name: &str, ty: &Ty) -> Entry {
        Entry { name: name.into(), meaning: Meaning::Value(ty.clone()) }
    }

    pub fn global(name: String, ty: &Ty) -> Entry {
        Entry { name, meaning: Meaning::Global(ty.clone()) }
    }
}

impl Maker {
    pub fn new(recipe: Recipe, seed: u64) -> Maker {
        let mut maker = Maker {
            recipe,
            random: fastrand::Rng::with_seed(seed),
            usual: vec![Ty::Int],
            scope: Vec::new(),
            marks: Vec::new(),
            update_sites: Vec::new(),
            handlers: 0,
            spare_leaves: 200 + 20 * recipe.size,
            instances: Vec::new(),
            is_faithful: false,
            is_polymorphic: recipe.rebinds() && seed % 3 == 2,
        };
        if recipe.has(Calculus::All) && maker.chance(50) {
            maker.recipe = recipe.without_replace();
        }
        if maker.replaces() {
            for (calculus, percent) in [(Calculus::Update, 40), (Calculus::Io, 35)] {
                if maker.chance(percent) {
                    maker.recipe = maker.recipe.and(calculus);
                }
            }
            maker.is_faithful = !maker.recipe.has(Calculus::Update) && maker.chance(60);
            maker.choose_instances();
        }
        for depth in [1, 2] {
            let instance = maker.instances.get(depth - 1).map(|instance| Ty::Abstract(instance.clone().into()));
            let ty = instance.unwrap_or_else(|| maker.new_type(depth));
            maker.usual.push(ty);
        }
        let function = Ty::function(&maker.usual_type(), &maker.usual_type());
        maker.usual.push(function);
        maker
    }

    pub fn replaces(&self) -> bool {
        self.recipe.has(Calculus::Replace)
    }

    /// From 0 up to but not including `bound`, and the same on every platform.
    pub fn below(&mut self, bound: usize) -> usize {
        self.random.u32(..bound.max(1) as u32) as usize
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    /// The chance of a form that a plain recipe leaves out.
    pub fn elaborates(&mut self, percent: usize) -> bool {
        !self.recipe.is_plain && self.chance(percent)
    }

    pub fn pick<T: Clone, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices[self.below(N)].clone()
    }

    pub fn pick_from<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        choices.get(self.below(choices.len())).cloned()
    }

    pub fn weighted<T: Copy, const N: usize>(&mut self, choices: [(usize, T); N]) -> T {
        let mut left = self.below(choices.iter().map(|(weight, _)| weight).sum());
        let chosen = choices.iter().find(|(weight, _)| left.checked_sub(*weight).map(|rest| left = rest).is_none());
        chosen.unwrap_or(&choices[0]).1
    }

    /// The weight, if the recipe has the calculus.
    pub fn given(&self, calculus: Calculus, weight: usize) -> usize {
        if self.recipe.has(calculus) { weight } else { 0 }
    }

    /// Shares out what is left of `size` after one form.
    pub fn split(&mut self, size: usize) -> (usize, usize) {
        let first = self.below(size);
        (first, size.saturating_sub(first + 1))
    }

    pub fn usual_type(&mut self) -> Ty {
        let index = self.below(self.usual.len());
        self.usual[index].clone()
    }

    pub fn some_type(&mut self) -> Ty {
        if self.chance(if self.recipe.rebinds() { 85 } else { 55 }) { self.usual_type() } else { self.new_type(2) }
    }

    /// Some type that passes the test.
    pub fn type_that(&mut self, test: impl Fn(&Ty) -> bool) -> Ty {
        (0..8).map(|_| self.some_type()).find(test).unwrap_or(Ty::Int)
    }

    pub fn new_type(&mut self, depth: usize) -> Ty {
        let Some(inner) = depth.checked_sub(1) else {
            if !self.instances.is_empty() && self.chance(35) {
                let chosen = self.below(self.instances.len());
                return Ty::Abstract(self.instances[chosen].clone().into());
            }
            return self.pick([Ty::Int, Ty::Int, Ty::Int, Ty::Int, Ty::Bool, Ty::String, Ty::Unit]);
        };
        let (a, b) = (self.new_type(inner), self.new_type(0));
        let (a, b) = if self.chance(70) { (a, b) } else { (b, a) };
        // A record's type is the one that inference cannot find from its uses.
        let a = if inner > 0 && self.replaces() && self.chance(25) { Ty::Record(Ty::Int.into(), a.into()) } else { a };
        let data = self.given(Calculus::Data, 2);
        let make = self.weighted::<fn(Ty, Ty) -> Ty, 9>([
            (4, |_, b| b),
            (3, |a, b| Ty::function(&b, &a)),
            (3, |a, b| Ty::pair(&a, &b)),
            (self.given(Calculus::Marsh, 1), |a, _| Ty::Marsh(a.into())),
            (self.given(Calculus::Store, 5), |a, _| Ty::Ref(a.into())),
            (data * 2, |a, _| Ty::List(a.into())),
            (data, |a, _| Ty::Option(a.into())),
            (data, |a, b| Ty::Record(a.into(), b.into())),
            (data / 2, |_, _| Ty::Tree),
        ]);
        make(a, b)
    }

    /// A name for a binder of this type.
    pub fn name_for(&mut self, ty: &Ty) -> &'static str {
        let usual: Vec<_> =
            NAMES.into_iter().zip(&self.usual).filter(|(_, usual)| *usual == ty).map(|it| it.0).collect();
        match self.pick_from(&usual) {
            _ if !self.recipe.rebinds() || self.chance(6) => self.pick(NAMES),
            Some(name) => name,
            None => self.pick(["_u", "_v"]),
        }
    }

    /// ` : ty`, or nothing.
    pub fn annotation(&mut self, ty: &Ty) -> Sketch {
        let wanted = ty.has_record() || self.chance(if self.recipe.rebinds() { 60 } else { 15 });
        if wanted { Sketch::optional(&format!(" : {ty}"), []) } else { Sketch::fixed("", []) }
    }

    pub fn is_visible(&self, index: usize) -> bool {
        self.scope[index + 1..].iter().all(|later| later.name != self.scope[index].name)
    }

    pub fn under<T>(&mut self, entries: impl IntoIterator<Item = Entry>, make: impl FnOnce(&mut Maker) -> T) -> T {
        let depth = self.scope.len();
        self.scope.extend(entries);
        let made = make(self);
        self.scope.truncate(depth);
        made
    }

    /// Makes something with only these names in scope.
    pub fn within<T>(&mut self, scope: Vec<Entry>, make: impl FnOnce(&mut Maker) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let made = make(self);
        self.scope = outer;
        made
    }

    /// An expression with one more name in scope.
    pub fn knowing(&mut self, name: &str, bound: &Ty, ty: &Ty, size: usize) -> Sketch {
        self.under([Entry::value(name, bound)], |maker| maker.expression(ty, size))
    }
}
