//! Values, and the ways to their parts, as text that needs no parentheses.

use super::super::super::expression::{Expr, patterns};
use super::super::interface::Interface;
use super::super::knowledge::Unfolded;
use super::super::play::{Access, Contrast, Root, Selector};
use super::super::position::{Object, content_type};
use super::super::symbol::{Sort, Symbol};
use super::Writer;
use crate::check::solver::Polynomial;
use crate::check::values::{Generator, Variant, tuple};
use crate::engine::Value;
use crate::syntax::{Builtin, Constant, Declared, Head, Label, Op, Owner, Path, Primitive, Shape, Syntax, Type, deep};

/// Past this depth no value is made up, as a type may have none that is finite.
const DEEPEST: usize = 12;

/// Takes the first choice everywhere.
struct Simplest<'a>(&'a Declared);

impl Generator for Simplest<'_> {
    fn declared(&self) -> &Declared {
        self.0
    }

    fn constant(&mut self, head: &Head) -> Option<String> {
        let text = match head {
            Head::Bool => "false",
            Head::String => "\"\"",
            Head::Char => "'a'",
            _ => "0",
        };
        Some(text.to_owned())
    }

    fn length(&mut self, _: usize) -> usize {
        0
    }

    fn variant(&mut self, ty: &Type, _: usize) -> Option<Variant> {
        let variants = self.0.simplest_variants(ty);
        // Neither reads as if something had gone wrong in the terms.
        let neutral = if self.0.syntax == Syntax::Ocaml { Builtin::Exit } else { Builtin::EndOfFile };
        variants.iter().find(|(path, _)| *path == neutral.path()).or(variants.first()).cloned()
    }

    fn part(&mut self, ty: &Type, _: &Head, depth: usize) -> Option<String> {
        match ty.shape() {
            _ if depth > DEEPEST => None,
            Shape::Apply(Head::Function, types) => {
                let result = self.part(types.last()?, &Head::Function, depth + 1);
                Some(format!("(fun _ -> {})", result.as_deref().unwrap_or(self.0.bottom())))
            }
            _ => self.value(ty, depth + 1),
        }
    }
}

impl Writer<'_> {
    fn declared(&self) -> &Declared {
        &self.game.interface.declared
    }

    pub(super) fn simplest(&self, ty: &Type) -> String {
        Simplest(self.declared()).part(ty, &Head::Unit, 0).unwrap_or(self.declared().bottom().to_owned())
    }

    /// Two values of the type that differ, and how.
    pub(super) fn two_values(&self, ty: &Type) -> Option<([String; 2], Contrast)> {
        let Shape::Apply(head, parts) = ty.shape() else { return None };
        let (other, contrast) = match head {
            Head::Int => ("1".to_owned(), Contrast::Constant),
            Head::Bool => ("true".to_owned(), Contrast::Constant),
            Head::String => ("\"a\"".to_owned(), Contrast::Constant),
            Head::Char => ("'b'".to_owned(), Contrast::Constant),
            Head::List => (format!("[{}]", self.simplest(parts.first()?)), Contrast::Outside(Op::Nil, 0)),
            _ => {
                let (path, argument) = self.declared().simplest_variants(ty).pop()?;
                let contrast = Contrast::Outside(Op::Construct(path.clone(), None), usize::from(argument.is_some()));
                (argument.map_or(path.to_string(), |ty| format!("({path} {})", self.simplest(&ty))), contrast)
            }
        };
        Some(([self.simplest(ty), other], contrast))
    }

    /// A string that differs if the part does in this way.
    pub(super) fn shown(&self, Expr { text, ty }: &Expr, contrast: &Contrast) -> Option<String> {
        let [_, show] = self.declared().printers();
        let fits = |pattern: &str| format!("(match {text} with {pattern} -> \"yes\" | _ -> \"no\")");
        Some(match (contrast, Sort::of(ty)) {
            (Contrast::Outside(Op::Construct(path, _), parts), _) => {
                fits(&format!("{}{}", self.constructor(path)?, " _".repeat(*parts)))
            }
            (Contrast::Outside(..), _) => fits("[]"),
            (_, Sort::Text) => text.clone(),
            (_, Sort::Character) => format!("(Char.escaped {text})"),
            (_, Sort::Data) => format!("(if {text} then \"true\" else \"false\")"),
            _ => format!("({show} {text})"),
        })
    }

    fn constructor(&self, path: &Path) -> Option<String> {
        let is_hidden = self.declared().exceptions().any(|own| own.path.name == path.name && own.path != *path);
        let is_of_library = self.declared().syntax == Syntax::Ocaml && path.owner == Owner::Program && is_hidden;
        (*path != Interface::foreign_exception())
            .then(|| format!("{}{path}", if is_of_library { "Stdlib." } else { "" }))
    }

    pub(super) fn access(&mut self, Access { root, steps }: &Access, reply: &str) -> Option<String> {
        let mut text = match root {
            Root::Reply => reply.to_owned(),
            Root::Object(handle) => self.use_handle(*handle),
            Root::Field(path) => path.to_string(),
        };
        let (declared, mut steps) = (self.declared(), steps.iter().peekable());
        let is_tail =
            |(_, selector): &&(Type, Selector)| matches!(selector, Selector::Part(it, 1) if it.op == Op::Cons);
        loop {
            let tails = std::iter::from_fn(|| steps.next_if(is_tail)).count();
            text = declared.after_elements(&text, tails);
            let Some((ty, selector)) = steps.next() else { return Some(text) };
            let Selector::Part(constructor, at) = selector else {
                text = format!("(!{text})");
                continue;
            };
            text = match &constructor.op {
                Op::Cons => declared.selection(&text, "_x :: _"),
                Op::Construct(path, _) => {
                    // Several arguments are held as nested pairs.
                    let mut argument = 0;
                    while argument + 1 < path.arguments() && matches!(steps.next()?, (_, Selector::Part(_, 1))) {
                        argument += 1;
                    }
                    let (pattern, _) = patterns(path, constructor.parts.first()?).into_iter().nth(argument)?;
                    declared.selection(&text, &pattern)
                }
                _ => declared.projections(&Expr { text, ty: ty.clone() }).into_iter().nth(*at)?.text,
            };
        }
    }

    pub(super) fn new_object(&mut self, object: &Object) -> Option<String> {
        let parts = object.initial.as_ref()?.iter().map(|part| self.value(part)).collect::<Option<Vec<_>>>()?;
        match content_type(&object.ty) {
            Some(_) => Some(format!("ref {}", parts.first()?)),
            None => Some(self.record(&object.ty, &[], parts)),
        }
    }

    fn record(&self, ty: &Type, labels: &[Label], parts: Vec<String>) -> String {
        let declared: Vec<String> = self.declared().record_fields(ty).into_iter().map(|field| field.label).collect();
        let (labels, separator) = match declared.is_empty() {
            true if Label::are_of_tuple(labels) => return tuple(parts),
            true => (labels.iter().map(Label::to_string).collect(), ", "),
            false => (declared, "; "),
        };
        let fields: Vec<String> = labels.iter().zip(parts).map(|(label, part)| format!("{label} = {part}")).collect();
        format!("{{{}}}", fields.join(separator))
    }

    pub(super) fn line(&mut self, value: &Value) -> Option<String> {
        let Constant::Text(line) = self.scalar(value.as_object()?)? else { return None };
        line.as_str().filter(|line| !line.contains(['\n', '\r'])).map(str::to_owned)
    }

    /// A string with the length and the characters that the last turn has found it to have, if it has asked.
    fn measured_text(&self, number: &Polynomial) -> Option<Constant> {
        let knowledge = &self.position.knowledge;
        let size = |number: &Polynomial| u16::try_from(knowledge.normal(number).ok()?.evaluate(self.model)).ok();
        let (_, length) = knowledge.applications_to(Op::Primitive(Primitive::Length), number).next()?;
        let mut bytes = vec![b'a'; size(length).filter(|_| number.as_constant().is_none())?.into()];
        for (index, character) in knowledge.applications_to(Op::Primitive(Primitive::CharAt), number) {
            *bytes.get_mut(usize::from(size(index.first()?)?))? = size(character)?.try_into().ok()?;
        }
        Some(Constant::text(bytes))
    }

    fn scalar(&mut self, symbol: &Symbol) -> Option<Constant> {
        let number = self.position.knowledge.normal(&symbol.number).ok()?;
        let sort = if symbol.sort() == Sort::Generic { Sort::Integer } else { symbol.sort() };
        if let Some(text) = self.measured_text(&number).filter(|_| sort == Sort::Text) {
            return Some(text);
        }
        let is_free = sort == Sort::Text && self.style.has_distinct_strings && number.as_constant().is_none();
        let key = if is_free { number } else { Polynomial::constant(number.evaluate(self.model)) };
        if let Some(constant) = key.as_constant().and_then(|number| self.game.symbols.constant(sort, number)) {
            return Some(constant);
        }
        let strings = &mut self.draft.strings;
        let at = strings.iter().position(|other| *other == key).unwrap_or(strings.len());
        strings.extend((at == strings.len()).then_some(key));
        self.game.symbols.unmentioned_texts().nth(at).filter(|_| sort == Sort::Text)
    }

    /// Of what the context hands over.
    pub(super) fn value(&mut self, value: &Value) -> Option<String> {
        let constant = |constant: &Constant, syntax| format!("({})", constant.written_in(syntax));
        let Some(symbol) = value.as_object::<Symbol>() else {
            return Some(constant(value.as_constant()?, self.declared().syntax));
        };
        deep(|| match (symbol.ty.shape(), self.position.knowledge.unfolded(symbol)) {
            (Shape::Apply(Head::Function, types), _) => self.callback(&symbol.number, types.last()?),
            _ if symbol.sort().is_scalar() => Some(constant(&self.scalar(symbol)?, self.declared().syntax)),
            (_, Some(Unfolded::Object(object))) => Some(self.use_handle(object.handle)),
            (_, Some(Unfolded::Data(data))) => self.data(&symbol.ty, data),
            (_, None) => Some(self.simplest(&symbol.ty)),
        })
    }

    fn data(&mut self, ty: &Type, value: &Value) -> Option<String> {
        let Some(data) = value.as_data() else { return self.value(value) };
        if let (Op::Construct(path, _), [held]) = (&data.form.op, data.parts.as_slice()) {
            return Some(format!("({} {})", self.constructor(path)?, tuple(self.arguments(held, path.arguments())?)));
        }
        let parts = data.parts.iter().map(|part| self.value(part)).collect::<Option<Vec<_>>>()?;
        match &data.form.op {
            Op::Construct(path, _) => self.constructor(path),
            Op::Nil => Some("[]".to_owned()),
            Op::Cons => Some(format!("({})", parts.join(" :: "))),
            Op::Record(labels) => Some(self.record(ty, labels, parts)),
            _ => Some(tuple(parts)),
        }
    }

    /// The first so many components of nested pairs.
    fn arguments(&mut self, held: &Value, count: usize) -> Option<Vec<String>> {
        if count <= 1 {
            return Some(vec![self.value(held)?]);
        }
        let symbol = held.as_object::<Symbol>()?;
        let Some(Unfolded::Data(pair)) = self.position.knowledge.unfolded(symbol) else {
            let types = crate::check::values::components_of(&symbol.ty, count);
            return Some(types.into_iter().map(|ty| self.simplest(ty)).collect());
        };
        let [first, rest] = pair.as_data()?.parts.as_slice() else { return None };
        Some([vec![self.value(first)?], self.arguments(rest, count - 1)?].concat())
    }
}
