//! Patterns, `match`, equality on data, `raise` and `try`.

use super::Calculus;
use super::maker::{Entry, Maker};
use super::sketch::Sketch;
use super::ty::Ty;

impl Maker {
    pub fn data_declarations(&mut self) -> Vec<Sketch> {
        // The program's own `option`, if it has one, hides the built-in one.
        let skipped = usize::from(self.elaborates(70));
        let all = [
            (Calculus::Data, "type 'a option = None | Some of 'a in\n".to_owned()),
            (Calculus::Data, "type tree = Leaf | Node of tree * int * tree in\n".to_owned()),
            (Calculus::Exceptions, "exception Stop in\n".to_owned()),
            (Calculus::Exceptions, "exception Code of int in\n".to_owned()),
            (Calculus::Exceptions, format!("exception Carry of {} in\n", self.carried())),
        ];
        all.iter()
            .skip(skipped)
            .filter(|(calculus, _)| self.recipe.has(*calculus))
            .map(|(_, text)| Sketch::optional(text, []))
            .collect()
    }

    /// What the exception `Carry` holds: a function, so that it needs the bindings that it leaves.
    fn carried(&self) -> Ty {
        self.usual.last().cloned().unwrap_or(Ty::Int)
    }

    pub fn matching(&mut self, ty: &Ty, size: usize) -> Sketch {
        let own = self.type_that(|ty| !matches!(ty, Ty::Function(..) | Ty::Marsh(_) | Ty::Ref(_) | Ty::Unit));
        let subject = self.expression(&own, size / 3);
        let count = 1 + self.below(3);
        let arms = |maker: &mut Maker, subject| {
            let share = size * 2 / 3 / (count + 1);
            let mut arms: Vec<_> =
                (0..count).map(|_| maker.arm(ty, share, true, |maker, bound| maker.pattern(&own, 3, bound))).collect();
            if maker.chance(92) {
                arms.push(maker.arm(ty, share, false, |maker, bound| maker.pattern(&own, 0, bound)));
            }
            Sketch::form(ty, "match $ with$", [subject, Sketch::sequence(arms)])
        };
        if own.has_record() {
            self.bind(("_r", &own), subject, ty, |maker| arms(maker, Sketch::atom(&own, "_r")))
        } else {
            arms(self, subject)
        }
    }

    fn arm(
        &mut self,
        ty: &Ty,
        size: usize,
        may_guard: bool,
        pattern: impl FnOnce(&mut Maker, &mut Vec<Entry>) -> String,
    ) -> Sketch {
        let mut bound = Vec::new();
        let pattern = pattern(self, &mut bound);
        self.under(bound, |maker| {
            let guard = match may_guard && maker.elaborates(25) {
                true => Sketch::optional(" when $", [maker.expression(&Ty::Bool, 1 + size)]),
                false => Sketch::fixed("", []),
            };
            Sketch::optional(&format!(" | {pattern}$ -> $"), [guard, maker.expression(ty, size)])
        })
    }

    fn pattern(&mut self, ty: &Ty, depth: usize, bound: &mut Vec<Entry>) -> String {
        let outside = bound.clone();
        let mut pattern = self.single_pattern(ty, depth, bound);
        if depth > 0 && self.elaborates(20) {
            // Both sides must bind the same names at the same types.
            let alternative = (0..12).find_map(|_| {
                let mut other = outside.clone();
                let text = self.single_pattern(ty, depth, &mut other);
                (other.len() == bound.len() && other.iter().all(|entry| bound.contains(entry))).then_some(text)
            });
            pattern = alternative.iter().fold(pattern, |first, second| format!("({first} | {second})"));
        }
        match depth > 0 && self.elaborates(12) {
            true => self.variable(ty, bound).iter().fold(pattern, |inner, name| format!("({inner} as {name})")),
            false => pattern,
        }
    }

    /// Usually a name, if the pattern does not have it yet.
    fn variable(&mut self, ty: &Ty, bound: &mut Vec<Entry>) -> Option<&'static str> {
        let name = self.name_for(ty);
        if self.chance(15) || bound.iter().any(|entry| entry.name == name) {
            return None;
        }
        bound.push(Entry::value(name, ty));
        Some(name)
    }

    fn single_pattern(&mut self, ty: &Ty, depth: usize, bound: &mut Vec<Entry>) -> String {
        let inspects = depth >= 3 || (depth > 0 && self.chance(40));
        let (empty, shape) = (self.chance(25), self.below(4));
        let mut part = |maker: &mut Maker, ty: &Ty| maker.pattern(ty, depth - 1, bound);
        match ty {
            Ty::Int | Ty::Bool | Ty::String | Ty::Unit if inspects => self.value(ty, 0).text(),
            Ty::List(_) | Ty::Option(_) | Ty::Tree if inspects && empty => ty.simplest(),
            Ty::Pair(a, b) if inspects => format!("({}, {})", part(self, a), part(self, b)),
            Ty::List(item) if inspects && shape == 0 => format!("[{}]", part(self, item)),
            Ty::List(item) if inspects => format!("({} :: {})", part(self, item), part(self, ty)),
            Ty::Option(inside) if inspects => format!("(Some {})", part(self, inside)),
            Ty::Tree if inspects => format!("(Node {})", self.pattern(&Ty::node(), depth, bound)),
            Ty::Record(_, b) if inspects && shape == 0 => format!("{{b = {}}}", part(self, b)),
            Ty::Record(a, b) if inspects && shape == 1 => format!("{{b = {}, a = {}}}", part(self, b), part(self, a)),
            Ty::Record(a, b) if inspects => format!("{{a = {}, b = {}}}", part(self, a), part(self, b)),
            _ => self.variable(ty, bound).unwrap_or("_").into(),
        }
    }

    /// `=` or `<>` on data. Two values made apart are seldom equal, so some are compared with themselves.
    pub fn equality(&mut self, size: usize) -> Sketch {
        let is_data = |ty: &Ty| ty.is_first_order() && !matches!(ty, Ty::Int | Ty::Bool | Ty::String | Ty::Unit);
        let own = (0..8).map(|_| self.some_type()).find(is_data).unwrap_or_else(|| Ty::pair(&Ty::Int, &Ty::Bool));
        let (operator, (left, right)) = (self.pick(["=", "<>"]), self.split(size));
        let first = self.expression(&own, left);
        self.bind(("_q", &own), first, &Ty::Bool, |maker| {
            let second = if maker.chance(30) { Sketch::atom(&own, "_q") } else { maker.expression(&own, right) };
            Sketch::form(&Ty::Bool, &format!("_q {operator} $"), [second])
        })
    }

    pub fn raising(&mut self, ty: &Ty, size: usize) -> Sketch {
        let exception = match self.below(5) {
            0 => Sketch::fixed("Stop", []),
            1 | 2 => Sketch::fixed("(Code $)", [self.expression(&Ty::Int, size / 3)]),
            _ => Sketch::fixed("(Carry $)", [self.expression(&self.carried(), size / 3)]),
        };
        let raise = Sketch::form(ty, self.pick(["raise $", "raise $", "let _e = $ in raise _e"]), [exception]);
        if self.chance(50) {
            return raise;
        }
        let (test, otherwise) = (self.expression(&Ty::Bool, size / 4), self.expression(ty, size / 3));
        Sketch::form(ty, "if $ then $ else $", [test, raise, otherwise])
    }

    pub fn handling(&mut self, ty: &Ty, size: usize) -> Sketch {
        self.handlers += 1;
        let body = self.expression(ty, size * 2 / 3);
        self.handlers -= 1;
        let handler = |maker: &mut Maker, bound: &mut Vec<Entry>| match maker.below(10) {
            0..3 => format!("Code {}", maker.pattern(&Ty::Int, 1, bound)),
            3..6 => format!("Carry {}", maker.pattern(&maker.carried(), 0, bound)),
            6 if maker.recipe.has(Calculus::Marsh) => "Rebind_failure _".into(),
            6 if maker.recipe.has(Calculus::Data) => "Match_failure".into(),
            _ => maker.pick(["Stop", "Div", "_"]).into(),
        };
        let arms = (0..2 + self.below(2)).map(|_| self.arm(ty, size / 8, true, handler)).collect();
        Sketch::form(ty, "try $ with$", [body, Sketch::sequence(arms)])
    }
}
