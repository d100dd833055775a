//! Terms of a given type, for a context to hand over. A function among them is a callback, which acts in its turn.

use super::super::expression::Expr;
use super::choices::{LIKELY, UNLIKELY};
use super::vocabulary::Constants;
use super::writer::Writer;
use crate::check::values::{Generator, Variant};
use crate::syntax::{Constant, Declared, Head, Kind, Shape, Type, deep};

/// Past these no value is made, as a type may have none that is finite.
const DEEPEST: usize = 24;
const DEEPEST_CALLBACK: usize = 12;
const MOST_VALUES: usize = 500;

#[derive(Clone, Copy)]
enum Origin {
    Literal,
    InScope,
    Call,
    Condition,
    Count,
    Raise,
}

impl Writer<'_> {
    pub(super) fn argument(&mut self, ty: &Type, depth: usize) -> String {
        self.values += 1;
        let bottom = self.vocabulary.declared.bottom();
        let (Shape::Apply(head, parts), true) = (ty.shape(), depth < DEEPEST && self.values < MOST_VALUES) else {
            return bottom.to_owned();
        };
        let (is_unit, in_callback) = (*head == Head::Unit, self.nesting > 0);
        let of_type: Vec<Expr> = self.scope.iter().rev().filter(|expr| expr.ty == *ty && !is_unit).cloned().collect();
        let makes_one = |expr: &&Expr| expr.ty != *ty && expr.ty.signature().1 == ty && !is_unit;
        let mut makers: Vec<Expr> = self.scope.iter().filter(makes_one).cloned().collect();
        makers.sort_by_key(|maker| maker.ty.signature().0.contains(&ty));
        let is_abstract = self.vocabulary.declared.is_abstract_type(head);
        let first = match (is_abstract, of_type.is_empty()) {
            (false, _) => Origin::Literal,
            (true, false) => Origin::InScope,
            (true, true) => {
                makers.retain(|maker| !maker.ty.signature().0.contains(&ty));
                Origin::Call
            }
        };
        let others = [
            (Origin::InScope, LIKELY, !of_type.is_empty() && !is_abstract),
            (Origin::Call, LIKELY, !makers.is_empty() && (in_callback || is_abstract) && depth < 3),
            (Origin::Count, LIKELY, in_callback && self.prelude.is_some() && matches!(head, Head::Int | Head::Bool)),
            (Origin::Condition, UNLIKELY, in_callback && !is_unit && depth < 2),
            (Origin::Raise, UNLIKELY, in_callback && depth == 0),
        ];
        match self.choices.pick(first, &others) {
            Origin::Literal => deep(|| self.literal(ty, head, parts, depth + 1)).unwrap_or(bottom.to_owned()),
            Origin::InScope => self.choices.any(&of_type).map_or(bottom.to_owned(), |expr| expr.text.clone()),
            Origin::Call => {
                let Some(maker) = self.choices.any(&makers) else { return bottom.to_owned() };
                let arguments: Vec<String> =
                    maker.ty.signature().0.iter().map(|ty| self.argument(ty, depth + 1)).collect();
                format!("({} {})", maker.text, arguments.join(" "))
            }
            Origin::Count if *head == Head::Int => self.count(),
            Origin::Count => format!("({} > 1)", self.count()),
            Origin::Condition => {
                let (test, one, other) = (self.test(), self.argument(ty, depth + 1), self.argument(ty, depth + 1));
                format!("(if {test} then {one} else {other})")
            }
            Origin::Raise => format!("(raise {})", self.argument(&Type::of(Head::Exn), depth + 1)),
        }
    }

    /// What can hold code or state is made so that the context can observe it.
    fn literal(&mut self, ty: &Type, head: &Head, parts: &[Type], depth: usize) -> Option<String> {
        match (head, parts) {
            (Head::Function, [from, to]) => (self.nesting < DEEPEST_CALLBACK).then(|| self.callback(from, to)),
            // It is named, so that the context can look at it afterwards, or hand it over again.
            _ if *head == Head::Ref || self.declared().has_mutable_field(ty) => {
                self.value(ty, depth).map(|text| self.bind(Expr { text, ty: ty.clone() }).text)
            }
            (Head::Marsh, [carried]) => Some(self.package(carried, depth)),
            (Head::Chan, [carried]) => {
                let channels = self.vocabulary.declared.channels.values().filter(|each| each.carries == *carried);
                Some(self.choices.any(&channels.collect::<Vec<_>>())?.name.to_string())
            }
            (Head::List, [element]) if *element == Type::of(Head::Int) => {
                let length = self.length(depth);
                let is_counting = length > 1 && !self.choices.opt(LIKELY, true);
                let elements =
                    (1..=length).map(|n| if is_counting { n.to_string() } else { self.argument(element, depth) });
                Some(format!("[{}]", elements.collect::<Vec<_>>().join("; ")))
            }
            _ => self.value(ty, depth),
        }
    }

    fn among(&mut self, simplest: &str, Constants { own, near, wide }: &Constants) -> String {
        let tiers = [(own, LIKELY), (near, LIKELY), (wide, UNLIKELY)]
            .map(|(tier, odds)| (tier.as_slice(), odds, !tier.is_empty()));
        let tier = self.choices.pick(&[][..], &tiers);
        self.choices.any(tier).map_or(simplest, String::as_str).to_owned()
    }

    pub(super) fn line_of_input(&mut self, index: usize) -> String {
        let literal = self.among(&format!("\"line {}\"", index + 1), &self.vocabulary.strings);
        let term = self.vocabulary.parse(&literal);
        match term.as_ref().map(|term| term.kind()) {
            Ok(Kind::Const(Constant::Text(line))) if !line.iter().any(|byte| b"\n\r".contains(byte)) => {
                String::from_utf8_lossy(line).into_owned()
            }
            _ => String::new(),
        }
    }

    fn callback(&mut self, from: &Type, to: &Type) -> String {
        let parameter = Expr { text: self.fresh("x"), ty: from.clone() };
        self.nesting += 1;
        let body = self.enclosed(|writer| {
            writer.scope.extend(writer.vocabulary.declared.components(&parameter));
            // A curried callback acts once it has all its arguments.
            if to.signature().0.is_empty() || writer.choices.opt(UNLIKELY, true) {
                writer.act_on(parameter.clone());
            }
            writer.argument(to, 0)
        });
        self.nesting -= 1;
        format!("(fun {} -> {body})", parameter.text)
    }

    /// 1 the first time that it is evaluated, then 2, and so on.
    fn count(&mut self) -> String {
        let counter = self.counter.take().unwrap_or_else(|| self.global("calls", "ref 0"));
        let counter = self.counter.insert(counter);
        format!("({counter} := !{counter} + 1; !{counter})")
    }

    /// A question about something in scope, or about how often it has been asked.
    fn test(&mut self) -> String {
        let is_base = |expr: &&Expr| {
            matches!(expr.ty.shape(), Shape::Apply(Head::Int | Head::String | Head::Char | Head::Bool, _))
        };
        let subjects = self.scope.iter().rev().filter(is_base).cloned().map(Some);
        let subjects: Vec<Option<Expr>> = subjects.chain(self.prelude.is_some().then_some(None)).collect();
        match self.choices.any(&subjects) {
            Some(Some(Expr { text, ty })) => format!("({text} = {})", self.argument(ty, DEEPEST - 1)),
            Some(None) => format!("({} > 1)", self.count()),
            None => "true".to_owned(),
        }
    }
}

impl Generator for Writer<'_> {
    fn declared(&self) -> &Declared {
        &self.vocabulary.declared
    }

    fn constant(&mut self, head: &Head) -> Option<String> {
        Some(match head {
            Head::Bool => self.choices.opt(LIKELY, true).to_string(),
            Head::String => self.among("\"\"", &self.vocabulary.strings),
            Head::Char => self.among("'a'", &self.vocabulary.characters),
            _ => self.among("0", &self.vocabulary.integers),
        })
    }

    fn length(&mut self, _: usize) -> usize {
        self.choices.pick(0, &[(1, LIKELY, true), (2, LIKELY, true), (3, UNLIKELY, true), (5, UNLIKELY, true)])
    }

    fn variant(&mut self, ty: &Type, _: usize) -> Option<Variant> {
        let variants = self.declared().simplest_variants(ty);
        if self.choices.opt(LIKELY, variants.len() > 1) { self.choices.any(&variants[1..]) } else { variants.first() }
            .cloned()
    }

    fn part(&mut self, ty: &Type, outer: &Head, depth: usize) -> Option<String> {
        Some(self.argument(ty, depth - usize::from(*outer == Head::Pair)))
    }
}
