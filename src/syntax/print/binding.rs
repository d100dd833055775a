//! The tokens of `let`, `letrec` and `fun`.

use super::term::{CLOSED, Place, is_statement};
use super::tokens::Tokens;
use super::{BinderId, Class, Notation, Sugaring};
use crate::syntax::{Binder, Kind, Op, Pattern, Precedence, Recursive, Span, Sugar, Term, deep};

/// What a `let` or a `fun` binds, as it is shown.
enum Parameter<'t> {
    One(&'t Binder),
    /// A parameter that is at once taken apart.
    Pattern(&'t Pattern),
    /// The binder of the whole, and its halves.
    Pair(&'t Binder, Box<[Parameter<'t>; 2]>),
}

/// What comes between a function's parameters and its body.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Arrow {
    Function,
    Definition,
}

impl Tokens<'_> {
    pub(super) fn let_in(&mut self, binder: &Binder, bound: &Term, body: &Term, place: Place) {
        let (mut ids, (parameter, body)) = (Vec::new(), self.parameter(binder, body));
        self.group(|tokens| {
            tokens.keyword("let").space();
            match &parameter {
                Parameter::Pattern(pattern) => tokens.whole_pattern(pattern, Precedence::Open, &mut ids),
                _ => tokens.bind(&parameter, &mut ids),
            }
            tokens.definition(binder, bound, tokens.shows(&binder.span, Sugar::Definition));
            tokens.line().keyword("in");
        });
        self.scoped(&ids, |tokens| tokens.body(body, place));
    }

    pub(super) fn letrec_in(&mut self, functions: &[Recursive], body: &Term, place: Place) {
        let is_two_words = self.is_ocaml() || functions.iter().any(|it| self.shows(&it.binder.span, Sugar::LetRec));
        let ids: Vec<BinderId> = functions.iter().map(|it| self.declare(&it.binder)).collect();
        self.scoped(&ids, |tokens| {
            for (index, (Recursive { binder, function }, &id)) in functions.iter().zip(&ids).enumerate() {
                let keyword = if is_two_words { "let rec" } else { "letrec" };
                if index == 0 { tokens.keyword(keyword) } else { tokens.line().keyword("and") }.space();
                tokens.binder_as(binder, id);
                tokens.group(|tokens| {
                    tokens.definition(binder, function, true);
                    (index + 1 == functions.len()).then(|| tokens.line().keyword("in"));
                });
            }
            tokens.body(body, place)
        });
    }

    /// From after the name.
    fn definition(&mut self, binder: &Binder, bound: &Term, may_take_parameters: bool) {
        let ty = self.shown_type(binder);
        self.annotation(ty).space();
        match bound.kind() {
            Kind::Lambda { .. } if may_take_parameters && ty.is_none() && self.is_parameter(bound) => {
                self.parameters(bound, Place::ALONE, Arrow::Definition)
            }
            Kind::Lambda { .. } => self.symbol("=").space().continuation(bound, Place::ALONE, |_| true),
            _ => self.bound(bound),
        }
    }

    /// `= bound`
    pub(super) fn bound(&mut self, bound: &Term) {
        let place = if is_statement(bound) { CLOSED } else { Place::ALONE };
        self.symbol("=").indent(2, |tokens| tokens.line().term(bound, place));
    }

    /// A module's field, from after its name.
    pub(super) fn field_definition(&mut self, value: &Term) {
        match self.is_parameter(value) {
            true => self.parameters(value, Place::ALONE, Arrow::Definition),
            false => _ = self.symbol("=").indent(2, |tokens| tokens.line().term(value, Place::ALONE)),
        }
    }

    pub(super) fn function(&mut self, term: &Term, place: Place) {
        match self.style.notation {
            Notation::Source => self.keyword("fun").space(),
            Notation::Paper => self.push("λ", Class::Keyword),
        };
        self.parameters(term, place, Arrow::Function);
    }

    /// Whether it is a function whose parameter may follow a name or another parameter.
    fn is_parameter(&self, term: &Term) -> bool {
        matches!(term.kind(), Kind::Lambda { .. })
            && self.role_of(term).is_none()
            && self.shows(term.span(), Sugar::Parameter)
            && self.in_ocaml(term).is_none()
    }

    fn parameters(&mut self, term: &Term, place: Place, arrow: Arrow) {
        let Kind::Lambda { parameter: binder, body } = term.kind() else { return };
        let (mut ids, (parameter, body), ty) = (Vec::new(), self.parameter(binder, body), self.shown_type(binder));
        self.parenthesised(ty.is_some(), |tokens| {
            tokens.bind(&parameter, &mut ids);
            tokens.annotation(ty);
        });
        let is_lambda = arrow == Arrow::Function && self.style.notation == Notation::Paper;
        self.scoped(&ids, |tokens| {
            match arrow {
                _ if !is_lambda && tokens.is_parameter(body) => return tokens.space().parameters(body, place, arrow),
                _ if is_lambda => tokens.symbol("."),
                Arrow::Function => tokens.space().symbol("->"),
                Arrow::Definition => tokens.space().symbol("="),
            };
            match body.kind() {
                Kind::Lambda { .. } if tokens.role_of(body).is_none() && tokens.in_ocaml(body).is_none() => {
                    tokens.fill().function(body, place)
                }
                _ => _ = tokens.indent(2, |tokens| tokens.line().term(body, place.tail(Precedence::Sequence))),
            }
        });
    }

    /// Takes the projections of a tuple back into the binder, unless a step is at them. Gives what is left of the body.
    fn parameter<'t>(&self, binder: &'t Binder, body: &'t Term) -> (Parameter<'t>, &'t Term) {
        if let Some([only]) = self.arms_on(binder, body).filter(|_| self.keeps(&binder.span, Sugar::Pattern))
            && !only.is_guarded()
        {
            return (Parameter::Pattern(&only.pattern), &only.body);
        }
        let half = |op: Op, body: &'t Term| {
            let Kind::Let { binder: own, bound, body: rest } = body.kind() else { return None };
            let (projection, [whole]) = bound.as_form()? else { return None };
            let is_untouched = [body, bound, whole].iter().all(|part| self.role_of(part).is_none());
            let is_of_binder = matches!(whole.kind(), Kind::Var(name) if *name == binder.name);
            (*projection == op && is_of_binder && is_untouched).then(|| deep(|| self.parameter(own, rest)))
        };
        let is_tuple = [Sugar::Pair, Sugar::Tuple].into_iter().any(|sugar| self.is_written(&binder.span, sugar));
        let pair = || {
            let (first, body) = half(Op::First, body)?;
            let (second, body) = half(Op::Second, body)?;
            Some((Parameter::Pair(binder, Box::new([first, second])), body))
        };
        (is_tuple && !self.is_used(binder)).then(pair).flatten().unwrap_or((Parameter::One(binder), body))
    }

    fn bind(&mut self, parameter: &Parameter, ids: &mut Vec<BinderId>) {
        let is_unit = |binder: &Binder| {
            binder.name.ident.as_ref() == "_" && binder.annotation.as_ref().is_some_and(|it| !it.written)
        };
        match parameter {
            Parameter::Pattern(pattern) => self.whole_pattern(pattern, Precedence::Atom, ids),
            Parameter::One(binder) if self.style.sugar != Sugaring::None && !self.style.typed && is_unit(binder) => {
                self.symbol("()");
            }
            Parameter::One(binder) => ids.push(self.binder(binder)),
            Parameter::Pair(..) => self.parenthesised(true, |tokens| tokens.components(parameter, ids)),
        }
    }

    fn components(&mut self, parameter: &Parameter, ids: &mut Vec<BinderId>) {
        let Parameter::Pair(whole, halves) = parameter else { return };
        let mut component = |tokens: &mut Self, half: &Parameter| {
            tokens.bind(half, ids);
            if let Parameter::One(binder) | Parameter::Pair(binder, _) = half {
                tokens.annotation(tokens.shown_type(binder));
            }
        };
        component(self, &halves[0]);
        self.symbol(",").space();
        match &halves[1] {
            rest @ Parameter::Pair(..) if self.is_written(&whole.span, Sugar::Tuple) => {
                deep(|| self.components(rest, ids))
            }
            last => component(self, last),
        }
    }

    /// Whether to use a shorthand that a person would.
    fn shows(&self, span: &Span, sugar: Sugar) -> bool {
        self.style.sugar == Sugaring::Everywhere || self.is_written(span, sugar)
    }
}
