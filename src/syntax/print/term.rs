//! The tokens of each kind of term, with the fewest parentheses that read well.

use super::ocaml::Ocaml;
use super::tokens::Tokens;
use super::{BinderId, Class, Notation};
use crate::syntax::{Arm, Cell, Constant, Fold, Form, Hidden, Kind, Label, Name, Op, Package, Precedence, Sugar, Tag};
use crate::syntax::{Term, deep};

/// What the surroundings demand of a term.
#[derive(Clone, Copy)]
pub(super) struct Place {
    needs: Precedence,
    /// Another arm follows, which a `match` at the end of the term would take for its own.
    pub before_arm: bool,
}

impl Place {
    pub const ALONE: Place = Place::needing(Precedence::Sequence);

    pub const fn needing(needs: Precedence) -> Place {
        Place { needs, before_arm: false }
    }

    /// For the last part of a form that reaches as far right as it can.
    pub fn tail(self, needs: Precedence) -> Place {
        Place { needs, before_arm: self.before_arm }
    }

    /// What will do for a term of which only the precedence is known.
    pub fn strictly_needs(self) -> Precedence {
        if self.before_arm { self.needs.max(CLOSED.needs) } else { self.needs }
    }
}

/// Tighter than `let`, `fun`, `if` and `;`.
pub(super) const CLOSED: Place = Place::needing(Precedence::Assignment);
/// OCaml would take the comma into anything looser.
const BEFORE_COMMA: Place = Place::needing(Precedence::Or);

/// How a form that was written in a shorthand is shown.
enum Shorthand<'t> {
    Infix(&'t Term, &'static str, &'t Term, Precedence),
    Not(&'t Term),
    Negation(&'t Term),
}

impl Tokens<'_> {
    pub(super) fn term(&mut self, term: &Term, place: Place) {
        let wrapped = self.precedence(term) < place.needs || (place.before_arm && self.takes_arms(term));
        let place = if wrapped { Place::ALONE } else { place };
        self.parenthesised(wrapped, |tokens| {
            tokens.highlighted(tokens.role_of(term), |tokens| _ = tokens.group(|tokens| tokens.bare(term, place)));
        });
    }

    /// A chain of lets, sequences or `else if`s is one group, so that all its lines break together.
    pub(super) fn continuation(&mut self, term: &Term, place: Place, continues: impl Fn(&Term) -> bool) {
        match continues(term) && !(place.before_arm && self.takes_arms(term)) {
            true => deep(|| self.highlighted(self.role_of(term), |tokens| tokens.bare(term, place))),
            false => self.term(term, place),
        }
    }

    pub(super) fn body(&mut self, body: &Term, place: Place) {
        self.line().continuation(body, place.tail(Precedence::Sequence), is_statement);
    }

    fn takes_arms(&self, term: &Term) -> bool {
        match self.in_ocaml(term) {
            Some(form) => matches!(form, Ocaml::Function(_) | Ocaml::Outcome { .. }),
            None => matches!(term.kind(), Kind::Form(form) if !form.arms.is_empty()),
        }
    }

    pub(super) fn precedence(&self, term: &Term) -> Precedence {
        match term.kind() {
            _ if let Some(form) = self.in_ocaml(term) => form.precedence(),
            Kind::Const(constant) if constant.is_negative() => Precedence::Negation,
            Kind::Var(_) | Kind::Const(_) => Precedence::Atom,
            Kind::Lambda { .. } | Kind::Let { .. } | Kind::LetRec { .. } | Kind::Mark { .. } => Precedence::Open,
            Kind::Marshalled(_) => Precedence::Application,
            Kind::Form(_) if let Some(shorthand) = self.shorthand(term) => match shorthand {
                Shorthand::Infix(.., precedence) => precedence,
                Shorthand::Not(_) => Precedence::Application,
                Shorthand::Negation(_) => Precedence::Negation,
            },
            Kind::Form(form) => match &form.op {
                Op::Fold(Fold { hides: Hidden::Context(_), .. }) => Precedence::Open,
                Op::Sequence => Precedence::Sequence,
                Op::If | Op::Match | Op::Try => Precedence::Open,
                Op::Write => Precedence::Assignment,
                Op::Prim(prim) => prim.precedence(),
                Op::Cons if self.spine(term).is_list() => Precedence::Atom,
                Op::Cons => Precedence::Cons,
                Op::Field(_) => Precedence::Field,
                Op::Pair | Op::Record(_) | Op::Read | Op::Annotated(_) => Precedence::Atom,
                // As an argument, OCaml would take its `@` for the operator.
                Op::Cell(_) if self.is_ocaml() => Precedence::Application,
                _ if form.operands.is_empty() => Precedence::Atom,
                _ => Precedence::Application,
            },
        }
    }

    fn bare(&mut self, term: &Term, place: Place) {
        match term.kind() {
            _ if let Some(form) = self.in_ocaml(term) => self.ocaml(term, form, place),
            Kind::Var(name) => _ = self.variable(name),
            Kind::Const(constant) => _ = self.push(constant.written_in(self.syntax()), Class::Literal),
            Kind::Lambda { .. } => self.function(term, place),
            Kind::Let { binder, bound, body } => self.let_in(binder, bound, body, place),
            Kind::LetRec { functions, body } => self.letrec_in(functions, body, place),
            Kind::Mark { mark, body } => {
                self.keyword("mark").space().word(mark).space().keyword("in").body(body, place)
            }
            Kind::Form(form) => match self.shorthand(term) {
                Some(Shorthand::Infix(left, symbol, right, own)) => self.infix(left, own.tighter(), symbol, right, own),
                Some(Shorthand::Not(operand)) => self.form_word("not", Class::Keyword).arguments([operand].into_iter()),
                Some(Shorthand::Negation(operand)) => {
                    // OCaml would read `-!` as one operator.
                    let is_ocaml = self.is_ocaml();
                    if is_ocaml {
                        self.symbol("-").space()
                    } else {
                        self.symbol("-")
                    };
                    self.term(operand, Place::needing(Precedence::Application))
                }
                None => self.form(term, form, place),
            },
            Kind::Marshalled(package) => self.package(package),
        }
    }

    fn shorthand<'t>(&self, term: &'t Term) -> Option<Shorthand<'t>> {
        let sugar = term.span().sugar().filter(|&sugar| self.is_written(term.span(), sugar))?;
        let is = |term: &Term, wanted: Constant| {
            matches!(term.kind(), Kind::Const(constant) if *constant == wanted) && self.role_of(term).is_none()
        };
        let [yes, no] = [true, false].map(|truth| move |term| is(term, Constant::Bool(truth)));
        match (sugar, term.as_form()?) {
            (Sugar::And, (Op::If, [a, b, c])) if no(c) => Some(Shorthand::Infix(a, "&&", b, Precedence::And)),
            (Sugar::Or, (Op::If, [a, b, c])) if yes(b) => Some(Shorthand::Infix(a, "||", c, Precedence::Or)),
            (Sugar::Not, (Op::If, [a, b, c])) if no(b) && yes(c) => Some(Shorthand::Not(a)),
            // `-5` would be a literal, which takes no step.
            (Sugar::Negation, (Op::Prim(_), [zero, a])) if is(zero, Constant::Int(0)) => {
                (!matches!(a.kind(), Kind::Const(_))).then_some(Shorthand::Negation(a))
            }
            _ => None,
        }
    }

    fn form(&mut self, term: &Term, form: &Form, place: Place) {
        match (&form.op, form.operands.as_slice()) {
            (Op::Apply, _) => self.application(term),
            (Op::Pair, _) => self.parenthesised(true, |tokens| tokens.tuple(term, None)),
            (Op::Annotated(ty), [inner]) => self.parenthesised(true, |tokens| {
                tokens.term(inner, Place::ALONE);
                tokens.annotation(Some(ty));
            }),
            (Op::Record(labels), components) if Label::are_of_tuple(labels) => {
                self.parenthesised(true, |tokens| tokens.components_of_tuple(&Vec::from_iter(components)))
            }
            (Op::Fold(fold), inside) => self.fold(*fold, inside.first(), place),
            (Op::Hole, _) => self.hole(place),
            (Op::If, [test, then, otherwise]) => self.conditional(test, then, Some(otherwise), place),
            (Op::Sequence, [first, second]) => {
                let ends_plainly = self.is_ocaml() && self.ends_before_semicolon(first);
                self.term(first, if ends_plainly { Place::needing(Precedence::Open) } else { CLOSED });
                self.symbol(";").body(second, place);
            }
            (Op::Prim(prim), [left, right]) => {
                let own = prim.precedence();
                let leftmost = if own == Precedence::Comparison { own.tighter() } else { own };
                self.infix(left, leftmost, prim.symbol_in(self.syntax()), right, own.tighter());
            }
            (Op::Write, [left, right]) => self.infix(left, Precedence::Or, ":=", right, Precedence::Assignment),
            (Op::Cons, _) => self.list(term),
            (Op::Record(labels), fields) => self.record(labels, fields),
            (Op::Field(label), [record]) => {
                self.selected(record);
                // A trace shows the field being taken, and then its cell being read.
                if label.is_mutable() && self.style.tags.is_none() { self.symbol("&") } else { self }.label(label);
            }
            (Op::Read, [cell]) => {
                // OCaml would read `!!` as one operator.
                let is_read = self.is_ocaml() && matches!(cell.as_form(), Some((Op::Read, _)));
                self.form_word("!", Class::Symbol);
                self.parenthesised(is_read, |tokens| {
                    tokens.term(cell, Place::needing(if is_read { Precedence::Sequence } else { Precedence::Atom }))
                });
            }
            (Op::Match | Op::Try, [subject]) => {
                self.subject(form.op.word(), subject);
                self.arms(term, &form.arms, false);
            }
            (Op::Member(path), _) if self.within.is_some() && !term.span().text().contains('.') => {
                self.word(&path.name);
            }
            // Data nests deeply, so its tuple starts on the same line.
            (Op::Construct(path, _), [tuple]) if matches!(tuple.as_form(), Some((Op::Pair, _))) => {
                let count = Some(path.arguments()).filter(|&count| count > 1);
                let role = self.role_of(tuple);
                self.constructor(path).space().highlighted(role, |tokens| {
                    tokens.group(|tokens| tokens.parenthesised(true, |tokens| tokens.tuple(tuple, count)));
                })
            }
            (op, operands) => {
                self.head(op);
                self.arguments(operands.iter());
            }
        }
    }

    /// `record.`
    pub(super) fn selected(&mut self, record: &Term) -> &mut Self {
        // `C.l` would be a module's field, and in OCaml `1.` a float.
        let is_word = matches!(record.as_form(), Some((Op::Construct(..), [])))
            || (self.is_ocaml() && matches!(record.kind(), Kind::Const(Constant::Int(0..))));
        self.parenthesised(is_word, |tokens| tokens.term(record, Place::needing(Precedence::Field)));
        self.symbol(".")
    }

    fn record(&mut self, labels: &[Label], fields: &[Term]) {
        let is_taken =
            |redex: &Term, label: &Label| matches!(redex.as_form(), Some((Op::Field(taken), _)) if taken == label);
        let is_needed = |tokens: &Self, index: usize| {
            let mut redexes = tokens.style.highlights.iter().flat_map(|highlights| &highlights.redexes);
            redexes.any(|redex| is_taken(redex, &labels[index]))
                || fields[index].subterms().any(|it| tokens.role_of(it).is_some())
        };
        let field = |tokens: &mut Self, index: usize| {
            let (label, place) =
                (&labels[index], if tokens.is_ocaml() { CLOSED } else { component(index, fields.len()) });
            let value = match fields[index].as_form() {
                Some((Op::Ref, [value])) if label.is_mutable() && tokens.role_of(&fields[index]).is_none() => value,
                // A trace shows the cell being made, and then the cell.
                _ if !label.is_mutable() || tokens.style.tags.is_some() => &fields[index],
                Some((Op::Cell(_), _)) => &fields[index],
                _ => {
                    let cell = |tokens: &mut Self| tokens.term(&fields[index], place);
                    tokens.symbol("&").word(label).space().symbol("=").space().indent(2, cell);
                    return;
                }
            };
            tokens.label(label).space().symbol("=").space().indent(2, |tokens| tokens.term(value, place));
        };
        let separator = self.field_separator();
        self.parenthesised_by(true, ["{", "}"], |tokens| {
            tokens.items((fields.len(), "field"), is_needed, |tokens| _ = tokens.symbol(separator).fill(), field)
        });
    }

    fn field_separator(&self) -> &'static str {
        if self.is_ocaml() { ";" } else { "," }
    }

    /// With `count` components, however it was written, if that is given.
    fn tuple(&mut self, term: &Term, count: Option<usize>) {
        let (mut components, mut rest) = (Vec::new(), term);
        while let Some((Op::Pair, [first, second])) = rest.as_form() {
            components.push(first);
            let is_tuple = self.is_written(std::mem::replace(&mut rest, second).span(), Sugar::Tuple);
            let goes_on = count.map_or(is_tuple && !self.is_ocaml(), |count| components.len() + 1 < count);
            if !goes_on || self.role_of(rest).is_some() {
                break;
            }
        }
        components.push(rest);
        self.components_of_tuple(&components);
    }

    fn components_of_tuple(&mut self, components: &[&Term]) {
        self.separated(",", components, |index| component(index, components.len()));
    }

    /// The start of a form that is written like an application.
    fn head(&mut self, op: &Op) {
        match op {
            Op::Channel(name) => self.variable(&Name { ident: name.clone(), tag: Tag::Library }),
            Op::Marshal(mark) => self.keyword("marshal").space().word(mark),
            Op::Unmarshal(mark) => self.keyword("unmarshal").space().word(mark),
            Op::Member(path) => self.word(path),
            Op::Construct(path, _) => self.constructor(path),
            Op::Cell(cell) => self.word(cell),
            Op::Custom(word) => self.push(word.to_string(), Class::Keyword),
            Op::Nil => self.symbol("[]"),
            Op::First if self.style.notation == Notation::Paper => self.keyword("π₁"),
            Op::Second if self.style.notation == Notation::Paper => self.keyword("π₂"),
            Op::Primitive(primitive) => self.form_word(primitive.word(), Class::Word),
            _ => self.form_word(op.word(), Class::Keyword),
        };
    }

    pub(super) fn arguments<'t>(&mut self, arguments: impl Iterator<Item = &'t Term>) {
        self.indent(2, |tokens| {
            arguments.for_each(|argument| tokens.line().term(argument, Place::needing(Precedence::Field)))
        });
    }

    fn application(&mut self, term: &Term) {
        let (mut function, mut arguments) = (term, Vec::new());
        while let Some((Op::Apply, [inner, argument])) = function.as_form()
            && (arguments.is_empty() || (self.role_of(function).is_none() && self.in_ocaml(function).is_none()))
        {
            arguments.push(argument);
            function = inner;
        }
        // A bare constructor would take the first argument as its own.
        let is_constructor = matches!(function.as_form(), Some((Op::Construct(..), [])));
        self.parenthesised(is_constructor, |tokens| tokens.term(function, Place::needing(Precedence::Application)));
        self.arguments(arguments.into_iter().rev());
    }

    pub(super) fn infix(
        &mut self,
        left: &Term,
        leftmost: Precedence,
        symbol: &'static str,
        right: &Term,
        rightmost: Precedence,
    ) {
        self.term(left, Place::needing(leftmost));
        let is_infix = |term: &Term| matches!(term.as_form(), Some((Op::Prim(_), _))) && self.shorthand(term).is_none();
        // `5 * (4 * (3 * …))` fills its lines, where indenting each operand would make a staircase.
        if is_infix(right) && self.precedence(right) < rightmost {
            self.space().form_word(symbol, Class::Symbol).fill().symbol("(").term(right, Place::ALONE);
            self.symbol(")");
        } else {
            let operand = |tokens: &mut Self| tokens.term(right, Place::needing(rightmost));
            self.line().form_word(symbol, Class::Symbol).space().indent(symbol.len() + 1, operand);
        }
    }

    pub(super) fn conditional(&mut self, test: &Term, then: &Term, otherwise: Option<&Term>, place: Place) {
        self.group(|tokens| {
            tokens.keyword("if").space().indent(3, |tokens| tokens.term(test, CLOSED));
            tokens.space().keyword("then").indent(2, |tokens| tokens.line().term(then, CLOSED));
        });
        let (Some(otherwise), last) = (otherwise, place.tail(Precedence::Open)) else { return };
        self.line().keyword("else");
        match otherwise.as_form() {
            Some((Op::If, _)) if !self.is_ocaml() || self.precedence(otherwise) == Precedence::Open => {
                self.space().continuation(otherwise, last, |_| true)
            }
            _ => _ = self.group(|tokens| _ = tokens.indent(2, |tokens| tokens.line().term(otherwise, last))),
        }
    }

    /// `match subject with`, or `try`.
    pub(super) fn subject(&mut self, keyword: &'static str, subject: &Term) {
        self.group(|tokens| {
            tokens.keyword(keyword).indent(2, |tokens| tokens.line().term(subject, CLOSED)).line().keyword("with");
        });
    }

    /// Those of `term`. With `of_outcome`, their patterns are for `Ok` and `Error`, and are shown as they were written.
    pub(super) fn arms(&mut self, term: &Term, arms: &[Arm], of_outcome: bool) {
        let taken = self.role_of(term).and(self.style.highlights).and_then(|highlights| highlights.arm);
        let is_implied = |last: &Arm| last.pattern.parts().any(|it| it.span().sugar() == Some(Sugar::Reraise));
        let is_try = matches!(term.as_form(), Some((Op::Try, _)));
        let arms = match arms.split_last() {
            Some((last, others)) if (is_try || of_outcome) && is_implied(last) && taken != Some(others.len()) => others,
            _ => arms,
        };
        let arm = |tokens: &mut Self, index: usize| {
            let (arm, before_arm) = (&arms[index], index + 1 < arms.len());
            let (place, (guard, result)) = (Place { needs: Precedence::Sequence, before_arm }, arm.guard_and_result());
            tokens.group(|tokens| {
                if arms.len() > 1 {
                    tokens.symbol("|").space();
                }
                let mut ids: Vec<BinderId> = Vec::new();
                match of_outcome {
                    true => tokens.outcome_pattern(&arm.pattern, &mut ids),
                    false => tokens.whole_pattern(&arm.pattern, Precedence::Open, &mut ids),
                }
                tokens.scoped(&ids, |tokens| {
                    if let Some(guard) = guard {
                        tokens.space().keyword("when").space().indent(4, |tokens| tokens.term(guard, CLOSED));
                    }
                    tokens.space().symbol("->").indent(4, |tokens| tokens.line().term(result, place));
                });
            });
        };
        self.line().items((arms.len(), "arm"), |_, index| Some(index) == taken, |tokens| _ = tokens.line(), arm);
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

    /// The term is a list.
    pub(super) fn elements(&mut self, term: &Term) {
        let Spine { elements, tail, .. } = self.spine(term);
        self.separated(";", &elements, |_| CLOSED);
        if let Some((Op::Fold(fold), _)) = tail.as_form() {
            self.symbol(";").fill().folded_elements(*fold);
        }
    }

    fn list(&mut self, term: &Term) {
        let spine = self.spine(term);
        if spine.is_list() {
            self.parenthesised_by(true, ["[", "]"], |tokens| tokens.elements(term));
        } else {
            let operands = spine.elements.iter().map(|&element| (element, Precedence::Sum));
            for (index, (operand, needs)) in operands.chain([(spine.tail, Precedence::Cons)]).enumerate() {
                let write = |tokens: &mut Self| tokens.term(operand, Place::needing(needs));
                match index {
                    0 => write(self),
                    _ => _ = self.group(|tokens| _ = tokens.line().symbol("::").space().indent(3, write)),
                }
            }
        }
    }

    /// An item that does not fit on the line starts the next. Nested data only fills its lines, to make no staircase.
    fn separated(&mut self, separator: &'static str, items: &[&Term], place: impl Fn(usize) -> Place) {
        for (index, item) in items.iter().enumerate() {
            let is_data = matches!(item.as_form(), Some((Op::Pair | Op::Construct(..), _)));
            match index {
                0 => self.term(item, place(index)),
                _ if is_data => self.symbol(separator).fill().term(item, place(index)),
                _ => _ = self.symbol(separator).group(|tokens| tokens.line().term(item, place(index))),
            }
        }
    }

    pub(super) fn braced<T>(&mut self, items: impl Iterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        self.symbol("{").indent(1, |tokens| {
            for (index, item) in items.enumerate() {
                if index > 0 {
                    tokens.symbol(tokens.field_separator()).fill();
                }
                write(tokens, item);
            }
        });
        self.symbol("}");
    }

    fn package(&mut self, package: &Package) {
        let mut ids = Vec::new();
        self.keyword("marshalled").space().indent(2, |tokens| {
            let name = |tokens: &mut Self, index: usize| {
                let name = &package.names[index];
                ids.push(tokens.binder(name));
                tokens.annotation(name.ty().or(tokens.shown_type(name)));
            };
            tokens.parenthesised_by(true, ["{", "}"], |tokens| {
                tokens.items((package.names.len(), "name"), |_, _| false, |tokens| _ = tokens.symbol(",").fill(), name)
            });
            tokens.scoped(&ids, |tokens| {
                if !package.cells.is_empty() {
                    tokens.line().braced(package.cells.iter().enumerate(), |tokens, (index, content)| {
                        let place = component(index, package.cells.len());
                        let place = if tokens.is_ocaml() { Place::needing(Precedence::Application) } else { place };
                        tokens.word(&Cell(index)).space().symbol("=").space().term(content, place);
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
        !self.tail_is_marked
            && matches!(self.tail.as_form(), Some((Op::Nil | Op::Fold(Fold { hides: Hidden::List(_), .. }), _)))
    }
}

/// The place of one among `count` terms that have commas between them.
fn component(index: usize, count: usize) -> Place {
    if index + 1 < count { BEFORE_COMMA } else { Place::ALONE }
}

pub(super) fn is_statement(term: &Term) -> bool {
    match term.kind() {
        Kind::Let { .. } | Kind::LetRec { .. } | Kind::Mark { .. } => true,
        Kind::Form(_) if term.span().sugar() == Some(Sugar::Pattern) => true,
        Kind::Form(form) => matches!(form.op, Op::Sequence | Op::Fold(Fold { hides: Hidden::Context(_), .. })),
        _ => false,
    }
}
