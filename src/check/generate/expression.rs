//! An expression of a given type: the choice of a form, uses of names, and the forms that bind nothing.

use super::Calculus;
use super::maker::{Maker, Meaning, Scheme};
use super::sketch::Sketch;
use super::ty::Ty;

type Production = fn(&mut Maker, &Ty, usize) -> Sketch;

impl Maker {
    pub fn expression(&mut self, ty: &Ty, size: usize) -> Sketch {
        if size == 0 {
            let Some(fewer) = self.spare_leaves.checked_sub(1) else { return self.literal(ty) };
            self.spare_leaves = fewer;
            return if self.chance(80) { self.use_of_name(ty, 0) } else { self.introduction(ty, 0) };
        }
        // A program with replacements has most of its `update`s in `rounds`.
        let updates =
            if self.replaces() { 4 } else { self.given(Calculus::Update, 8).max(self.given(Calculus::Modules, 8)) };
        let effects = self.given(Calculus::Store, 6) + if self.recipe.printing { 5 } else { 0 };
        let production = self.weighted::<Production, 18>([
            (if size < 6 { 16 } else { 5 }, Maker::use_of_name),
            (10, Maker::introduction),
            (12, Maker::binding),
            (3, Maker::recursion),
            (if self.recipe.rebinds() { 5 * usize::from(self.is_polymorphic) } else { 2 }, Maker::polymorphic),
            (2 + self.given(Calculus::Marsh, 2), Maker::reentry),
            (6, Maker::application),
            (3, Maker::projection),
            (3, Maker::conditional),
            (1 + effects, Maker::sequence),
            (self.given(Calculus::Marsh, 4), Maker::marked),
            (self.given(Calculus::Marsh, 3), Maker::unmarshal),
            (self.given(Calculus::Marsh, 6), Maker::round_trip),
            (updates, Maker::after_update),
            (self.given(Calculus::Data, 10), Maker::matching),
            (self.given(Calculus::Exceptions, 6), Maker::handling),
            (self.given(Calculus::Exceptions, if self.handlers > 0 { 12 } else { 1 }), Maker::raising),
            (self.given(Calculus::Store, 3), Maker::with_cell),
        ]);
        production(self, ty, size)
    }

    /// A name in scope, taken apart as far as it takes to get the type.
    pub fn use_of_name(&mut self, ty: &Ty, size: usize) -> Sketch {
        let fits = |&index: &usize| match &self.scope[index].meaning {
            Meaning::Value(own) | Meaning::Global(own) => self.leads_to(own, ty),
            Meaning::Recursive { result, uses, .. } => self.leads_to(result, ty) && self.is_visible(*uses),
            Meaning::Polymorphic(_) => size > 0,
            Meaning::Hidden => false,
        };
        let mut usable: Vec<_> = (0..self.scope.len()).filter(fits).filter(|&index| self.is_visible(index)).collect();
        // An argument that calls a function needs an argument in turn, so such chains are cut short.
        if size == 0 && self.chance(45) {
            usable.retain(
                |&at| matches!(&self.scope[at].meaning, Meaning::Value(own) | Meaning::Global(own) if own == ty),
            );
        }
        let Some(index) = self.pick_from(&usable) else { return self.introduction(ty, size) };
        let (name, size) = (self.scope[index].name.clone(), size.saturating_sub(1));
        match self.scope[index].meaning.clone() {
            Meaning::Value(own) | Meaning::Global(own) => self.take_apart(Sketch::atom(&own, &name), &own, ty, size),
            Meaning::Recursive { result, argument, .. } => {
                self.take_apart(Sketch::form(&result, &format!("{name} {argument}"), []), &result, ty, size)
            }
            Meaning::Polymorphic(scheme) => {
                let parameters = match scheme {
                    Scheme::Identity => vec![ty.clone()],
                    Scheme::Constant => vec![ty.clone(), self.some_type()],
                    Scheme::Twice => vec![Ty::function(ty, ty), ty.clone()],
                };
                let arguments: Vec<_> = parameters.iter().map(|ty| self.expression(ty, size / 2)).collect();
                Sketch::form(ty, &format!("{name}{}", " $".repeat(arguments.len())), arguments)
            }
            Meaning::Hidden => self.introduction(ty, size),
        }
    }

    /// Whether taking apart a value of type `from` can give a `goal`.
    pub fn leads_to(&self, from: &Ty, goal: &Ty) -> bool {
        from == goal
            || match from {
                Ty::Pair(a, b) | Ty::Record(a, b) => self.leads_to(a, goal) || self.leads_to(b, goal),
                Ty::Function(_, a) | Ty::Marsh(a) | Ty::Ref(a) => self.leads_to(a, goal),
                Ty::List(a) | Ty::Option(a) => self.replaces() && self.leads_to(a, goal),
                Ty::Abstract(instance) => *goal == Ty::Int || self.leads_to(&instance.item, goal),
                _ => false,
            }
    }

    pub fn take_apart(&mut self, whole: Sketch, from: &Ty, goal: &Ty, size: usize) -> Sketch {
        let (ty, template, mut holes): (&Ty, _, _) = match from {
            _ if from == goal => return whole,
            Ty::Pair(a, b) | Ty::Record(a, b) => {
                let first = self.leads_to(a, goal) && (!self.leads_to(b, goal) || self.chance(50));
                let words = if matches!(from, Ty::Pair(..)) { ["snd $", "fst $"] } else { ["$.b", "$.a"] };
                (if first { a } else { b }, words[usize::from(first)].to_owned(), vec![])
            }
            Ty::Function(parameter, result) => {
                let plain = size == 0 && self.chance(40);
                let argument = if plain { self.literal(parameter) } else { self.expression(parameter, size / 2) };
                (result, "$ $".to_owned(), vec![argument])
            }
            Ty::Marsh(inside) => (inside, format!("unmarshal {} $", self.some_mark()), vec![]),
            Ty::Ref(inside) => (inside, "!$".to_owned(), vec![]),
            Ty::List(item) | Ty::Option(item) => {
                let pattern = if matches!(from, Ty::List(_)) { "_i :: _" } else { "Some _i" };
                let found = self.take_apart(Sketch::atom(item, "_i"), item, goal, size / 2);
                (goal, format!("match $ with {pattern} -> $ | _ -> {}", goal.simplest()), vec![found])
            }
            Ty::Abstract(instance) if self.leads_to(&instance.item, goal) && (*goal != Ty::Int || self.chance(40)) => {
                let (item, n) = (&instance.item, instance.number);
                (item, format!("T.head{n} $ {}", item.simplest()), vec![])
            }
            Ty::Abstract(instance) => {
                let weigh = self.function(&instance.item, goal, size / 2);
                (goal, format!("T.sum{} $ $", instance.number), vec![weigh])
            }
            _ => return whole,
        };
        holes.insert(0, whole);
        self.take_apart(Sketch::form(ty, &template, holes), ty, goal, size / 2)
    }

    /// A closed term, with nothing to compute if the type is first-order.
    pub fn literal(&mut self, ty: &Ty) -> Sketch {
        let (scope, marks) = (std::mem::take(&mut self.scope), std::mem::take(&mut self.marks));
        let literal = self.value(ty, 2);
        (self.scope, self.marks) = (scope, marks);
        literal
    }

    /// A constant, a function, or data made of such, where the type has any.
    pub fn value(&mut self, ty: &Ty, size: usize) -> Sketch {
        let text = match ty {
            Ty::Int if self.chance(3) => self.pick(["(-1)", "(-7)", "6", "12"]),
            Ty::Int => self.pick(["0", "1", "1", "2", "2", "3", "4", "5"]),
            Ty::Bool => self.pick(["true", "false"]),
            Ty::String => self.pick(["\"\"", "\"a\"", "\"b\"", "\"c\"", "\"λ \\\"\\n\""]),
            Ty::Unit => "()",
            _ => return self.structure(ty, size, Maker::value),
        };
        Sketch::atom(ty, text)
    }

    /// The form that makes values of the type.
    pub fn introduction(&mut self, ty: &Ty, size: usize) -> Sketch {
        let (left, right) = self.split(size);
        let (template, operands) = match ty {
            Ty::Int | Ty::Bool | Ty::String | Ty::Unit if size == 0 => return self.value(ty, 0),
            Ty::Int if self.chance(self.given(Calculus::Exceptions, 10) + 5) => {
                (self.pick(["$ / $", "$ % $"]), Ty::Int)
            }
            Ty::Int => (self.pick(["$ + $", "$ + $", "$ - $", "$ * $", "-$ + $"]), Ty::Int),
            Ty::Bool if self.elaborates(30) => return self.equality(size),
            Ty::Bool if self.chance(25) => (self.pick(["$ && $", "$ || $", "not $ = not $"]), Ty::Bool),
            // The `++` settles the type, which would otherwise be taken for `int`.
            Ty::Bool if self.chance(15) => (self.pick(["$ ++ \"a\" = $", "$ ++ \"\" < $"]), Ty::String),
            Ty::Bool => (self.pick(["$ = $", "$ <> $", "$ < $", "$ <= $", "$ > $", "$ >= $"]), Ty::Int),
            Ty::String => ("$ ++ $", Ty::String),
            Ty::Unit => return self.effect(size),
            Ty::Function(parameter, result) if size > 0 && self.replaces() && self.chance(50) => {
                return self.closure(parameter, result, size);
            }
            _ => return self.structure(ty, size, Maker::expression),
        };
        Sketch::form(ty, template, [self.expression(&operands, left), self.expression(&operands, right)])
    }

    fn structure(&mut self, ty: &Ty, size: usize, part: Production) -> Sketch {
        let (left, right) = self.split(size);
        let empty = self.chance(if size == 0 { 60 } else { 10 });
        match ty {
            Ty::Function(parameter, result) => self.function(parameter, result, left + right),
            Ty::Pair(a, b) => Sketch::form(ty, "$, $", [part(self, a, left), part(self, b, right)]),
            Ty::Record(a, b) if self.chance(30) => {
                Sketch::form(ty, "{b = $, a = $}", [part(self, b, left), part(self, a, right)])
            }
            Ty::Record(a, b) => Sketch::form(ty, "{a = $, b = $}", [part(self, a, left), part(self, b, right)]),
            Ty::Marsh(inside) => self.marshal(inside, left + right),
            Ty::Abstract(instance) => self.abstract_value(instance, size),
            Ty::Ref(inside) => Sketch::form(ty, "ref $", [part(self, inside, left + right)]),
            Ty::List(item) if !empty => Sketch::form(ty, "$ :: $", [part(self, item, left), part(self, ty, right)]),
            Ty::Option(inside) if !empty => Sketch::form(ty, "Some $", [part(self, inside, left + right)]),
            Ty::Tree if !empty && size > 0 => Sketch::form(
                ty,
                "Node ($, $, $)",
                [part(self, ty, left), part(self, &Ty::Int, 0), part(self, ty, right)],
            ),
            _ => Sketch::atom(ty, &ty.simplest()),
        }
    }

    fn application(&mut self, ty: &Ty, size: usize) -> Sketch {
        let (parameter, (left, right)) = (self.some_type(), self.split(size));
        Sketch::form(
            ty,
            "$ $",
            [self.expression(&Ty::function(&parameter, ty), left), self.expression(&parameter, right)],
        )
    }

    fn projection(&mut self, ty: &Ty, size: usize) -> Sketch {
        let other = self.some_type();
        let (template, pair) = self.pick([("fst $", Ty::pair(ty, &other)), ("snd $", Ty::pair(&other, ty))]);
        Sketch::form(ty, template, [self.expression(&pair, size - 1)])
    }

    fn conditional(&mut self, ty: &Ty, size: usize) -> Sketch {
        let (yes, no) = self.split(size - size / 3);
        let test = self.expression(&Ty::Bool, size / 3);
        Sketch::form(ty, "if $ then $ else $", [test, self.expression(ty, yes), self.expression(ty, no)])
    }

    fn sequence(&mut self, ty: &Ty, size: usize) -> Sketch {
        Sketch::form(ty, "$; $", [self.effect(size / 3), self.expression(ty, size - size / 3 - 1)])
    }

    /// Something of type `unit`: a write or a `print`, if there can be one.
    fn effect(&mut self, size: usize) -> Sketch {
        let size = size.saturating_sub(1);
        let cell = |index: usize| match &self.scope[index].meaning {
            Meaning::Value(Ty::Ref(inside)) if self.is_visible(index) => Some(inside.clone()),
            _ => None,
        };
        let cells: Vec<_> = (0..self.scope.len()).filter_map(cell).collect();
        match self.pick_from(&cells) {
            Some(inside) if !self.recipe.printing || self.chance(65) => {
                let cell = self.expression(&Ty::Ref(inside.clone()), size / 3);
                Sketch::form(&Ty::Unit, "$ := $", [cell, self.expression(&inside, size - size / 3)])
            }
            _ if self.recipe.printing => {
                let (template, ty) = self.pick([("print $", Ty::String), ("print (show $)", Ty::Int)]);
                Sketch::form(&Ty::Unit, template, [self.expression(&ty, size)])
            }
            _ => self.expression(&Ty::Unit, size),
        }
    }
}
