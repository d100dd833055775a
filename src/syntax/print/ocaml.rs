//! The forms that only OCaml has, found again in the terms that they were lowered to.
//!
//! Each is shown so while the term has its shape, and no step is at a part that it would hide.

use super::term::{CLOSED, Place};
use super::tokens::Tokens;
use super::{BinderId, Class, Notation};
use crate::syntax::{Arm, Binder, Builtin, Constant, Form, Kind, Label, Name, Op, Precedence, Prim, Sugar, Term};

pub(super) enum Ocaml<'t> {
    /// `function arms`, by its `match`.
    Function(&'t Term),
    /// `let pattern = bound in body`
    Let {
        bound: &'t Term,
        arm: &'t Arm,
    },
    /// `match subject with … | exception p -> …`
    Outcome {
        subject: &'t Term,
        arms: &'t [Arm],
    },
    NoElse {
        test: &'t Term,
        then: &'t Term,
    },
    /// Without a condition, `assert false`.
    Assert(Option<&'t Term>),
    /// `failwith message` or `invalid_arg message`
    Failure {
        word: &'static str,
        message: &'t Term,
    },
    While {
        test: &'t Term,
        body: &'t Term,
    },
    For {
        counter: &'t Binder,
        range: [&'t Term; 2],
        direction: &'static str,
        body: &'t Term,
    },
    /// `left ^ right` or `left land right`
    Infix {
        word: &'static str,
        operands: &'t [Term],
        own: Precedence,
    },
    /// A call of a function that is named by an operator.
    Operator {
        function: &'t Term,
        name: &'t Name,
        operands: [&'t Term; 2],
        own: Precedence,
    },
    /// `record.label`, or `record.label <- value`, for a mutable field.
    Field {
        record: &'t Term,
        label: &'t Label,
        value: Option<&'t Term>,
    },
    /// `string.[index]`
    Index {
        string: &'t Term,
        index: &'t Term,
    },
}

impl Ocaml<'_> {
    pub fn precedence(&self) -> Precedence {
        match self {
            Ocaml::Function(_) | Ocaml::Let { .. } | Ocaml::Outcome { .. } | Ocaml::NoElse { .. } => Precedence::Open,
            Ocaml::Assert(_) | Ocaml::Failure { .. } | Ocaml::While { .. } | Ocaml::For { .. } => Precedence::Negation,
            Ocaml::Infix { own, .. } | Ocaml::Operator { own, .. } => *own,
            Ocaml::Field { value: Some(_), .. } => Precedence::Assignment,
            Ocaml::Field { .. } | Ocaml::Index { .. } => Precedence::Field,
        }
    }
}

impl Tokens<'_> {
    pub(super) fn in_ocaml<'t>(&self, term: &'t Term) -> Option<Ocaml<'t>> {
        if !self.is_ocaml() {
            return None;
        }
        let (span, is_plain) = (term.span(), |part: &Term| self.role_of(part).is_none());
        let is_unit = |part: &Term| matches!(part.kind(), Kind::Const(Constant::Unit)) && is_plain(part);
        let Form { op, operands, arms } = match term.kind() {
            Kind::Lambda { parameter, body } if self.keeps(&parameter.span, Sugar::Function) => {
                return self
                    .arms_on(parameter, body)
                    .filter(|_| self.style.notation == Notation::Source)
                    .map(|_| Ocaml::Function(body));
            }
            Kind::Let { binder, .. } if self.is_written(&binder.span, Sugar::Loop) => return self.for_loop(term),
            Kind::LetRec { functions, .. } if self.is_written(&functions.first()?.binder.span, Sugar::Loop) => {
                return self.turn(term).map(|(_, test, body)| Ocaml::While { test, body });
            }
            Kind::Form(form) => form,
            _ => return None,
        };
        Some(match (op, operands.as_slice()) {
            (Op::Match, [bound])
                if self.keeps(span, Sugar::Pattern)
                    && let [arm] = arms.as_slice() =>
            {
                Ocaml::Let { bound, arm }
            }
            (Op::Match, [outcome]) if self.is_written(outcome.span(), Sugar::Outcome) && is_plain(outcome) => {
                let returned = outcome.as_form()?.1.first().filter(|returned| is_plain(returned))?;
                let (Op::Construct(..), [subject]) = returned.as_form()? else { return None };
                Ocaml::Outcome { subject, arms }
            }
            (Op::If, [test, then, unit]) if self.keeps(span, Sugar::NoElse) && is_unit(unit) => {
                Ocaml::NoElse { test, then }
            }
            (Op::If, [test, ..]) if self.is_written(span, Sugar::Assert) => Ocaml::Assert(Some(test)),
            (Op::Raise, [failure]) if self.is_written(span, Sugar::Assert) && failure.subterms().all(is_plain) => {
                Ocaml::Assert(None)
            }
            (Op::Raise, [failure]) if self.is_written(span, Sugar::Failure) && is_plain(failure) => {
                let (Op::Construct(path, _), [message]) = failure.as_form()? else { return None };
                Ocaml::Failure {
                    word: if *path == Builtin::Failure.path() { "failwith" } else { "invalid_arg" },
                    message,
                }
            }
            (Op::Prim(Prim::Join), _) => Ocaml::Infix { word: "^", operands, own: Precedence::Append },
            (Op::Primitive(it), _) => Ocaml::Infix { word: it.word(), operands, own: Precedence::of_infix(it.word())? },
            (Op::Read | Op::Write, [field, value @ ..]) if let Some((Op::Field(label), [record])) = field.as_form() => {
                (label.is_mutable() && is_plain(field)).then_some(Ocaml::Field {
                    record,
                    label,
                    value: value.first(),
                })?
            }
            (Op::Apply, [partial, right])
                if is_plain(partial)
                    && let Some((Op::Apply, [function, left])) = partial.as_form() =>
            {
                let Kind::Var(name) = function.kind() else { return None };
                match Precedence::of_infix(name.identifier()) {
                    Some(own) => Ocaml::Operator { function, name, operands: [left, right], own },
                    None if self.keeps(span, Sugar::Index) && is_plain(function) => {
                        Ocaml::Index { string: left, index: right }
                    }
                    None => return None,
                }
            }
            _ => return None,
        })
    }

    /// The arms of `body`, if it is a `match` of the parameter, which nothing else can name.
    pub(super) fn arms_on<'t>(&self, parameter: &Binder, body: &'t Term) -> Option<&'t [Arm]> {
        let Kind::Form(Form { op: Op::Match, operands, arms }) = body.kind() else { return None };
        let subject = operands.first()?;
        let is_parameter = matches!(subject.kind(), Kind::Var(name) if *name == parameter.name);
        let is_untouched = self.role_of(body).is_none() && self.role_of(subject).is_none();
        (is_parameter && is_untouched && self.shown_type(parameter).is_none()).then_some(arms)
    }

    /// The parameter, the test and the body of `let rec f x = if test then (body; f …) in f …`.
    fn turn<'t>(&self, term: &'t Term) -> Option<(&'t Binder, &'t Term, &'t Term)> {
        let Kind::LetRec { functions, body: start } = term.kind() else { return None };
        let [only] = functions.as_slice() else { return None };
        let Kind::Lambda { parameter, body } = only.function.kind() else { return None };
        let (Op::If, [test, then, _]) = body.as_form()? else { return None };
        let (Op::Sequence, [body, _]) = then.as_form()? else { return None };
        let (Op::Apply, [called, _]) = start.as_form()? else { return None };
        // Once the loop is under way, a frame stands for its `let rec`, with the run inside.
        let is_written = matches!(called.kind(), Kind::Var(name) if *name == only.binder.name)
            && start.subterms().all(|part| self.role_of(part).is_none())
            && !self.is_used(&only.binder);
        is_written.then_some((parameter, test, body))
    }

    fn for_loop<'t>(&self, term: &'t Term) -> Option<Ocaml<'t>> {
        let Kind::Let { bound: first, body: rest, .. } = term.kind() else { return None };
        let Kind::Let { bound: last, body: inner, binder } = rest.kind() else { return None };
        let (counter, test, body) = self.turn(inner)?;
        let (Op::Prim(within), [_, limit]) = test.as_form()? else { return None };
        let direction = if *within == Prim::LessOrEqual { "to" } else { "downto" };
        let is_whole = matches!(limit.kind(), Kind::Var(name) if *name == binder.name)
            && inner.children().last()?.term.as_form()?.1.iter().all(|it| matches!(it.kind(), Kind::Var(_)))
            && [rest, inner].iter().all(|part| self.role_of(part).is_none());
        is_whole.then_some(Ocaml::For { counter, range: [first, last], direction, body })
    }

    /// Whether a `;` after the term would end it. Only an `if` among the open forms can be so.
    pub(super) fn ends_before_semicolon(&self, mut term: &Term) -> bool {
        while let Some((Op::If, [.., otherwise])) = term.as_form().filter(|_| self.precedence(term) == Precedence::Open)
        {
            term = otherwise;
        }
        self.precedence(term) > Precedence::Open
    }

    pub(super) fn ocaml(&mut self, term: &Term, form: Ocaml, place: Place) {
        match form {
            Ocaml::Function(cases) => {
                let Kind::Form(Form { arms, .. }) = cases.kind() else { return };
                self.keyword("function").indent(2, |tokens| tokens.arms(cases, arms, false));
            }
            Ocaml::Let { bound, arm } => {
                let mut ids: Vec<BinderId> = Vec::new();
                self.group(|tokens| {
                    tokens.keyword("let").space().whole_pattern(&arm.pattern, Precedence::Open, &mut ids);
                    tokens.space().bound(bound);
                    tokens.line().keyword("in");
                });
                self.scoped(&ids, |tokens| tokens.body(&arm.body, place));
            }
            Ocaml::Outcome { subject, arms } => {
                self.subject("match", subject);
                self.arms(term, arms, true);
            }
            Ocaml::NoElse { test, then } => self.conditional(test, then, None, place),
            Ocaml::Assert(None) => _ = self.keyword("assert").space().push("false", Class::Literal),
            Ocaml::Assert(Some(test)) => self.keyword("assert").arguments([test].into_iter()),
            Ocaml::Failure { word, message } => self.word(&word).arguments([message].into_iter()),
            Ocaml::While { test, body } => {
                self.keyword("while").space().indent(6, |tokens| tokens.term(test, CLOSED));
                self.loop_body(body);
            }
            Ocaml::For { counter, range: [first, last], direction, body } => {
                let id = self.keyword("for").space().binder(counter);
                self.space().symbol("=").space().term(first, CLOSED);
                self.space().keyword(direction).space().term(last, CLOSED);
                self.scoped(&[id], |tokens| tokens.loop_body(body));
            }
            Ocaml::Infix { word, operands, own } => {
                if let ([left, right], [leftmost, rightmost]) = (operands, own.of_operands()) {
                    self.infix(left, leftmost, word, right, rightmost);
                }
            }
            Ocaml::Operator { function, name, operands: [left, right], own } => {
                let [leftmost, rightmost] = own.of_operands();
                self.term(left, Place::needing(leftmost));
                let role = self.role_of(function);
                self.line().highlighted(role, |tokens| _ = tokens.operator(name));
                self.space().indent(2, |tokens| tokens.term(right, Place::needing(rightmost)));
            }
            Ocaml::Field { record, label, value } => {
                self.selected(record).label(label);
                if let Some(value) = value {
                    self.space().symbol("<-").indent(2, |tokens| tokens.line().term(value, CLOSED));
                }
            }
            Ocaml::Index { string, index } => {
                self.selected(string).parenthesised_by(true, ["[", "]"], |tokens| tokens.term(index, Place::ALONE))
            }
        }
    }

    fn loop_body(&mut self, body: &Term) {
        self.space().keyword("do").indent(2, |tokens| tokens.line().term(body, Place::ALONE)).line().keyword("done");
    }
}
