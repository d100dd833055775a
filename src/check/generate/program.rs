//! A whole program: declarations, modules, threads or one expression, and waiting updates.

use super::maker::{Entry, Maker, Meaning, NAMES};
use super::sketch::Sketch;
use super::ty::Ty;
use super::{Calculus, Sample};

/// A module's name, and the name and type of each field.
#[derive(Clone)]
pub(super) struct Interface {
    pub name: &'static str,
    pub fields: Vec<(&'static str, Ty)>,
}

impl Interface {
    pub fn entries(&self) -> Vec<Entry> {
        self.fields.iter().map(|(field, ty)| Entry::global(format!("{}.{field}", self.name), ty)).collect()
    }
}

impl Maker {
    pub fn sample(mut self) -> Sample {
        let size = self.recipe.size / 4 + self.below(self.recipe.size * 3 / 4 + 1);
        let mut parts = self.data_declarations();
        if self.recipe.printing {
            self.scope.push(Entry::global("print".into(), &Ty::function(&Ty::String, &Ty::Unit)));
            self.scope.push(Entry::global("show".into(), &Ty::function(&Ty::Int, &Ty::String)));
        }
        if self.chance(self.given(Calculus::Io, 15)) {
            self.scope.push(Entry::global("read_line".into(), &Ty::function(&Ty::Unit, &Ty::String)));
        }
        if self.has_polymorphic_module() {
            parts.push(self.polymorphic_module());
        }
        let (mut modules, library) = (Vec::new(), self.scope.len());
        let abstraction = self.replaces().then(|| self.abstraction(&mut parts));
        for name in ["A", "B"].into_iter().take(self.given(Calculus::Modules, 1) * (1 + self.below(2))) {
            let interface = self.interface(name, 70);
            let outside = self.scope.clone();
            parts.push(self.module(&interface, 1));
            for (field, ty) in &interface.fields {
                self.scope.push(Entry::global(format!("{name}.{field}"), ty));
                if self.chance(35) {
                    self.scope.push(Entry::global(format!("{name}^1.{field}"), ty));
                }
            }
            modules.push((interface, outside));
        }
        let mut arguments = Vec::new();
        let threaded = self.recipe.parameters == 0 && self.chance(self.given(Calculus::Io, 50));
        let mut known = self.scope.clone();
        let sites_in_fields = if self.replaces() { std::mem::take(&mut self.update_sites) } else { Vec::new() };
        if self.replaces() {
            // Fields that the program does not reach are left for its updates to reach.
            let fields = known.split_off(library);
            known.extend(
                fields.into_iter().filter(|field| self.chance(if field.name.starts_with('T') { 80 } else { 25 })),
            );
        }
        parts.push(
            self.within(known, |maker| if threaded { maker.threads(size) } else { maker.main(size, &mut arguments) }),
        );

        if let Some(abstraction) = abstraction {
            self.update_sites.extend(sites_in_fields);
            parts.extend(self.mixed_updates(abstraction, modules.into_iter().map(|module| module.0).collect()));
        } else {
            parts.extend(self.updates(&modules));
        }
        let (higher_order, is_faithful) = (self.recipe.higher_order, self.is_faithful);
        Sample { sketch: Sketch::sequence(parts), arguments, higher_order, is_faithful }
    }

    /// Each is written for the program as it starts. A module comes with the scope outside it.
    fn updates(&mut self, modules: &[(Interface, Vec<Entry>)]) -> Vec<Sketch> {
        let mut updates = Vec::new();
        for (index, site) in std::mem::take(&mut self.update_sites).into_iter().take(4).enumerate() {
            let module = self.pick_from(modules).filter(|_| !self.recipe.has(Calculus::Update) || self.chance(40));
            updates.push(match module {
                _ if self.chance(8) => Sketch::optional("\n@update skip", []),
                _ if self.has_polymorphic_module() && self.chance(30) => self.polymorphic_module_update(index + 2),
                Some((mut interface, outside)) => self.module_update(&mut interface, outside, index + 2),
                None => self.rebinding_update(site),
            });
        }
        updates
    }

    fn main(&mut self, size: usize, arguments: &mut Vec<String>) -> Sketch {
        let higher_order = self.recipe.higher_order;
        let (mut header, mut parameters) = (String::new(), Vec::new());
        for name in NAMES.into_iter().cycle().take(self.recipe.parameters) {
            let ty = self.type_that(|ty| higher_order || ty.is_first_order());
            arguments.push(self.argument(&ty));
            header += &format!("fun ({name} : {ty}) -> ");
            parameters.push(Entry::value(name, &ty));
        }
        let ty = self.type_that(|ty| *ty != Ty::Unit && (higher_order || ty.is_first_order()));
        let (rounds, size) =
            if self.replaces() { (1 + self.below(3 + self.given(Calculus::Update, 2)), size / 3) } else { (0, size) };
        let rest = |maker: &mut Maker| maker.rounds(rounds, &ty, size, &|maker| maker.expression(&ty, size));
        let body = self.under(parameters, |maker| maker.opening(&ty, rest));
        Sketch::fixed(&format!("{header}$"), [body])
    }

    /// A few bindings, and a mark if there are marks, so that the body has something to use.
    fn opening(&mut self, ty: &Ty, body: impl FnOnce(&mut Maker) -> Sketch) -> Sketch {
        let count = self.below(3) + usize::from(self.recipe.rebinds());
        let marked =
            |maker: &mut Maker| if maker.recipe.has(Calculus::Marsh) { maker.mark(ty, body) } else { body(maker) };
        self.prelude(count, ty, 1, |maker| match maker.is_polymorphic && maker.chance(80) {
            true => maker.at_two_types(ty, marked),
            false => marked(maker),
        })
    }

    /// Each message has a sender and a receiver, and all threads take them in one order, so few programs deadlock.
    fn threads(&mut self, size: usize) -> Sketch {
        let carried = [("c", self.message_type()), ("d", self.message_type())];
        let declare = |(name, ty): &(&str, Ty)| Sketch::optional(&format!("channel {name} : Marsh {ty}\n"), []);
        let mut parts: Vec<_> = carried.iter().map(declare).collect();
        let count = 2 + self.below(2);
        let mut duties = vec![Vec::new(); count];
        for _ in 0..=self.below(3) {
            let (channel, sender) = (self.pick(carried.clone()), self.below(count));
            duties[sender].push((channel.clone(), true));
            duties[(sender + 1 + self.below(count - 1)) % count].push((channel, false));
        }
        let shared: Vec<_> = NAMES.into_iter().zip(self.usual.clone()).filter(|_| self.chance(50)).collect();
        for (index, duties) in duties.iter().enumerate() {
            let body = self.sharing(&shared, |maker| maker.mark(&Ty::Unit, |maker| maker.talk(duties, size / 4)));
            parts.push(Sketch::optional(&format!("thread t{index} {{ $ }}\n"), [body]));
        }
        Sketch::sequence(parts)
    }

    /// Code is what a replacement can make stale, so such programs often send a closure or a module's field.
    fn message_type(&mut self) -> Ty {
        if !self.replaces() || self.chance(35) {
            return self.some_type();
        }
        match self.pick_from(&self.scope.clone()).map(|entry| entry.meaning) {
            Some(Meaning::Global(ty @ Ty::Function(..))) if self.chance(70) => ty,
            _ => Ty::function(&Ty::Unit, &Ty::Int),
        }
    }

    /// Every thread binds the same names, each to its own value, so that what one sends another can rebind.
    fn sharing(&mut self, names: &[(&str, Ty)], body: impl FnOnce(&mut Maker) -> Sketch) -> Sketch {
        let Some(((name, ty), rest)) = names.split_first() else { return body(self) };
        let bound = self.introduction(ty, 1);
        self.bind((name, ty), bound, &Ty::Unit, |maker| maker.sharing(rest, body))
    }

    fn talk(&mut self, duties: &[((&str, Ty), bool)], size: usize) -> Sketch {
        let rounds = if self.replaces() { usize::from(duties.is_empty() || self.chance(25)) } else { 0 };
        self.rounds(rounds, &Ty::Unit, size, &|maker| maker.next_message(duties, size))
    }

    fn next_message(&mut self, duties: &[((&str, Ty), bool)], size: usize) -> Sketch {
        let unit = &Ty::Unit;
        let Some((((channel, ty), sends), rest)) = duties.split_first() else { return self.expression(unit, size / 2) };
        if !sends && self.replaces() {
            // What arrives stays in scope, so that later updates meet it.
            let received = format!("recv {channel} (fun _k -> unmarshal {} _k)", self.some_mark());
            let name = self.name_for(ty);
            return self.bind((name, ty), Sketch::form(ty, &received, []), unit, |maker| maker.talk(rest, size));
        }
        let (alias, channel) = self.pick([(format!("let _c = {channel} in "), "_c"), (String::new(), channel)]);
        let first = if *sends {
            let package = self.expression(&Ty::Marsh(ty.clone().into()), size);
            Sketch::form(unit, &format!("{alias}send {channel} $"), [package])
        } else {
            let handler = Sketch::fixed("(fun _k -> $)", [self.open("_k", ty, unit, size)]);
            let template = self.pick([format!("recv {channel} $"), format!("let _g = $ in recv {channel} _g")]);
            Sketch::form(unit, &format!("{alias}{template}"), [handler])
        };
        Sketch::form(unit, "$; $", [first, self.talk(rest, size)])
    }

    /// The field `x`, each other name of the pool with this chance, and among replacements a procedure `g`.
    pub fn interface(&mut self, name: &'static str, percent: usize) -> Interface {
        let mut fields: Vec<_> = NAMES.into_iter().zip(self.usual.clone()).collect();
        fields.retain(|(name, ty)| ty.has_literals() && (*name == "x" || self.chance(percent)));
        fields.extend(self.replaces().then(|| ("g", Ty::function(&Ty::Unit, &Ty::Int))));
        Interface { name, fields }
    }

    /// A field may use those before it, so none loops.
    pub fn fields(&mut self, interface: &Interface) -> Vec<Sketch> {
        let (module, depth) = (interface.name, self.scope.len());
        let mut fields = Vec::new();
        for (name, ty) in &interface.fields {
            let (annotation, size) = (self.annotation(ty), self.below(6));
            let value = match ty {
                Ty::Function(from, to) if self.replaces() && self.chance(60) => {
                    Sketch::form(ty, &format!("fun (_ : {from}) -> $"), [self.field_binding(to, size)])
                }
                _ => self.value(ty, size),
            };
            fields.push(Sketch::optional(&format!(" {name}$ = $,"), [annotation, value]));
            self.scope.extend([Entry::global((*name).into(), ty), Entry::global(format!("{module}.{name}"), ty)]);
        }
        self.scope.truncate(depth);
        fields
    }

    fn module(&mut self, interface: &Interface, version: usize) -> Sketch {
        let fields = Sketch::sequence(self.fields(interface));
        Sketch::optional(&format!("module {}^{version} = {{$ }}\n", interface.name), [fields])
    }

    /// A new version. Some drop a field or change its type, which is accepted only if nothing reaches it.
    pub fn module_update(&mut self, interface: &mut Interface, outside: Vec<Entry>, version: usize) -> Sketch {
        let changed = self.below(interface.fields.len());
        match self.below(10) {
            0 if interface.fields.len() > 1 => drop(interface.fields.remove(changed)),
            1..4 => interface.fields[changed].1 = self.type_that(Ty::has_literals),
            _ => {}
        }
        let version = if self.chance(5) { 1 } else { version };
        Sketch::optional("\n@update $", [self.within(outside, |maker| maker.module(interface, version))])
    }
}
