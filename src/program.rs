//! A program that is ready to run: parsed, with its names resolved and its types checked.

use crate::engine::runner::MAX_TERM_NODES;
use crate::extension::{Extension, Extensions};
use crate::syntax::{
    Binder, Body, Change, Declared, Diagnostic, Kind, Op, Result, Source, Span, Syntax, Term, ThreadName, Type, Update,
    doubts, parse, print,
};
use crate::types::{self, Typed};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

/// A checked program. Displaying it gives source text.
#[derive(Clone)]
pub struct Program {
    pub(crate) declared: Declared,
    pub(crate) body: Body,
    pub(crate) updates: Vec<Update>,
    /// The type of each thread; `None` if checking was skipped.
    pub(crate) types: Option<Vec<(ThreadName, Type)>>,
    pub(crate) extensions: Extensions,
}

/// What is added to a source, or left out, as it is loaded.
#[derive(Clone, Default)]
pub(crate) struct Loading {
    /// The program is applied to these.
    pub arguments: Vec<Arc<Source>>,
    /// Its free variables, each as in `y : int`.
    pub free: Vec<Arc<Source>>,
    /// These take the place of the source's own.
    pub updates: Option<Vec<Arc<Source>>>,
    pub untyped: bool,
    /// What is declared before the source's own declarations.
    pub declared: Declared,
    pub extensions: Extensions,
}

impl Program {
    /// Parses and checks a program.
    pub fn parse(text: &str) -> std::result::Result<Program, Diagnostic> {
        Program::load(&Source::new("<program>", text)?, &Loading::default())
    }

    /// Parses and checks a program in either syntax.
    ///
    /// ```
    /// use calc::{Options, Program, Syntax, strategy};
    ///
    /// let program = Program::parse_in(Syntax::Ocaml, "let double x = 2 * x ;; List.map double [1; 2]")?;
    /// assert_eq!(program.run(strategy::Redex, &Options::default()).outcome.to_string(), "[2; 4]");
    /// # Ok::<(), calc::Diagnostic>(())
    /// ```
    pub fn parse_in(syntax: Syntax, text: &str) -> std::result::Result<Program, Diagnostic> {
        Program::load(&Source::written_in(syntax, "<program>", text)?, &Loading::default())
    }

    /// What it is written in.
    pub fn syntax(&self) -> Syntax {
        self.declared.syntax
    }

    /// Parses a program and skips its type check, so that it may get stuck.
    pub fn parse_untyped(text: &str) -> std::result::Result<Program, Diagnostic> {
        Program::load(&Source::new("<program>", text)?, &Loading { untyped: true, ..Loading::default() })
    }

    /// Parses and checks a program that may use the forms of these extensions.
    pub fn parse_with(text: &str, extensions: &[Rc<dyn Extension>]) -> std::result::Result<Program, Diagnostic> {
        Program::load(
            &Source::new("<program>", text)?,
            &Loading { extensions: Extensions::new(extensions), ..Loading::default() },
        )
    }

    /// Checks a term as a program that declares nothing.
    pub fn from_term(term: &Term) -> std::result::Result<Program, Diagnostic> {
        Program::parse_in(term.syntax().unwrap_or_default(), &term.to_string())
    }

    /// Checks another term, under the declarations, updates and extensions of this program.
    pub fn with_term(&self, term: &Term) -> std::result::Result<Program, Diagnostic> {
        // By way of its text, which its errors can then point into.
        let text = print::text(term, print::Style { syntax: Some(self.syntax()), ..print::Style::default() });
        let term =
            self.declared.resolver().term(&self.declared.parse_term(&self.declared.source("<term>", &text)?)?)?;
        let unchecked = Program { body: Body::Expression(term), ..self.clone() };
        if self.is_typed() { unchecked.checked() } else { Ok(unchecked) }
    }

    /// The same program, with an update such as `x <= 1` at this place among its updates, counted from 0. If it has
    /// fewer, those in between are `skip`.
    pub fn with_update(&self, place: usize, update: &str) -> std::result::Result<Program, Diagnostic> {
        let update = self.declared.parse_update(&self.declared.source("update", update)?)?;
        let mut updates = self.updates.clone();
        updates.resize(updates.len().max(place), Update { change: Change::Skip, span: Span::default() });
        updates.splice(place..updates.len().min(place + 1), [update]);
        Ok(Program { updates, ..self.clone() })
    }

    /// The type of the result; `None` for threads, or if the program is untyped.
    pub fn ty(&self) -> Option<&Type> {
        self.term().and(self.types.as_ref()?.first()).map(|(_, ty)| ty)
    }

    /// That type as the program's syntax writes it; `None` also if it is too large to write out.
    pub fn written_type(&self) -> Option<String> {
        let ty = self.ty().filter(|ty| ty.size() <= MAX_TERM_NODES)?;
        Some(ty.written_in(self.syntax()).to_string())
    }

    /// The term that is run; `None` for a program made of threads.
    pub fn term(&self) -> Option<&Term> {
        match &self.body {
            Body::Expression(term) => Some(term),
            Body::Threads(_) => None,
        }
    }

    /// Matches that miss a case, arms that cannot be reached, and text that may not mean what it seems to.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let terms = self.terms();
        let typed = terms.iter().filter(|_| self.is_typed()).flat_map(|term| types::warnings(term, &self.declared));
        let tags =
            if self.can_rebind() && self.syntax() == Syntax::Calc { doubts::mistaken_tags(&terms) } else { Vec::new() };
        typed.chain(terms.iter().flat_map(doubts::unlike_ocaml)).chain(tags).collect()
    }

    pub(crate) fn load(source: &Arc<Source>, loading: &Loading) -> Result<Program> {
        let parsed = parse::program(source)?;
        let mut declared = match source.syntax {
            Syntax::Calc => loading.declared.clone(),
            syntax => Declared { top_level: parsed.top_level.clone(), ..Declared::new(syntax) },
        };
        loading.extensions.declare(&mut declared)?;
        let mut declared = declared.declare(&parsed.declarations)?;
        for free in &loading.free {
            declared.declare_free(&declared.source(free.name.clone(), &free.text)?)?;
        }
        let free = declared.free_names();
        let resolver = declared.resolver().under(&free);
        let mut body = parsed.body.try_map(|term| resolver.term(term))?;
        let in_own_syntax = |other: &Source| declared.source(other.name.clone(), &other.text);
        for argument in &loading.arguments {
            let argument = resolver.term(&declared.parse_term(&in_own_syntax(argument)?)?)?;
            let Body::Expression(function) = body else {
                return Err(Diagnostic::usage("a program made of threads takes no argument"));
            };
            let span = function.span().clone();
            body = Body::Expression(Term::form(Op::Apply, vec![function, argument], span));
        }
        let updates = match &loading.updates {
            Some(updates) => {
                updates.iter().map(|update| declared.parse_update(&in_own_syntax(update)?)).collect::<Result<_>>()?
            }
            None => parsed.updates,
        };
        let unchecked = Program { declared, body, updates, types: None, extensions: loading.extensions.clone() };
        if loading.untyped { Ok(unchecked) } else { unchecked.checked() }
    }

    /// Prints the program and loads that text, with the same extensions.
    pub(crate) fn read_back(&self, name: &str, arguments: Vec<Arc<Source>>, typed: bool) -> Result<Program> {
        let loading = Loading { arguments, untyped: !typed, extensions: self.extensions.clone(), ..Loading::default() };
        Program::load(&self.declared.source(name, &self.to_string())?, &loading)
    }

    /// The closed program `fun (y : T) -> … -> term`, with a parameter for each free variable, in the order given.
    pub(crate) fn abstracted(&self) -> Result<Program> {
        if self.declared.free.is_empty() {
            return Ok(self.clone());
        }
        let Some(term) = self.term() else {
            return Err(Diagnostic::usage("a program made of threads cannot be a function of its free variables"));
        };
        let function = self.declared.free.iter().rfold(term.clone(), |body, free| {
            let parameter = Rc::new(Binder { inferred: None, ..Binder::clone(free) });
            Term::new(Kind::Lambda { parameter, body }, term.span().clone().sugared(None))
        });
        let declared = Declared { free: Vec::new(), ..self.declared.clone() };
        let unchecked = Program { declared, body: Body::Expression(function), ..self.clone() };
        if self.is_typed() { unchecked.checked() } else { Ok(unchecked) }
    }

    /// The same program, with its types inferred.
    pub(crate) fn checked(self) -> Result<Program> {
        let Typed { declared, body, types } = types::check(&self.declared, &self.body)?;
        Ok(Program { declared, body, types: Some(types), ..self })
    }

    pub(crate) fn is_typed(&self) -> bool {
        self.types.is_some()
    }

    /// Whether the program uses a mark, marshalling, `update` or a module. If not, the strategies agree on it.
    pub(crate) fn can_rebind(&self) -> bool {
        types::can_rebind(&self.declared, &self.body)
    }

    /// The fields of its modules, and its threads.
    pub(crate) fn terms(&self) -> Vec<Term> {
        let fields = self.declared.modules.values().flat_map(|module| &module.fields).map(|field| field.value.clone());
        fields.chain(self.body.threads().into_iter().map(|thread| thread.term)).collect()
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let style = print::Style { width: Some(100), sugar: print::Sugaring::Everywhere, ..print::Style::default() };
        f.write_str(&print::program(&self.declared, &self.body, &self.updates, style))
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Program").field(&self.to_string()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::Options;
    use crate::strategy::Destruct;

    fn open(syntax: Syntax, text: &str, free: &[&str]) -> Program {
        let free = free.iter().map(|free| Source::new("--free", free).unwrap()).collect();
        Program::load(&Source::written_in(syntax, "-e", text).unwrap(), &Loading { free, ..Loading::default() })
            .unwrap()
    }

    #[test]
    fn abstraction_closes_a_program() {
        for (syntax, text) in [
            (Syntax::Calc, "type t = A | B of int in let y = y + 1 in match z with A -> 0 | B n -> n - y"),
            (Syntax::Ocaml, "type t = A | B of int let y = y + 1 ;; match z with A -> 0 | B n -> n - y"),
        ] {
            let program = open(syntax, text, &["y : int", "z : t"]);
            let closed = program.abstracted().unwrap();
            assert_eq!((program.declared.free.len(), closed.declared.free.len()), (2, 0));
            assert_eq!(closed.ty().unwrap().to_string(), "int -> t -> int");
            let arguments = ["2", "B 10"].map(|argument| Source::new("--arg", argument).unwrap());
            let applied = closed.read_back("closed", arguments.into(), true).unwrap();
            assert_eq!(applied.run(Destruct, &Options::default()).outcome.to_string(), "7");
        }
        assert!(open(Syntax::Calc, "thread a { y }", &["y : unit"]).abstracted().is_err());
    }
}
