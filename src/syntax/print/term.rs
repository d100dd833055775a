//! The tokens of each kind of term, with the fewest parentheses that read well.

use super::tokens::Tokens;
use super::{BinderId, Class};
use crate::syntax::{Binder, Cell, Form, Kind, Name, Op, Package, Precedence, Tag, Term, deep};

/// What the surroundings demand of a term.
#[derive(Clone, Copy)]
pub(super) struct Place {
    needs: Precedence,
    /// Another arm follows, which a `match` at the end of the term would take for its own.
    before_arm: bool,
}

impl Place {
    pub const ALONE: Place = Place::needing(Precedence::Sequence);

    const fn needing(needs: Precedence) -> Place {
        Place { needs, before_arm: false }
    }

    /// For the last part of a form that reaches as far right as it can.
    fn tail(self, needs: Precedence) -> Place {
        Place { needs, before_arm: self.before_arm }
    }
}

/// Tighter than `let`, `fun`, `if` and `;`.
const CLOSED: Place = Place::needing(Precedence::Assignment);

impl Tokens<'_> {
    pub(super) fn term(&mut self, term: &Term, place: Place) {
        let takes_arms = matches!(term.kind(), Kind::Form(form) if !form.arms.is_empty());
        let wrapped = self.precedence(term) < place.needs || (takes_arms && place.before_arm);
        let place = if wrapped { Place::ALONE } else { place };
        self.parenthesised(wrapped, |tokens| {
            tokens.highlighted(tokens.role_of(term), |tokens| _ = tokens.group(|tokens| tokens.bare(term, place)));
        });
    }

    /// A chain of lets, sequences or `else if`s is one group, so that all its lines break together.
    fn continuation(&mut self, term: &Term, place: Place, continues: impl Fn(&Term) -> bool) {
        match continues(term) {
            true => deep(|| self.highlighted(self.role_of(term), |tokens| tokens.bare(term, place))),
            false => self.term(term, place),
        }
    }

    fn body(&mut self, body: &Term, place: Place) {
        self.line().continuation(body, place.tail(Precedence::Sequence), is_statement);
    }

    fn precedence(&self, term: &Term) -> Precedence {
        match term.kind() {
            Kind::Const(constant) if constant.is_negative() => Precedence::Negation,
            Kind::Var(_) | Kind::Const(_) => Precedence::Atom,
            Kind::Lambda { .. } | Kind::Let { .. } | Kind::LetRec { .. } | Kind::Mark { .. } => Precedence::Open,
            Kind::Marshalled(_) => Precedence::Application,
            Kind::Form(form) => match &form.op {
                Op::Sequence => Precedence::Sequence,
                Op::If | Op::Match | Op::Try => Precedence::Open,
                Op::Write => Precedence::Assignment,
                Op::Prim(prim) => prim.precedence(),
                Op::Cons if self.spine(term).is_list() => Precedence::Atom,
                Op::Cons => Precedence::Cons,
                Op::Field(_) => Precedence::Field,
                Op::Pair | Op::Record(_) | Op::Read => Precedence::Atom,
                _ if form.operands.is_empty() => Precedence::Atom,
                _ => Precedence::Application,
            },
        }
    }

    fn bare(&mut self, term: &Term, place: Place) {
        match term.kind() {
            Kind::Var(name) => _ = self.variable(name),
            Kind::Const(constant) => _ = self.push(constant.to_string(), Class::Literal),
            Kind::Lambda { .. } => self.function(term, place, "->", true),
            Kind::Let { binder, bound, body } => {
                let mut id = None;
                self.group(|tokens| {
                    id = Some(tokens.keyword("let").space().binder(binder));
                    tokens.definition(binder, bound);
                });
                self.scoped(id.as_slice(), |tokens| tokens.body(body, place));
            }
            Kind::LetRec { binder, function, body } => {
                let id = self.keyword(if self.style.sugar { "let rec" } else { "letrec" }).space().binder(binder);
                self.scoped(&[id], |tokens| {
                    tokens.group(|tokens| tokens.definition(binder, function)).body(body, place)
                });
            }
            Kind::Mark { mark, body } => {
                self.keyword("mark").space().word(mark).space().keyword("in").body(body, place)
            }
            Kind::Form(form) => self.form(term, form, place),
            Kind::Marshalled(package) => self.package(package),
        }
    }

    /// All of a `let` from after its name to `in`.
    fn definition(&mut self, binder: &Binder, bound: &Term) {
        let ty = self.shown_type(binder);
        self.annotation(ty).space();
        match bound.kind() {
            Kind::Lambda { .. } if self.style.sugar && ty.is_none() => self.function(bound, Place::ALONE, "=", false),
            Kind::Lambda { .. } => self.symbol("=").space().continuation(bound, Place::ALONE, |_| true),
            _ => {
                _ = self.symbol("=").indent(2, |tokens| {
                    tokens.line().term(bound, if is_statement(bound) { CLOSED } else { Place::ALONE });
                })
            }
        }
        self.line().keyword("in");
    }

    fn function(&mut self, term: &Term, place: Place, arrow: &'static str, with_keyword: bool) {
        let Kind::Lambda { parameter, body } = term.kind() else { return };
        if with_keyword {
            self.keyword("fun").space();
        }
        let ty = self.shown_type(parameter);
        let mut id = None;
        if self.style.sugar && ty.is_none() && parameter.annotation.is_some() {
            self.symbol("()");
        } else {
            self.parenthesised(ty.is_some(), |tokens| {
                id = Some(tokens.binder(parameter));
                tokens.annotation(ty);
            });
        }
        let curried = matches!(body.kind(), Kind::Lambda { .. }) && self.role_of(body).is_none();
        self.space().scoped(id.as_slice(), |tokens| match (curried, tokens.style.sugar) {
            (true, true) => tokens.function(body, place, arrow, false),
            (true, false) => tokens.symbol(arrow).fill().function(body, place, arrow, true),
            (false, _) => {
                _ = tokens.symbol(arrow).indent(2, |tokens| tokens.line().term(body, place.tail(Precedence::Sequence)))
            }
        });
    }

    fn form(&mut self, term: &Term, form: &Form, place: Place) {
        match (&form.op, form.operands.as_slice()) {
            (Op::Apply, _) => self.application(term),
            (Op::Pair, [first, second]) => self.parenthesised(true, |tokens| {
                tokens.term(first, Place::ALONE);
                tokens.symbol(",").line().term(second, Place::ALONE);
            }),
            (Op::If, [test, then, otherwise]) => self.conditional(test, then, otherwise, place),
            (Op::Sequence, [first, second]) => {
                self.term(first, CLOSED);
                self.symbol(";").body(second, place);
            }
            (Op::Prim(prim), [left, right]) => {
                let own = prim.precedence();
                let leftmost = if own == Precedence::Comparison { own.tighter() } else { own };
                self.infix(left, leftmost, prim.symbol(), right, own.tighter());
            }
            (Op::Write, [left, right]) => self.infix(left, Precedence::Or, ":=", right, Precedence::Assignment),
            (Op::Cons, _) => self.list(term),
            (Op::Record(labels), fields) => self.braced(labels.iter().zip(fields), |tokens, (label, field)| {
                tokens.word(label).space().symbol("=").space().indent(2, |tokens| tokens.term(field, Place::ALONE));
            }),
            (Op::Field(label), [record]) => {
                // `C.l` would be a module's field.
                let is_constructor = matches!(record.as_form(), Some((Op::Construct(..), [])));
                self.parenthesised(is_constructor, |tokens| tokens.term(record, Place::needing(Precedence::Field)));
                self.symbol(".").word(label);
            }
            (Op::Read, [cell]) => self.symbol("!").term(cell, Place::needing(Precedence::Atom)),
            (Op::Match | Op::Try, [subject]) => self.cases(form, subject),
            (op, operands) => {
                self.head(op);
                self.arguments(operands.iter());
            }
        }
    }

    /// The start of a form that is written like an application.
    fn head(&mut self, op: &Op) {
        match op {
            Op::Channel(name) => self.variable(&Name { ident: name.clone(), tag: Tag::Library }),
            Op::Marshal(mark) => self.keyword("marshal").space().word(mark),
            Op::Unmarshal(mark) => self.keyword("unmarshal").space().word(mark),
            Op::Member(path) | Op::Construct(path, _) => self.word(path),
            Op::Cell(cell) => self.word(cell),
            Op::Custom(word) => self.push(word.to_string(), Class::Keyword),
            Op::Nil => self.symbol("[]"),
            _ => self.keyword(op.word()),
        };
    }

    fn arguments<'t>(&mut self, arguments: impl Iterator<Item = &'t Term>) {
        self.indent(2, |tokens| {
            arguments.for_each(|argument| tokens.line().term(argument, Place::needing(Precedence::Field)))
        });
    }

    fn application(&mut self, term: &Term) {
        let (mut function, mut arguments) = (term, Vec::new());
        while let Some((Op::Apply, [inner, argument])) = function.as_form()
            && (arguments.is_empty() || self.role_of(function).is_none())
        {
            arguments.push(argument);
            function = inner;
        }
        // A bare constructor would take the first argument as its own.
        let is_constructor = matches!(function.as_form(), Some((Op::Construct(..), [])));
        self.parenthesised(is_constructor, |tokens| tokens.term(function, Place::needing(Precedence::Application)));
        self.arguments(arguments.into_iter().rev());
    }

    fn infix(&mut self, left: &Term, leftmost: Precedence, symbol: &'static str, right: &Term, rightmost: Precedence) {
        self.term(left, Place::needing(leftmost));
        self.line()
            .symbol(symbol)
            .space()
            .indent(symbol.len() + 1, |tokens| tokens.term(right, Place::needing(rightmost)));
    }

    fn conditional(&mut self, test: &Term, then: &Term, otherwise: &Term, place: Place) {
        self.group(|tokens| {
            tokens.keyword("if").space().indent(3, |tokens| tokens.term(test, CLOSED));
            tokens.space().keyword("then").indent(2, |tokens| tokens.line().term(then, CLOSED));
        });
        let last = place.tail(Precedence::Open);
        self.line().keyword("else");
        match otherwise.as_form() {
            Some((Op::If, _)) => self.space().continuation(otherwise, last, |_| true),
            _ => _ = self.group(|tokens| _ = tokens.indent(2, |tokens| tokens.line().term(otherwise, last))),
        }
    }

    fn cases(&mut self, form: &Form, subject: &Term) {
        self.group(|tokens| {
            tokens
                .keyword(form.op.word())
                .indent(2, |tokens| tokens.line().term(subject, CLOSED))
                .line()
                .keyword("with");
        });
        for (index, arm) in form.arms.iter().enumerate() {
            let place = Place { needs: Precedence::Sequence, before_arm: index + 1 < form.arms.len() };
            self.line().group(|tokens| {
                if form.arms.len() > 1 {
                    tokens.symbol("|").space();
                }
                let mut ids: Vec<BinderId> = Vec::new();
                tokens.pattern(&arm.pattern, Precedence::Cons, &mut ids);
                tokens
                    .space()
                    .symbol("->")
                    .indent(4, |tokens| tokens.line().scoped(&ids, |tokens| tokens.term(&arm.body, place)));
            });
        }
    }

    /// A highlighted tail ends the spine, since it must be printed as a whole.
    fn spine<'t>(&self, term: &'t Term) -> Spine<'t> {
        let mut spine = Spine { elements: Vec::new(), tail: term, tail_is_marked: false };
        while let (Some((Op::Cons, [head, tail])), false) = (spine.tail.as_form(), spine.tail_is_marked) {
            spine.elements.push(head);
            (spine.tail, spine.tail_is_marked) = (tail, self.role_of(tail).is_some());
        }
        spine
    }

    fn list(&mut self, term: &Term) {
        let spine = self.spine(term);
        if spine.is_list() {
            self.symbol("[").indent(1, |tokens| {
                for (index, element) in spine.elements.iter().enumerate() {
                    if index > 0 {
                        tokens.symbol(";").fill();
                    }
                    tokens.term(element, CLOSED);
                }
            });
            self.symbol("]");
        } else {
            for element in spine.elements {
                self.term(element, Place::needing(Precedence::Sum));
                self.fill().symbol("::").space();
            }
            self.indent(3, |tokens| tokens.term(spine.tail, Place::needing(Precedence::Cons)));
        }
    }

    pub(super) fn braced<T>(&mut self, items: impl Iterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        self.symbol("{").indent(1, |tokens| {
            for (index, item) in items.enumerate() {
                if index > 0 {
                    tokens.symbol(",").fill();
                }
                write(tokens, item);
            }
        });
        self.symbol("}");
    }

    fn package(&mut self, package: &Package) {
        let mut ids = Vec::new();
        self.keyword("marshalled").space().indent(2, |tokens| {
            tokens.braced(package.names.iter(), |tokens, name| {
                ids.push(tokens.binder(name));
                tokens.annotation(name.ty().or(tokens.shown_type(name)));
            });
            tokens.scoped(&ids, |tokens| {
                if !package.cells.is_empty() {
                    tokens.line().braced(package.cells.iter().enumerate(), |tokens, (index, content)| {
                        tokens.word(&Cell(index)).space().symbol("=").space().term(content, Place::ALONE);
                    });
                }
                tokens.line().term(&package.body, Place::needing(Precedence::Field));
            });
        });
    }
}

/// `a :: b :: tail`.
struct Spine<'t> {
    elements: Vec<&'t Term>,
    tail: &'t Term,
    tail_is_marked: bool,
}

impl Spine<'_> {
    fn is_list(&self) -> bool {
        !self.tail_is_marked && matches!(self.tail.as_form(), Some((Op::Nil, _)))
    }
}

fn is_statement(term: &Term) -> bool {
    matches!(
        term.kind(),
        Kind::Let { .. } | Kind::LetRec { .. } | Kind::Mark { .. } | Kind::Form(Form { op: Op::Sequence, .. })
    )
}
