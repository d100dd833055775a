//! Marks, marshalling and `update`, arranged so that rebinding often succeeds and often matters.

use super::maker::{Entry, Maker, Meaning, NAMES};
use super::sketch::Sketch;
use super::ty::Ty;

const MARKS: [&str; 2] = ["M", "N"];

impl Maker {
    /// Nearly always one that is around this place.
    pub fn some_mark(&mut self) -> &'static str {
        let around = self.marks.clone();
        self.pick_from(&around).filter(|_| self.chance(97)).unwrap_or_else(|| self.pick(MARKS))
    }

    pub fn mark(&mut self, ty: &Ty, body: impl FnOnce(&mut Maker) -> Sketch) -> Sketch {
        let mark = self.pick(MARKS);
        self.marks.push(mark);
        let body = body(self);
        self.marks.pop();
        Sketch::form(ty, &format!("mark {mark} in $"), [body])
    }

    pub fn marked(&mut self, ty: &Ty, size: usize) -> Sketch {
        self.mark(ty, |maker| maker.expression(ty, size - 1))
    }

    pub fn marshal(&mut self, inside: &Ty, size: usize) -> Sketch {
        if self.marks.is_empty() {
            return self.mark(&Ty::Marsh(inside.clone().into()), |maker| maker.marshal(inside, size));
        }
        let template = format!("marshal {} $", self.some_mark());
        Sketch::form(&Ty::Marsh(inside.clone().into()), &template, [self.expression(inside, size)])
    }

    pub fn unmarshal(&mut self, ty: &Ty, size: usize) -> Sketch {
        let template = format!("unmarshal {} $", self.some_mark());
        Sketch::form(ty, &template, [self.expression(&Ty::Marsh(ty.clone().into()), size - 1)])
    }

    /// Makes a package, shadows some names, and opens the package under a new mark.
    pub fn round_trip(&mut self, ty: &Ty, size: usize) -> Sketch {
        let inside = if self.chance(50) { ty.clone() } else { self.some_type() };
        let package = Ty::Marsh(inside.clone().into());
        let bound = self.expression(&package, size / 2);
        self.bind(("_k", &package), bound, ty, |maker| {
            let count = maker.below(3);
            maker.prelude(count, ty, 1, |maker| maker.mark(ty, |maker| maker.open("_k", &inside, ty, size / 3)))
        })
    }

    /// Unmarshals a name, and goes on with what was inside.
    pub fn open(&mut self, package: &str, inside: &Ty, ty: &Ty, size: usize) -> Sketch {
        let mark = self.marks.last().copied().filter(|_| self.chance(70)).unwrap_or_else(|| self.some_mark());
        let package = Sketch::atom(&Ty::Marsh(inside.clone().into()), package);
        let opened = Sketch::form(inside, &format!("unmarshal {mark} $"), [package]);
        if inside == ty && self.chance(70) {
            return opened;
        }
        let name = self.name_for(inside);
        self.bind((name, inside), opened, ty, |maker| maker.use_of_name(ty, size))
    }

    /// Binds `count` names of the pool at their usual types, around a body.
    pub fn prelude(&mut self, count: usize, ty: &Ty, size: usize, body: impl FnOnce(&mut Maker) -> Sketch) -> Sketch {
        let Some(rest) = count.checked_sub(1) else { return body(self) };
        let index = self.below(NAMES.len() + 1) % NAMES.len();
        let own = self.usual[index].clone();
        let bound = self.introduction(&own, size);
        self.bind((NAMES[index], &own), bound, ty, |maker| maker.prelude(rest, ty, size, body))
    }

    pub fn after_update(&mut self, ty: &Ty, size: usize) -> Sketch {
        self.updated(ty, |maker| maker.expression(ty, size - 1))
    }

    pub fn updated(&mut self, ty: &Ty, rest: impl FnOnce(&mut Maker) -> Sketch) -> Sketch {
        self.update_sites.push(self.scope.clone());
        Sketch::form(ty, "$; $", [Sketch::atom(&Ty::Unit, "update"), rest(self)])
    }

    /// `x <= e`, aimed at a binder in `site`. Now and then the name or the type is wrong.
    pub fn rebinding_update(&mut self, mut site: Vec<Entry>) -> Sketch {
        let is_target = |entry: &&Entry| match entry.meaning {
            _ if entry.name.starts_with(['_', 'P']) => false,
            Meaning::Value(_) | Meaning::Polymorphic(_) => true,
            Meaning::Hidden => self.is_polymorphic,
            Meaning::Global(_) | Meaning::Recursive { .. } => false,
        };
        let names: Vec<_> = site.iter().filter(is_target).map(|entry| entry.name.clone()).collect();
        let name = self.pick_from(&names).filter(|_| self.chance(92)).unwrap_or_else(|| self.pick(NAMES).into());
        let place = site.iter().rposition(|entry| entry.name == name);
        let ty = match place.map(|place| &site[place].meaning) {
            Some(Meaning::Value(ty)) if self.chance(92) => ty.clone(),
            Some(&Meaning::Polymorphic(scheme)) => {
                let computed = if self.chance(15) { "(fun f -> f) " } else { "" };
                return Sketch::optional(&format!("\n@update {name} <= {computed}({})", self.candidate(scheme)), []);
            }
            _ => self.some_type(),
        };
        if self.chance(92) {
            site.truncate(place.unwrap_or(0));
        }
        let is_off_limits =
            |entry: &Entry| entry.name.starts_with('_') || matches!(entry.meaning, Meaning::Recursive { .. });
        site.iter_mut().filter(|entry| is_off_limits(entry)).for_each(|entry| entry.meaning = Meaning::Hidden);
        let (size, is_value) = (self.below(5), self.chance(50));
        let replacement = self.within(site, |maker| match is_value {
            _ if maker.replaces() && maker.chance(50) => maker.field_binding(&ty, size),
            true => maker.value(&ty, size),
            false => maker.expression(&ty, size),
        });
        Sketch::optional(&format!("\n@update {name} <= $"), [replacement])
    }
}
