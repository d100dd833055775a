//! Runs that take several updates in a row, and the mixture of updates that waits for them.

use super::Calculus;
use super::abstraction::Abstraction;
use super::maker::{Entry, Maker, Meaning};
use super::program::Interface;
use super::sketch::Sketch;
use super::ty::Ty;

const MOST_UPDATES: usize = 6;

impl Maker {
    /// Rounds of binding some names, updating, and printing something of what is in scope; and then the body.
    pub fn rounds(&mut self, count: usize, ty: &Ty, size: usize, body: &dyn Fn(&mut Maker) -> Sketch) -> Sketch {
        let Some(later) = count.checked_sub(1) else { return body(self) };
        if self.chance(45) {
            let (own, part) = (self.some_type(), self.below(size + 1));
            let (name, bound) = (self.name_for(&own), self.expression(&own, part));
            return self.bind((name, &own), bound, ty, |maker| maker.rounds(count, ty, size, body));
        }
        self.update_sites.push(self.scope.clone());
        let seen = if later == 0 || self.chance(30) { self.observation() } else { Sketch::fixed("", []) };
        Sketch::form(ty, "$$$", [Sketch::optional("update; ", []), seen, self.rounds(later, ty, size, body)])
    }

    /// Prints a number that depends on most of the names in scope. The others may be dead.
    fn observation(&mut self) -> Sketch {
        let mut sum = Sketch::atom(&Ty::Int, "0");
        for (index, Entry { name, meaning }) in self.scope.clone().into_iter().enumerate() {
            if let Meaning::Value(own) = meaning
                && self.is_visible(index)
                && self.leads_to(&own, &Ty::Int)
                && self.chance(75)
            {
                let number = self.take_apart(Sketch::atom(&own, &name), &own, &Ty::Int, 0);
                sum = Sketch::form(&Ty::Int, "$ + $", [sum, number]);
            }
        }
        Sketch::optional("print (show $); ", [sum])
    }

    /// A function that uses a value made outside it.
    pub fn closure(&mut self, parameter: &Ty, result: &Ty, size: usize) -> Sketch {
        let held = (0..4).map(|_| self.new_type(2)).collect::<Vec<_>>();
        let Some(held) = held.into_iter().find(|held| self.leads_to(held, result)) else {
            return self.function(parameter, result, size);
        };
        let (ty, bound) = (&Ty::function(parameter, result), self.expression(&held, size / 2));
        self.bind(("_c", &held), bound, ty, |maker| {
            let body = maker.take_apart(Sketch::atom(&held, "_c"), &held, result, 0);
            Sketch::form(ty, &format!("fun (_ : {parameter}) -> $"), [body])
        })
    }

    /// Binds a field of a plain module, or the result of calling one. The binder has no annotation, so a module update
    /// can change its type.
    pub fn field_binding(&mut self, ty: &Ty, size: usize) -> Sketch {
        let field = |entry: &Entry| match &entry.meaning {
            Meaning::Global(own) if entry.name.starts_with(['A', 'B']) => Some((entry.name.clone(), own.clone())),
            _ => None,
        };
        let fields: Vec<_> = self.scope.iter().filter_map(field).collect();
        // Of two fields it takes the later, which may use the earlier.
        let chosen = self.below(fields.len()).max(self.below(fields.len()));
        let Some((field, own)) = fields.get(chosen) else { return self.expression(ty, size) };
        let goal = if let Ty::Function(_, result) = own { result } else { own };
        let (name, bound) = (self.name_for(goal), self.take_apart(Sketch::atom(own, field), own, goal, 0));
        Sketch::form(ty, &format!("let {name} = $ in $"), [bound, self.knowing(name, goal, ty, size / 2)])
    }

    /// Each is written for the fields that those before it would leave, including some that the program never names.
    pub fn mixed_updates(&mut self, mut abstraction: Abstraction, mut modules: Vec<Interface>) -> Vec<Sketch> {
        let sites = std::mem::take(&mut self.update_sites);
        let (mut updates, mixed) = (Vec::new(), self.given(Calculus::Update, 1));
        for (version, site) in (2..).zip(sites.iter().take(MOST_UPDATES)) {
            updates.push(match self.below(6 + 14 * mixed) {
                _ if self.has_polymorphic_module() && !self.is_faithful && self.chance(15) => {
                    self.polymorphic_module_update(version)
                }
                0..6 => self.replacement(&mut abstraction, version),
                6 => self.version_beside(&mut abstraction, version),
                7..13 => {
                    // The first has the most clients.
                    let chosen = usize::from(modules.len() > 1 && self.chance(25));
                    self.next_version(&mut modules[chosen], version)
                }
                _ => {
                    let is_new = |field: &&Entry| site.iter().all(|known| known.name != field.name);
                    let only_new = self.chance(60);
                    let fields = self.scope.iter().filter(|field| !only_new || is_new(field));
                    let binders = site.iter().filter(|entry| !matches!(entry.meaning, Meaning::Global(_)));
                    self.rebinding_update(fields.chain(binders).cloned().collect())
                }
            });
        }
        updates.into_iter().map(Sketch::skippable).collect()
    }

    /// A module sees only what comes before it, so no field loops.
    fn next_version(&mut self, interface: &mut Interface, version: usize) -> Sketch {
        let prefix = format!("{}.", interface.name);
        let place = self.scope.iter().position(|entry| entry.name.starts_with(&prefix)).unwrap_or(0);
        for (_, ty) in &mut interface.fields {
            if self.chance(25) {
                *ty = self.type_that(Ty::has_literals);
            }
        }
        let update = self.module_update(interface, self.scope[..place].to_vec(), version);
        self.scope.retain(|entry| !entry.name.starts_with(&prefix));
        self.scope.splice(place..place, interface.entries());
        update
    }
}
