//! Applications and atoms. A call of one of the library's operators, with all its arguments, is the calculus's form.

use super::super::{Pair, Parts, Rule, application::nested, sugar};
use super::control::assertion;
use super::expression::negation;
use super::names::Written;
use super::{Lowering, apply, constant};
use crate::syntax::{Annotation, Binder, Builtin, Cell, Constant, Diagnostic, Kind, Label, Op, Owner, Package, Syntax};
use crate::syntax::{Path, Precedence, Prim, Primitive, Result, Span, Sugar, Term, deep};
use std::rc::Rc;

impl Lowering<'_> {
    pub(super) fn application_or_assignment(&mut self, mut parts: Parts, chain: &mut Parts) -> Result<Term> {
        let mut selections = parts.0.clone();
        let last =
            selections.next().filter(|_| selections.next().is_none()).and_then(|only| only.into_inner().next_back());
        let is_field = last.is_some_and(|last| last.as_rule() == Rule::ml_label);
        let term = match self.calculus_form(&mut parts)? {
            Some(form) => self.arguments(&mut parts)?.into_iter().fold(form, apply),
            None => self.application(parts)?,
        };
        match chain.0.next_if(|link| is_field && link.as_str() == "<-") {
            Some(arrow) => {
                let value = self.climb(chain, Precedence::Assignment)?;
                self.assignment(&term, &self.span(&arrow), value)
            }
            None => Ok(term),
        }
    }

    /// `marshal M a`, `unmarshal M a`, `send a a` or `recv a a`, unless the program has bound that word.
    fn calculus_form(&mut self, parts: &mut Parts) -> Result<Option<Term>> {
        let only_word = |selection: &Pair| {
            let mut inside = selection.clone().into_inner();
            inside
                .next()
                .filter(|_| inside.peek().is_none())
                .filter(|atom| atom.as_rule() == Rule::ml_value)
                .map(|atom| atom.as_str().to_owned())
        };
        let is_form = |word: &String| {
            matches!(word.as_str(), "marshal" | "unmarshal" | "send" | "recv")
                && self.is_predefined(&word.as_str().into())
        };
        let Some(word) = parts.0.peek().and_then(only_word).filter(is_form) else { return Ok(None) };
        let start = self.span(&parts.take()?);
        let incomplete = || Diagnostic::syntax(format!("`{word}` is a form, which needs both its operands")).at(&start);
        let [first, second] = [parts.take().map_err(|_| incomplete())?, parts.take().map_err(|_| incomplete())?];
        let mark = Parts::of(first.clone()).take()?;
        let (op, operands) = match word.as_str() {
            "send" => (Op::Send, vec![first, second]),
            "recv" => (Op::Receive, vec![first, second]),
            _ if mark.as_rule() != Rule::ml_constructor => {
                return Err(Diagnostic::syntax("expected a mark, such as `M`").at(&self.span(&mark)));
            }
            "marshal" => (Op::Marshal(mark.as_str().into()), vec![second]),
            _ => (Op::Unmarshal(mark.as_str().into()), vec![second]),
        };
        let operands = operands.into_iter().map(|operand| self.selection(operand)).collect::<Result<Vec<_>>>()?;
        let span = operands.iter().fold(start, |span, operand| span.to(operand.span()));
        Ok(Some(Term::form(op, operands, span)))
    }

    fn arguments(&mut self, parts: &mut Parts) -> Result<Vec<Term>> {
        parts.each(Rule::ml_selection, |argument| self.selection(argument))
    }

    fn application(&mut self, mut parts: Parts) -> Result<Term> {
        let first = parts.take()?;
        let (span, is_bare) = (self.span(&first), !first.as_str().starts_with('('));
        let head = match first.as_rule() {
            Rule::ml_assert => return self.selection(parts.take()?).map(|condition| assertion(condition, &span)),
            Rule::ml_cell_label => return Err(Diagnostic::syntax("unexpected `&`").at(&span)),
            Rule::ml_package => self.package(Parts::of(first), span)?,
            Rule::ml_cell => Term::form(Op::Cell(Cell(self.builder.small_number(&first)? as usize)), Vec::new(), span),
            _ => self.selection(first)?,
        };
        let mut arguments = match head.as_form() {
            Some((Op::Construct(path, _), [])) => {
                self.as_argument_of(path, |lowering| lowering.arguments(&mut parts))?
            }
            _ => self.arguments(&mut parts)?,
        };
        match (head.as_form(), arguments.as_slice()) {
            (Some((Op::Construct(path, _), [])), [_]) if is_bare => constructed(path, arguments.remove(0), head.span()),
            (Some((Op::Construct(path, _), [])), [_, second, ..]) if is_bare => {
                let error = Diagnostic::syntax(format!("`{path}` is given its arguments one by one")).at(second.span());
                Err(error.help(format!("write `{path} (a, b)` for several arguments, or `{path} (f a)` for a call")))
            }
            _ => self.call(head, arguments),
        }
    }

    pub(super) fn call(&mut self, function: Term, mut arguments: Vec<Term>) -> Result<Term> {
        let word = match function.kind() {
            Kind::Var(name) if self.is_predefined(name) => name.identifier(),
            _ => "",
        };
        let taken = match (form_named(word), word) {
            (Some((_, operands)), _) => operands,
            (_, "not" | "~-" | "failwith" | "invalid_arg") => 1,
            (_, "&&" | "&" | "||" | "or" | "!=" | "@@") => 2,
            _ => usize::MAX,
        };
        if arguments.len() < taken {
            return Ok(arguments.into_iter().fold(function, apply));
        }
        let rest = arguments.split_off(taken);
        let span = arguments.iter().fold(function.span().clone(), |span, argument| span.joined(argument.span()));
        let form = match (form_named(word), word, arguments.as_slice()) {
            (Some((op, _)), ..) => Term::form(op, arguments, span),
            (_, "not", [operand]) => sugar::not(operand.clone(), span),
            (_, "~-", [operand]) => negation(operand.clone(), &span),
            (_, "failwith", _) => failure(Builtin::Failure, arguments, span),
            (_, "invalid_arg", _) => failure(Builtin::InvalidArgument, arguments, span),
            (_, "&&" | "&", [left, right]) => sugar::and(left.clone(), right.clone()),
            (_, "||" | "or", [left, right]) => sugar::or(left.clone(), right.clone()),
            (_, "@@", [left, right]) => self.call(left.clone(), vec![right.clone()])?,
            _ => sugar::not(Term::form(Op::Primitive(Primitive::Same), arguments, span.clone()), span),
        };
        Ok(rest.into_iter().fold(form, apply))
    }

    fn package(&mut self, mut parts: Parts, span: Span) -> Result<Term> {
        if !self.is_predefined(&"marshalled".into()) {
            return Err(Diagnostic::syntax("this reads as a package").at(&span).help("write `(marshalled) {…}`"));
        }
        self.scoped(|lowering| {
            lowering.names.forget_variables();
            let names = parts.each(Rule::ml_entry, |entry| {
                let mut entry = Parts::of(entry);
                let written = lowering.written(entry.take()?)?;
                let annotation = lowering.annotation(&mut entry)?.map(|ty| Annotation { ty, written: true });
                lowering.names.values.insert(written.name(), written.name());
                Ok(Rc::new(Binder { annotation, ..Binder::new(written.name(), written.span) }))
            })?;
            let mut cells = Vec::new();
            while let Some(mut stored) = parts.take_if(Rule::ml_stored).map(Parts::of) {
                lowering.builder.expect_cell(&stored.take()?, Cell(cells.len()))?;
                cells.push(lowering.application(Parts::of(stored.take()?))?);
            }
            let body = lowering.selection(parts.take()?)?;
            Ok(Term::new(Kind::Marshalled(Package { names, cells, body }), span))
        })
    }

    fn selection(&mut self, pair: Pair) -> Result<Term> {
        let mut parts = Parts::of(pair);
        let atom = deep(|| self.atom(parts.take()?))?;
        parts.0.try_fold(atom, |whole, selector| {
            if selector.as_rule() == Rule::ml_label {
                return self.field(whole, selector);
            }
            let span = whole.span().to(&self.span(&selector));
            let index = self.expression(Parts::of(selector).take()?)?;
            let get = self.value(&Written {
                modules: vec![("String".into(), span.clone())],
                ident: "get".into(),
                tag: 0,
                span: span.clone(),
            })?;
            let get = Term::form(Op::Apply, vec![Term::new(Kind::Var(get), span.clone()), whole], span.clone());
            Ok(Term::form(Op::Apply, vec![get, index], span.sugared(Sugar::Index)))
        })
    }

    fn atom(&mut self, pair: Pair) -> Result<Term> {
        let (span, mut parts) = (self.span(&pair), Parts::of(pair.clone()));
        let leaf = |op| Term::form(op, Vec::new(), span.clone());
        // The brackets count as part of the term.
        let bracketed = |term: Term| Term::new(term.kind().clone(), span.clone().sugared(term.span().sugar()));
        Ok(match pair.as_rule() {
            Rule::ml_value => match self.value(&self.written(pair)?)? {
                name if name.identifier() == "update" && self.is_predefined(&name) => leaf(Op::Update),
                name if name.identifier() == "ret" && self.is_predefined(&name) => leaf(Op::Ret(None)),
                name => Term::new(Kind::Var(name), span),
            },
            Rule::ml_constructor => leaf(Op::Construct(self.constructor(pair)?, None)),
            Rule::ml_local_open => self.scoped(|lowering| {
                let module = lowering.module_at(parts.take()?)?;
                lowering.names.open(&module);
                lowering.atom(parts.take()?)
            })?,
            Rule::ml_prefixed => {
                let operator = Term::new(Kind::Var(self.value(&self.written(pair.clone())?)?), span);
                let operand = deep(|| self.atom(parts.0.last().unwrap_or(pair)))?;
                self.call(operator, vec![operand])?
            }
            Rule::ml_round | Rule::ml_begin => match parts.take_if(Rule::ml_expression) {
                None => constant(Constant::Unit, &span),
                Some(inside) => match (self.expression(inside)?, self.annotation(&mut parts)?) {
                    (term, Some(ty)) => Term::form(Op::Annotated(ty), vec![term], span),
                    (term, None) => bracketed(term),
                },
            },
            Rule::ml_list => {
                let element = |lowering: &mut Self, chain: &mut Parts| lowering.climb(chain, Precedence::Open);
                let inside = parts.take_if(Rule::ml_expression);
                let mut elements = inside.map_or(Ok(Vec::new()), |inside| self.separated(inside, element))?;
                elements.push(leaf(Op::Nil));
                bracketed(nested(&Op::Cons, elements)?)
            }
            Rule::ml_record => self.record(parts, &span)?,
            _ => constant(self.literal(&pair)?, &span),
        })
    }
}

/// The form that a function of the library stands for, and how many operands that has.
fn form_named(word: &str) -> Option<(Op, usize)> {
    let unary = [Op::First, Op::Second, Op::Ref, Op::Read, Op::Raise].into_iter().map(|op| (op, 1));
    let prim = Prim::ALL.into_iter().find(|prim| prim.symbol_in(Syntax::Ocaml) == word).map(|prim| (Op::Prim(prim), 2));
    (unary.chain([(Op::Write, 2)]).find(|(op, _)| op.word() == word).or(prim))
        .or_else(|| Primitive::named(word).map(|primitive| (Op::Primitive(primitive), primitive.operands())))
}

fn constructed(path: &Path, argument: Term, start: &Span) -> Result<Term> {
    let span = start.to(argument.span());
    let argument = match argument.as_form() {
        Some((Op::Record(labels), components)) if Label::are_of_tuple(labels) && path.arguments() > 1 => {
            check_arguments(path, components.len(), argument.span())?;
            nested(&Op::Pair, components.to_vec())?
        }
        Some((Op::Pair, _)) if path.arguments() > 1 => {
            check_arguments(path, 2, argument.span()).map(|()| argument.clone())?
        }
        _ => argument,
    };
    Ok(Term::form(Op::Construct(path.clone(), None), vec![argument], span))
}

pub(super) fn check_arguments(constructor: &Path, given: usize, span: &Span) -> Result<()> {
    match &constructor.owner {
        Owner::Plain(plain) if plain.arguments != given => {
            let message =
                format!("the constructor `{constructor}` takes {} arguments, but has {given}", plain.arguments);
            Err(Diagnostic::typing(message).at(span))
        }
        _ => Ok(()),
    }
}

/// It is raised where the program says so, not inside the library.
fn failure(exception: Builtin, message: Vec<Term>, span: Span) -> Term {
    let exception = Term::form(Op::Construct(exception.path(), None), message, span.clone().sugared(None));
    Term::form(Op::Raise, vec![exception], span.sugared(Sugar::Failure))
}
