//! The typing rule of each kind of term.

use super::checker::Checker;
use super::unify::{Range, Ty, View};
use crate::syntax::{Binder, Constant, Diagnostic, Form, Head, Kind, Library, Name, Op, Package, Path};
use crate::syntax::{Prim, Recursive, Result, Span, Sugar, Syntax, Term, Type, deep};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The types of a form's operands, and of the form.
pub(super) struct Typing {
    pub operands: Vec<Ty>,
    pub result: Ty,
}

impl<'a> Checker<'a> {
    pub fn infer(&mut self, term: &'a Term) -> Result<Ty> {
        deep(|| match term.kind() {
            Kind::Var(name) => self.variable(name, term.span()),
            Kind::Const(constant) => Ok(self.constant(constant)),
            Kind::Lambda { parameter, body } => {
                let (outer, evaluated) = (self.type_variables.len(), self.evaluated.len());
                let from = self.annotation(parameter);
                let to = self.under(parameter, from, body)?;
                self.type_variables.truncate(outer);
                self.evaluated.truncate(evaluated);
                Ok(self.graph.apply(Head::Function, [from, to]))
            }
            Kind::Let { binder, bound, body } => {
                let ty = self.generalised(&[bound], |checker| {
                    let ty = match checker.written_type(binder) {
                        None => checker.infer(bound)?,
                        Some(ty) => checker.define(bound, ty, reason(binder)).map(|()| ty)?,
                    };
                    checker.keep_ground_parts(binder, ty);
                    Ok(ty)
                })?;
                self.under(binder, ty, body)
            }
            Kind::LetRec { functions, body } => {
                let types = self.recursive(functions)?;
                functions.iter().zip(types).for_each(|(it, ty)| self.bind(&it.binder, ty));
                let result = self.infer(body);
                functions.iter().for_each(|it| self.scope.pop(&it.binder.name));
                result
            }
            Kind::Mark { body, .. } => self.infer(body),
            Kind::Form(form) => self.form(form, term.span()),
            Kind::Marshalled(package) => self.apart(|checker| checker.package(package)),
        })
    }

    /// The functions of a `letrec` have one type each within it, and are generalised together.
    fn recursive(&mut self, functions: &'a [Recursive]) -> Result<Vec<Ty>> {
        let mut types = Vec::new();
        self.generalised(&[], |checker| {
            types = functions.iter().map(|it| checker.annotation(&it.binder)).collect();
            functions.iter().zip(&types).for_each(|(it, &ty)| checker.scope.push(&it.binder.name, ty));
            for (Recursive { binder, function }, &ty) in functions.iter().zip(&types) {
                checker.define(function, ty, reason(binder))?;
            }
            for (Recursive { binder, .. }, &ty) in functions.iter().zip(&types) {
                checker.scope.pop(&binder.name);
                checker.keep_ground_parts(binder, ty);
            }
            Ok(checker.graph.apply(Head::Pair, types.iter().copied()))
        })?;
        Ok(types)
    }

    /// Like `check`, but a function's parameters get their types first, so that errors are found in its body.
    pub(super) fn define(&mut self, term: &'a Term, expected: Ty, why: &Span) -> Result<()> {
        let Kind::Lambda { parameter, body } = term.kind() else { return self.check(term, expected, Some(why)) };
        let (outer, evaluated) = (self.type_variables.len(), self.evaluated.len());
        let (from, to) = (self.annotation(parameter), self.fresh());
        let found = self.graph.apply(Head::Function, [from, to]);
        self.agree(found, expected, term.span(), Some(why))?;
        self.bind(parameter, from);
        deep(|| self.define(body, to, why))?;
        self.scope.pop(&parameter.name);
        self.type_variables.truncate(outer);
        self.evaluated.truncate(evaluated);
        Ok(())
    }

    fn variable(&mut self, name: &'a Name, span: &Span) -> Result<Ty> {
        self.within_budget(span)?;
        match (self.scope.get(name), Library::of(name)) {
            (Some(&ty), _) => Ok(self.instantiate(ty)),
            (None, Some(function)) => Ok(self.instance_of(&function.ty())),
            (None, None) => {
                match self.declared.free.iter().find(|free| free.name == *name).and_then(|free| free.ty()) {
                    Some(ty) => Ok(self.instance_of(ty)),
                    None => Err(Diagnostic::syntax(format!("unbound name `{name}`")).at(span)),
                }
            }
        }
    }

    fn instantiate(&mut self, scheme: Ty) -> Ty {
        let ty = self.graph.instantiate(scheme, self.level, &mut FxHashMap::default());
        // A part of an open term has its variables before its place is known.
        self.graph.lower(ty, self.level);
        ty
    }

    pub(super) fn constant(&mut self, constant: &Constant) -> Ty {
        self.base(match constant {
            Constant::Unit => Head::Unit,
            Constant::Bool(_) => Head::Bool,
            Constant::Int(_) | Constant::Big(_) => Head::Int,
            Constant::Char(_) => Head::Char,
            Constant::Text(_) => Head::String,
        })
    }

    fn annotation(&mut self, binder: &Binder) -> Ty {
        self.written_type(binder).unwrap_or_else(|| self.fresh())
    }

    fn written_type(&mut self, binder: &Binder) -> Option<Ty> {
        match binder.ty().filter(|_| self.holds_recorded_types) {
            Some(recorded) => Some(self.instance_of(recorded)),
            None => binder.annotation.as_ref().map(|annotation| self.import(&annotation.ty)),
        }
    }

    fn under(&mut self, binder: &'a Rc<Binder>, ty: Ty, body: &'a Term) -> Result<Ty> {
        self.bind(binder, ty);
        let result = self.infer(body);
        self.scope.pop(&binder.name);
        result
    }

    fn package(&mut self, package: &'a Package) -> Result<Ty> {
        for name in &package.names {
            match (name.ty(), &name.annotation) {
                // Γ never changes.
                (Some(recorded), _) => self.assume(&name.name, recorded),
                (None, Some(written)) if self.generalises => {
                    let scheme = self.scheme_of(&written.ty);
                    self.bind(name, scheme);
                }
                (None, _) => {
                    let ty = self.annotation(name);
                    self.bind(name, ty);
                }
            }
        }
        let cells: Vec<Ty> = package.cells.iter().map(|_| self.fresh()).collect();
        self.package_cells = Some(cells.clone());
        package.cells.iter().zip(cells).try_for_each(|(content, ty)| self.check(content, ty, None))?;
        let body = self.infer(&package.body)?;
        Ok(self.graph.apply(Head::Marsh, [body]))
    }

    fn form(&mut self, form: &'a Form, span: &Span) -> Result<Ty> {
        match (&form.op, form.operands.as_slice()) {
            (Op::Apply, [function, argument]) => self.application(function, argument),
            (Op::Field(label), [record]) => {
                let record = self.infer(record)?;
                self.access(record, label, span, None)
            }
            (Op::Annotated(ty), [inner]) => {
                let expected = self.import(ty);
                self.define(inner, expected, ty.span()).map(|()| expected)
            }
            (Op::Match, [subject])
                if span.sugar() == Some(Sugar::Pattern)
                    && let [arm] = form.arms.as_slice() =>
            {
                self.let_pattern(subject, arm)
            }
            (Op::Match, [subject]) => {
                let (matched, result) = (self.infer(subject)?, self.fresh());
                self.arms(form, matched, result, Some(subject.span()))
            }
            (Op::Try, [body]) => {
                let (result, matched) = (self.infer(body)?, self.base(Head::Exn));
                self.arms(form, matched, result, None)
            }
            (Op::Pair, [first, second]) => {
                let parts = [self.infer(first)?, self.infer(second)?];
                Ok(self.graph.apply(Head::Pair, parts))
            }
            (op, operands) => {
                let typing = self.typing(op, span)?;
                for (index, (operand, &expected)) in operands.iter().zip(&typing.operands).enumerate() {
                    // An operand that must be like an earlier one blames it.
                    let like = typing.operands[..index.min(2)].iter().position(|&earlier| earlier == expected);
                    let reason = like
                        .or((index == 1 && matches!(op, Op::Cons | Op::Write | Op::Send | Op::Receive)).then_some(0));
                    let found = self.infer(operand)?;
                    self.agree(found, expected, operand.span(), reason.map(|earlier| operands[earlier].span()))
                        .map_err(|error| explain(error, op, self.graph.view(found), self.declared.syntax))?;
                }
                if matches!(op, Op::Construct(path, _) if self.declared.is_abstract(path)) {
                    self.built.push(typing.result);
                    self.evaluated.push(typing.result);
                }
                Ok(typing.result)
            }
        }
    }

    fn application(&mut self, function: &'a Term, argument: &'a Term) -> Result<Ty> {
        let found = self.infer(function)?;
        let (from, to) = match self.graph.view(found) {
            View::Apply(Head::Function, parts) => (parts[0], parts[1]),
            View::Open(Range::Any) => {
                let (from, to) = (self.fresh(), self.fresh());
                let expected = self.graph.apply(Head::Function, [from, to]);
                self.agree(found, expected, function.span(), None)?;
                (from, to)
            }
            _ => {
                let [found] = self.describe([found]);
                let error = Diagnostic::typing(format!("type mismatch: expected a function, but found {found}"));
                let mut error = error.label(function.span(), format!("this has type {found}"));
                if found.starts_with("Chan ") && matches!(argument.as_form(), Some((Op::Read, _))) {
                    error = error.help("`c!m` sends only on a declared channel; write `send c m`");
                }
                return Err(error.label(argument.span(), "but is given this argument"));
            }
        };
        let given = self.infer(argument)?;
        self.agree(given, from, argument.span(), Some(function.span()))?;
        Ok(to)
    }

    pub(super) fn typing(&mut self, op: &Op, span: &Span) -> Result<Typing> {
        let (a, b) = (self.fresh(), self.fresh());
        let [int, truth, text, unit] = [Head::Int, Head::Bool, Head::String, Head::Unit].map(|head| self.base(head));
        let (graph, is_ocaml) = (&mut self.graph, self.declared.syntax == Syntax::Ocaml);
        let (operands, result) = match op {
            Op::Pair => (vec![a, b], graph.apply(Head::Pair, [a, b])),
            Op::First => (vec![graph.apply(Head::Pair, [a, b])], a),
            Op::Second => (vec![graph.apply(Head::Pair, [a, b])], b),
            Op::If => (vec![truth, a, a], a),
            Op::Guard => (vec![truth, a], a),
            // OCaml only warns of a value that is thrown away.
            Op::Sequence => (vec![if is_ocaml { b } else { unit }, a], a),
            Op::Annotated(ty) => {
                let ty = self.import(ty);
                (vec![ty], ty)
            }
            Op::Primitive(function) => {
                let ty = Library::named_in(Syntax::Ocaml, function.word()).map_or(Type::of(Head::Unit), Library::ty);
                let (operands, result) = ty.signature();
                return Ok(self.scheme(&operands.into_iter().cloned().collect::<Vec<_>>(), result));
            }
            Op::Prim(Prim::Add | Prim::Subtract | Prim::Multiply | Prim::Divide | Prim::Remainder) => {
                (vec![int, graph.apply(Head::Int, [])], int)
            }
            Op::Prim(Prim::Join) => (vec![text, graph.apply(Head::String, [])], text),
            Op::Prim(_) if is_ocaml => (vec![a, a], truth),
            Op::Prim(Prim::Equal | Prim::NotEqual) => (vec![graph.open(Range::Data, self.level); 2], truth),
            Op::Prim(_) => (vec![graph.open(Range::Ordered, self.level); 2], truth),
            Op::Marshal(_) => (vec![a], graph.apply(Head::Marsh, [a])),
            Op::Unmarshal(_) => (vec![graph.apply(Head::Marsh, [a])], a),
            Op::Send => (vec![graph.apply(Head::Chan, [a]), a], unit),
            Op::Receive => (vec![graph.apply(Head::Chan, [a]), graph.apply(Head::Function, [a, b])], b),
            Op::Channel(name) => {
                let carried = self.import_or_fresh(self.declared.channels.get(name).map(|channel| &channel.carries));
                (vec![], self.graph.apply(Head::Chan, [carried]))
            }
            Op::Ret(Some(call)) => (vec![], self.import(&call.function.result())),
            Op::Update => (vec![], unit),
            Op::Member(path) => {
                self.within_budget(span)?;
                let scheme = self.field(path, span)?;
                (vec![], self.instantiate(scheme))
            }
            Op::Construct(path, _) => return self.constructor(path, span),
            Op::Nil => (vec![], graph.apply(Head::List, [a])),
            Op::Cons => {
                let list = graph.apply(Head::List, [a]);
                (vec![a, list], list)
            }
            Op::Record(labels) => {
                if let Some(data) = labels.first().and_then(|label| self.declaring(label)) {
                    let fields: Vec<Type> = data.fields().iter().map(|(_, ty)| ty.clone()).collect();
                    return Ok(self.scheme(&fields, &data.applied()));
                }
                let fields: Vec<Ty> = labels.iter().map(|_| self.fresh()).collect();
                (fields.clone(), self.record(labels, &fields))
            }
            Op::Raise => (vec![graph.apply(Head::Exn, [])], a),
            Op::Ref => (vec![a], graph.apply(Head::Ref, [a])),
            Op::Read => (vec![graph.apply(Head::Ref, [a])], a),
            Op::Write => (vec![graph.apply(Head::Ref, [a]), a], unit),
            Op::Cell(cell) => {
                let content = self.cell(*cell)?;
                (vec![], self.graph.apply(Head::Ref, [content]))
            }
            Op::Custom(word) => match self.declared.forms.get(word) {
                Some(signature) => return Ok(self.scheme(&signature.operands, &signature.result)),
                None => return Err(Diagnostic::syntax(format!("unbound name `{word}`")).at(span)),
            },
            Op::Ret(None) | Op::Apply | Op::Field(_) | Op::Match | Op::Try | Op::Mark(_) => (vec![], a),
            Op::Fold(_) | Op::Hole => (vec![], a),
        };
        Ok(Typing { operands, result })
    }

    fn constructor(&mut self, path: &Path, span: &Span) -> Result<Typing> {
        let variant = self.declared.constructors.get(path);
        let variant =
            variant.ok_or_else(|| Diagnostic::typing(format!("there is no constructor `{path}`")).at(span))?;
        let result = variant.of.as_ref().map_or(Type::of(Head::Exn), |data| data.applied());
        Ok(self.scheme(variant.constructor.argument.as_slice(), &result))
    }

    /// Declared types, with fresh variables.
    pub(super) fn scheme(&mut self, operands: &[Type], result: &Type) -> Typing {
        let outer = std::mem::take(&mut self.type_variables);
        let typing =
            Typing { operands: operands.iter().map(|ty| self.import(ty)).collect(), result: self.import(result) };
        self.type_variables = outer;
        typing
    }
}

fn reason(binder: &Binder) -> &Span {
    binder
        .annotation
        .as_ref()
        .filter(|annotation| annotation.written)
        .map_or(&binder.span, |annotation| annotation.ty.span())
}

/// Adds advice about an operand of the wrong type.
fn explain(error: Diagnostic, op: &Op, found: View, syntax: Syntax) -> Diagnostic {
    match (op, found) {
        (Op::Sequence, _) => error.help("the left of `;` has type unit; `let _ = … in` discards any value"),
        (Op::Prim(Prim::Add), View::Apply(Head::String, _)) => {
            error.help(format!("strings are joined by `{}`", Prim::Join.symbol_in(syntax)))
        }
        _ => error,
    }
}
