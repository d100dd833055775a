//! The forms that bind names: functions, `let` and `letrec`.

use super::Calculus;
use super::maker::{Entry, Maker, Meaning};
use super::sketch::Sketch;
use super::ty::Ty;

/// What the functions of one `letrec` have in common.
struct Descent {
    names: Vec<&'static str>,
    counter: &'static str,
    parameter: Ty,
    /// The name and type of the first item, if the parameter is a list.
    head: Option<(&'static str, Ty)>,
    result: Ty,
}

impl Maker {
    pub fn function(&mut self, parameter: &Ty, result: &Ty, size: usize) -> Sketch {
        let ty = Ty::function(parameter, result);
        match parameter {
            Ty::Unit if self.chance(50) => Sketch::form(&ty, "fun () -> $", [self.expression(result, size)]),
            Ty::Pair(a, b) if !parameter.has_record() && self.chance(25) => {
                let (first, second) = self.two_names(a, b);
                let body = self.under([Entry::value(first, a)], |maker| maker.knowing(second, b, result, size));
                Sketch::form(&ty, &format!("fun ({first}, {second}) -> $"), [body])
            }
            _ => {
                let name = self.name_for(parameter);
                let annotation = self.annotation(parameter);
                Sketch::form(
                    &ty,
                    &format!("fun ({name}$) -> $"),
                    [annotation, self.knowing(name, parameter, result, size)],
                )
            }
        }
    }

    fn two_names(&mut self, a: &Ty, b: &Ty) -> (&'static str, &'static str) {
        let (first, second) = (self.name_for(a), self.name_for(b));
        (first, if first == second { "_w" } else { second })
    }

    /// `let name = bound in body`, where `body` is made with the name in scope.
    pub fn bind(
        &mut self,
        entry: (&str, &Ty),
        bound: Sketch,
        ty: &Ty,
        body: impl FnOnce(&mut Maker) -> Sketch,
    ) -> Sketch {
        let annotation = self.annotation(entry.1);
        let body = self.under([Entry::value(entry.0, entry.1)], body);
        Sketch::form(ty, &format!("let {}$ = $ in $", entry.0), [annotation, bound, body])
    }

    pub fn binding(&mut self, ty: &Ty, size: usize) -> Sketch {
        let (name, own) = if self.chance(self.given(Calculus::Io, 10)) {
            self.pick([("print", Ty::function(&Ty::String, &Ty::Unit)), ("show", Ty::function(&Ty::Int, &Ty::String))])
        } else {
            let own = self.some_type();
            (self.name_for(&own), own)
        };
        let first = self.below(size.div_ceil(2));
        let bound = self.expression(&own, first);
        self.bind((name, &own), bound, ty, |maker| maker.expression(ty, size - first - 1))
    }

    pub fn with_cell(&mut self, ty: &Ty, size: usize) -> Sketch {
        let cell = Ty::Ref(self.some_type().into());
        let (name, bound) = (self.name_for(&cell), self.introduction(&cell, size / 4));
        self.bind((name, &cell), bound, ty, |maker| maker.expression(ty, size - size / 4 - 1))
    }

    /// Calls a function on its own result, so that copies of its binders end up inside each other.
    /// Where there are marks, the function carries one.
    pub fn reentry(&mut self, ty: &Ty, size: usize) -> Sketch {
        let own = Ty::function(ty, ty);
        let closure = |maker: &mut Maker| maker.prelude(1, &own, 1, |maker| maker.function(ty, ty, size / 2));
        let has_mark = self.recipe.has(Calculus::Marsh);
        let name = self.name_for(&own);
        let bound = if has_mark { self.mark(&own, closure) } else { self.expression(&own, size * 2 / 3) };
        self.bind((name, &own), bound, ty, |maker| {
            let inner = Sketch::form(ty, &format!("{name} $"), [maker.expression(ty, size / 4)]);
            Sketch::form(ty, &format!("{name} $"), [inner])
        })
    }

    /// A `letrec` that counts down, or walks down a list. If it has several functions, each calls the next.
    pub fn recursion(&mut self, ty: &Ty, size: usize) -> Sketch {
        let over_list = self.chance(self.given(Calculus::Data, 50));
        let item = self.type_that(|ty| !ty.has_record());
        let parameter = if over_list { Ty::List(item.clone().into()) } else { Ty::Int };
        let result = if self.chance(60) { ty.clone() } else { self.some_type() };
        let own = Ty::function(&parameter, &result);
        let (name, counter) = self.two_names(&own, &parameter);
        let head = Some(self.name_for(&item)).filter(|head| *head != counter).unwrap_or("_h");
        let mut names = vec![name];
        for (other, percent) in [("g", 50), ("h", 15)] {
            if self.elaborates(percent) {
                names.insert(self.below(names.len() + 1), other);
            }
        }
        let descent = Descent { names, counter, parameter, head: over_list.then_some((head, item)), result };
        let Descent { names, parameter, result, .. } = &descent;

        let callees = names.iter().cycle().skip(1).take(names.len());
        let functions: Vec<_> = callees.map(|callee| self.descend(&descent, callee, size / names.len())).collect();
        let call = |maker: &mut Maker| match result == ty && maker.chance(60) {
            true => Sketch::form(ty, &format!("{name} $"), [maker.expression(parameter, size / 4)]),
            false => maker.expression(ty, size / 2),
        };
        let body = self.under(names.iter().map(|name| Entry::value(name, &own)), |maker| {
            match names.len() > 1 && maker.chance(maker.given(Calculus::Update, 60)) {
                true => maker.updated(ty, call),
                false => call(maker),
            }
        });
        let definitions: Vec<_> = names.iter().map(|name| format!("{name}$ = fun {counter} -> $")).collect();
        let holes = functions.into_iter().flat_map(|function| [self.annotation(&own), function]);
        Sketch::form(ty, &format!("letrec {} in $", definitions.join(" and ")), holes.chain([body]).collect::<Vec<_>>())
    }

    /// The body of one function of a `letrec`.
    fn descend(&mut self, descent: &Descent, callee: &str, size: usize) -> Sketch {
        let Descent { names, counter, parameter, head, result } = descent;
        let entries = |meaning: Meaning| {
            let functions = names.iter().map(move |&name| Entry { name: name.into(), meaning: meaning.clone() });
            functions.chain([Entry::value(counter, parameter)])
        };
        let base = self.under(entries(Meaning::Hidden), |maker| maker.expression(result, size / 6));
        let argument = match head {
            Some(_) => (*counter).into(),
            None => format!("({counter} {})", self.pick(["- 1", "/ 2"])),
        };
        let call = Sketch::form(result, &format!("{callee} {argument}"), []);
        let recursive = Meaning::Recursive { result: result.clone(), argument, uses: self.scope.len() + names.len() };
        let inside = entries(recursive).chain(head.iter().map(|(head, item)| Entry::value(head, item)));
        let step = self.under(inside, |maker| match maker.name_for(result) {
            _ if head.as_ref().is_some_and(|(head, _)| *head == callee) => maker.expression(result, size / 3),
            _ if maker.chance(15) => call,
            _ if maker.chance(30) => maker.expression(result, size / 3),
            rest => maker.bind((rest, result), call, result, |maker| maker.expression(result, size / 3)),
        });
        let test = match head {
            Some((head, _)) => format!("match {counter} with [] -> $ | {head} :: {counter} -> $"),
            // A package carries the packages bound before it, so marshalling in a loop doubles the term each time round.
            None if self.recipe.has(Calculus::Marsh) => format!("if {counter} < 1 || {counter} > 2 then $ else $"),
            None => format!("if {counter} < 1 then $ else $"),
        };
        Sketch::form(result, &test, [base, step])
    }
}
