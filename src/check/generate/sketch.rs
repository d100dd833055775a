//! Source text as a tree, so that it can be shrunk: `let x = $ in $`, with a sketch for each `$`.

use super::ty::Ty;
use std::rc::Rc;

#[derive(Clone)]
pub(super) struct Sketch(Rc<Node>);

struct Node {
    template: Rc<str>,
    holes: Vec<Sketch>,
    role: Role,
}

#[derive(Clone)]
enum Role {
    Expression(Ty),
    /// A declaration, thread, field, arm or update, which may be left out.
    Optional,
    /// An update that may become `skip`, so that those after it keep their places.
    Skippable,
    Fixed,
}

/// The way from the root to a part: which hole to enter at each level.
type Route = Vec<usize>;

impl Sketch {
    fn new(role: Role, template: &str, holes: Vec<Sketch>) -> Sketch {
        Sketch(Rc::new(Node { template: template.into(), holes, role }))
    }

    /// An expression that needs no parentheses.
    pub fn atom(ty: &Ty, text: &str) -> Sketch {
        Sketch::new(Role::Expression(ty.clone()), text, Vec::new())
    }

    pub fn form(ty: &Ty, template: &str, holes: impl Into<Vec<Sketch>>) -> Sketch {
        Sketch::new(Role::Expression(ty.clone()), &format!("({template})"), holes.into())
    }

    pub fn optional(template: &str, holes: impl Into<Vec<Sketch>>) -> Sketch {
        Sketch::new(Role::Optional, template, holes.into())
    }

    pub fn skippable(update: Sketch) -> Sketch {
        Sketch::new(Role::Skippable, "$", vec![update])
    }

    pub fn fixed(template: &str, holes: impl Into<Vec<Sketch>>) -> Sketch {
        Sketch::new(Role::Fixed, template, holes.into())
    }

    pub fn sequence(parts: Vec<Sketch>) -> Sketch {
        Sketch::fixed(&"$".repeat(parts.len()), parts)
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        self.write(&mut text);
        text
    }

    fn write(&self, text: &mut String) {
        let mut holes = self.0.holes.iter();
        for piece in self.0.template.split('$') {
            text.push_str(piece);
            holes.next().inspect(|hole| hole.write(text));
        }
    }

    /// Every shrink lowers this, so shrinking ends.
    fn weight(&self) -> usize {
        let own = match &*self.0.template {
            "" => 0,
            "0" => 1,
            "true" | "\"\"" | "()" | "[]" => 2,
            template => 2 + template.len(),
        };
        own + self.0.holes.iter().map(Sketch::weight).sum::<usize>()
    }

    /// This sketch and all inside it, outermost first.
    pub fn parts(&self) -> Vec<(Route, Sketch)> {
        let mut parts = vec![(Route::new(), self.clone())];
        let mut next = 0;
        while let Some((route, part)) = parts.get(next).cloned() {
            let holes = part.0.holes.iter().enumerate();
            parts.extend(holes.map(|(index, hole)| ([&route[..], &[index]].concat(), hole.clone())));
            next += 1;
        }
        parts
    }

    pub fn with(&self, route: &[usize], part: &Sketch) -> Sketch {
        let Some((&first, rest)) = route.split_first() else { return part.clone() };
        let mut holes = self.0.holes.clone();
        holes[first] = holes[first].with(rest, part);
        Sketch::new(self.0.role.clone(), &self.0.template, holes)
    }

    /// What might stand in its place, smallest first. Some of these will not type-check there.
    pub fn smaller(&self) -> Vec<Sketch> {
        let mut smaller = match &self.0.role {
            Role::Fixed => Vec::new(),
            Role::Optional => vec![Sketch::fixed("", [])],
            Role::Skippable => vec![Sketch::fixed("", []), Sketch::optional("\n@update skip", [])],
            Role::Expression(ty) => {
                let inside = self.parts().into_iter().map(|(_, part)| part);
                let constants = [Sketch::atom(&Ty::Int, "0"), Sketch::atom(ty, &ty.simplest())];
                inside.filter(|part| matches!(part.0.role, Role::Expression(_))).chain(constants).collect()
            }
        };
        let weight = self.weight();
        smaller.retain(|part| part.weight() < weight);
        smaller.sort_by_cached_key(Sketch::weight);
        smaller.dedup_by_key(|part| part.text());
        smaller
    }
}
