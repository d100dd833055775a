//! The module `T`: the instances of its abstract type, its versions with their conversions, and its clients' values.

use super::maker::{Entry, Maker, Meaning};
use super::representation::{Layer, Layers, Representation};
use super::sketch::Sketch;
use super::ty::{Carrier, Instance, Ty};

/// The latest version of `T`.
pub(super) struct Abstraction {
    representation: Representation,
    /// Fields that have nothing to do with the type. Their text is the same in every version.
    common: Vec<String>,
}

impl Maker {
    pub fn choose_instances(&mut self) {
        let has_parameter = self.chance(55);
        for number in 0..1 + usize::from(has_parameter && self.chance(65)) {
            let item = if self.chance(60 - 50 * number) { Ty::Int } else { self.new_type(1) };
            let carrier = self.weighted([(1, Carrier::None), (number, Carrier::Data), (number, Carrier::Exception)]);
            self.instances.push(Instance { number, item, has_parameter, carrier });
        }
    }

    /// Declares `T^1`, and brings some of its fields into scope as values, for clients to hold on to.
    pub fn abstraction(&mut self, parts: &mut Vec<Sketch>) -> Abstraction {
        let interface = self.interface("T", 50);
        let common = self.fields(&interface).iter().map(Sketch::text).collect();
        let module = Abstraction { representation: self.representation(false), common };
        let mut items = self.items(&module);
        for instance in self.instances.clone() {
            match instance.carrier {
                Carrier::None => {}
                Carrier::Data => items.push(Sketch::optional(" type 'a held = Held of 'a t,", [])),
                Carrier::Exception => {
                    parts.push(Sketch::optional(&format!("exception Hold of {} T.t in\n", instance.item), []))
                }
            }
            // `delay` is left out, as its argument is sometimes restricted.
            for (field, ty) in &instance.interface()[..5] {
                let prefix = self.weighted([(12, None), (7, Some("T")), (1, Some("T^1"))]);
                self.scope.extend(prefix.map(|prefix| Entry::global(format!("{prefix}.{field}"), ty)));
            }
        }
        self.scope.extend(interface.entries());
        parts.push(Sketch::optional("module T^1 = {$ }\n", [Sketch::sequence(items)]));
        module
    }

    fn representation(&mut self, holds_old: bool) -> Representation {
        let mut layers = || {
            let count = self.weighted([(5, 0), (4, 1), (1, 2)]);
            Layers((0..count).map(|_| self.weighted([(2, Layer::Thunk), (2, Layer::Cell), (1, Layer::Pair)])).collect())
        };
        Representation { item: layers(), rest: layers(), holds_old }
    }

    fn items(&self, Abstraction { representation, common }: &Abstraction) -> Vec<Sketch> {
        let mut items = vec![Sketch::fixed(&representation.declaration(&self.instances[0]), [])];
        items.extend(self.instances.iter().flat_map(|instance| representation.fields(instance, self.is_polymorphic)));
        items.extend(common.iter().map(|field| Sketch::optional(field, [])));
        items
    }

    /// A version beside the old one. Its type is a new one, so it is accepted only if no old value can reach it.
    pub fn version_beside(&mut self, module: &mut Abstraction, version: usize) -> Sketch {
        module.representation = self.representation(false);
        Sketch::optional(&format!("\n@update module T^{version} = {{$ }}"), [Sketch::sequence(self.items(module))])
    }

    pub fn replacement(&mut self, module: &mut Abstraction, version: usize) -> Sketch {
        let holds_old = self.chance(45);
        let mut new = self.representation(holds_old);
        // This one's `install` fits the version before as well, so it is still tried if the last was rejected.
        if self.chance(45) {
            new = Representation { holds_old, ..module.representation.clone() };
        }
        let old = std::mem::replace(&mut module.representation, new.clone());
        let mut items = self.items(module);
        self.scope.retain(|entry| !entry.name.starts_with("(T.count"));
        let (template, itself) = match self.below(5) {
            _ if holds_old => (" install t = $,", ""),
            0 => (" convert = $, install t = convert,", "T.convert"),
            1 | 2 => (" convert = $, install t = convert,", "convert"),
            _ => (" install t = fun old -> letrec convert = $ in convert old,", "convert"),
        };
        items.push(Sketch::fixed(template, [self.conversion(&old, &new, itself)]));
        // A field whose type names `Old.t` need not outlast this version, though later updates can name it.
        if self.chance(60) {
            let first = &self.instances[0];
            let argument = if first.has_parameter { first.item.to_string() } else { String::new() };
            let helper = format!(" count{version} (l : {argument} Old.t list) = match l with [] -> 0 | _ -> 1,");
            items.push(Sketch::optional(&helper, []));
            self.scope.insert(0, Entry::global(format!("(T.count{version} [])"), &Ty::Int));
        }
        Sketch::optional(&format!("\n@update replace module T^{version} = {{$ }}"), [Sketch::sequence(items)])
    }

    /// A function from `Old.t` to `t`, which calls `itself` on the parts unless they are to stay old.
    fn conversion(&mut self, old: &Representation, new: &Representation, itself: &str) -> Sketch {
        let rebuilds = new.holds_old && self.chance(15);
        let convert = if rebuilds { "(fun s -> match s with Old.End -> Old.End | _ -> s)" } else { itself };
        let end = if new.holds_old && self.chance(10) { "Later (fun () -> Old.End)" } else { "End" };
        let thunk = &Layers(vec![Layer::Thunk]);
        let rest = self.transfer("r", &old.rest, &new.rest, convert);
        let later = self.transfer("k", thunk, thunk, convert);

        // Code that knows the type of the items is right only at the first instance.
        let Instance { item, has_parameter, .. } = self.instances[0].clone();
        let known = (!has_parameter || self.chance(30)).then(|| Entry::value("h", &item));
        let changes_items = known.is_some() && !self.is_faithful && self.chance(40);
        let (effect, item) = self.under(known, |maker| {
            let effect = match maker.below(7) {
                0 => Sketch::optional("(if $ < 2 then raise Stop else ()); ", [maker.pure(&Ty::Int)]),
                1 if !maker.is_faithful => Sketch::optional("$; ", [maker.expression(&Ty::Unit, 3)]),
                _ => Sketch::optional("print (show $); ", [maker.pure(&Ty::Int)]),
            };
            (effect, if changes_items { maker.expression(&item, 1) } else { Sketch::fixed("h", []) })
        });
        let more = format!("let h = {} in $let h = $ in More ({}, {rest})", old.item.unwrap("h"), new.item.wrap("h"));
        let arms = format!("Old.End -> {end} | Old.More (h, r) -> ({more}) | Old.Later k -> Later {later}");
        // The output then shows how many values were live.
        let announcement = Sketch::optional("print \"old\"; ", []);
        Sketch::fixed(&format!("fun old -> $match old with {arms}"), [announcement, effect, item])
    }

    /// Moves a part from its old layers to its new. Whatever comes to stand under a thunk is put off until after the
    /// update, and whatever opens a thunk now may call a client's closure.
    fn transfer(&mut self, part: &str, old: &Layers, new: &Layers, convert: &str) -> String {
        let converted = |part: &str| format!("({convert} {part})");
        match self.below(10) {
            0..5 if old == new && convert.is_empty() => part.to_owned(),
            0 => new.wrap(&converted(&old.unwrap(part))),
            1 => format!("(let s = {} in {})", old.unwrap(part), new.wrap(&converted("s"))),
            _ => format!("(let s = {} in {})", converted(&old.unwrap(part)), new.wrap("s")),
        }
    }

    /// A client's way to a value of the abstract type.
    pub fn abstract_value(&mut self, instance: &Instance, size: usize) -> Sketch {
        let (ty, n, (left, right)) = (&Ty::Abstract(instance.clone().into()), instance.number, self.split(size));
        let can_delay = instance.carrier == Carrier::None && (!self.is_faithful || ty.is_inert());
        match self.below(if size == 0 { 16 } else { 9 }) {
            _ if self.spare_leaves == 0 => Sketch::atom(ty, &ty.simplest()),
            0..2 if can_delay => {
                // A conversion may call the closure early, which must not show if it is to be faithful.
                let body = if self.is_faithful { self.pure(ty) } else { self.expression(ty, left + right) };
                let template =
                    self.pick([format!("T.delay{n} (fun () -> $)"), format!("T.delay{n} (fun () -> T.tail{n} $)")]);
                Sketch::form(ty, &template, [body])
            }
            2 => Sketch::form(ty, &format!("T.tail{n} $"), [self.expression(ty, left + right)]),
            0..9 => {
                let parts = [self.expression(&instance.item, left), self.expression(ty, right)];
                Sketch::form(ty, &format!("T.cons{n} $ $"), parts)
            }
            _ => Sketch::atom(ty, &ty.simplest()),
        }
    }

    /// An expression that has no effect and depends on none. One of no size only builds values and uses names.
    fn pure(&mut self, ty: &Ty) -> Sketch {
        let hidden = |entry: &Entry| match &entry.meaning {
            Meaning::Value(own) if own.is_inert() => entry.clone(),
            _ => Entry { meaning: Meaning::Hidden, ..entry.clone() },
        };
        let inert = self.scope.iter().map(hidden).collect();
        self.within(inert, |maker| maker.expression(ty, 0))
    }
}
