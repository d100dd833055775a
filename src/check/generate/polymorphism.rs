//! Polymorphic functions: bound by `let`, in the module `P`, and in updates, of which some are not general enough.

use super::Calculus;
use super::maker::{Entry, Maker, Meaning, NAMES, Scheme};
use super::sketch::Sketch;
use super::ty::Ty;

const FUNCTIONS: [(Scheme, &str); 5] = [
    (Scheme::Identity, "fun x -> x"),
    (Scheme::Identity, "fun y -> let x = (y, y) in snd x"),
    (Scheme::Constant, "fun x y -> x"),
    (Scheme::Constant, "fun z -> let y = z in fun z -> y"),
    (Scheme::Twice, "fun f x -> f (f x)"),
];

/// Each has only some instances of a scheme.
const NARROWER: [&str; 5] = [
    "fun x -> x + 1",
    "fun x -> if x then x else x",
    "fun x y -> if true then y else x",
    "fun x y -> y",
    "fun f x -> f (x + 0)",
];

const FIELDS: [(Scheme, &str); 3] = [(Scheme::Identity, "same"), (Scheme::Constant, "first"), (Scheme::Twice, "twice")];

impl Maker {
    pub fn polymorphic(&mut self, ty: &Ty, size: usize) -> Sketch {
        if self.is_polymorphic && self.chance(50) {
            return self.with_open_binders(ty, size);
        }
        let (scheme, function) = self.pick(FUNCTIONS);
        let (name, keyword) = (self.pick(NAMES), self.pick(["let", "let", "letrec"]));
        let entry = Entry { name: name.into(), meaning: Meaning::Polymorphic(scheme) };
        let body = self.under([entry], |maker| maker.expression(ty, size - 1));
        Sketch::form(ty, &format!("{keyword} {name} = {function} in $"), [body])
    }

    /// An identity that does something on the way, which may be to marshal or update among binders of open types.
    fn with_open_binders(&mut self, ty: &Ty, size: usize) -> Sketch {
        let [name, parameter, copy] = [(); 3].map(|()| self.pick(NAMES));
        let open = [parameter, copy].map(|name| Entry { name: name.into(), meaning: Meaning::Hidden });
        let (own, part) = (self.some_type(), self.below(size));
        let effect = self.under(open, |maker| maker.expression(&own, part));
        let result = match self.marks.last().copied() {
            Some(mark) if self.chance(25) => format!("unmarshal {mark} (marshal {mark} {copy})"),
            _ => copy.to_owned(),
        };
        let entry = Entry { name: name.into(), meaning: Meaning::Polymorphic(Scheme::Identity) };
        let body = self.under([entry], |maker| maker.expression(ty, size - part - 1));
        let function = format!("fun {parameter} -> let {copy} = {parameter} in let _ = $ in {result}");
        Sketch::form(ty, &format!("let {name} = {function} in $"), [effect, body])
    }

    /// Binds a function and uses it at two types, so that the program does not check monomorphically.
    pub fn at_two_types(&mut self, ty: &Ty, body: impl FnOnce(&mut Maker) -> Sketch) -> Sketch {
        let name = self.pick(NAMES);
        let body = self.under([Entry { name: name.into(), meaning: Meaning::Polymorphic(Scheme::Identity) }], body);
        Sketch::form(ty, &format!("let {name} = fun x -> x in let _u = fun () -> ({name} 1, {name} true) in $"), [body])
    }

    /// What an update offers for a function of this scheme.
    pub fn candidate(&mut self, scheme: Scheme) -> &'static str {
        if self.chance(35) { self.pick(NARROWER) } else { self.function_of(scheme) }
    }

    fn function_of(&mut self, scheme: Scheme) -> &'static str {
        let fitting: Vec<_> = FUNCTIONS.iter().filter(|(own, _)| *own == scheme).map(|(_, text)| *text).collect();
        fitting[self.below(fitting.len())]
    }

    pub fn has_polymorphic_module(&self) -> bool {
        self.is_polymorphic && self.recipe.has(Calculus::Modules)
    }

    pub fn polymorphic_module(&mut self) -> Sketch {
        let fields = FIELDS.map(|(scheme, name)| format!(" {name} = {},", self.function_of(scheme))).concat();
        self.scope.extend(
            FIELDS.map(|(scheme, name)| Entry { name: format!("P.{name}"), meaning: Meaning::Polymorphic(scheme) }),
        );
        Sketch::optional(&format!("module P^1 = {{{fields} }}\n"), [])
    }

    pub fn polymorphic_module_update(&mut self, version: usize) -> Sketch {
        let changed = self.below(FIELDS.len());
        let field = |(index, (scheme, name))| {
            format!(" {name} = {},", if index == changed { self.candidate(scheme) } else { self.function_of(scheme) })
        };
        let fields: String = FIELDS.into_iter().enumerate().map(field).collect();
        let verb = if self.replaces() && self.chance(50) { "replace module" } else { "module" };
        Sketch::optional(&format!("\n@update {verb} P^{version} = {{{fields} }}"), [])
    }
}
