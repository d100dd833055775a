//! Puts a student's code in the open blocks of a key, so that it cannot reach beyond them.

use super::ocaml::OcamlSlot;
use crate::check::spec::Language;
use crate::check::spec::Spec;
use crate::check::spec::lines::{Bare, Opening, Text, pieces, simili_piece};
use crate::check::spec::preamble::{Block, MARKERS, Preamble};
use crate::syntax::{Body, Change, Declaration, Diagnostic, Ident, Kind, Op, Parsed, Result, Source, Span, Term};
use crate::syntax::{Declared, Sugar, Syntax, counted, parse};
use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

/// It stands for the rest of the program.
pub(super) const REST: &str = "_rest_of_the_program";

/// What may go in an open block.
pub(super) enum Slot {
    Calc(CalcSlot),
    Ocaml(OcamlSlot),
}

/// Simili's is one too.
pub(super) struct CalcSlot {
    contents: Contents,
    is_bracketed: bool,
    /// The names that later code takes from above the block, such as that of a function which checks the student's.
    reserved: BTreeSet<Ident>,
    /// Those of the rest of the program. A newer version would replace one, wherever it stood.
    reserved_modules: BTreeSet<Ident>,
}

/// The key's program, with other code in its open blocks.
pub(super) struct Spliced {
    pub source: Arc<Source>,
    /// Where each piece of that code now starts, and where it was written.
    pieces: Vec<(usize, Span)>,
}

/// What an open block holds. The student's code must be of the same kind as the key's.
#[derive(Clone, Copy)]
enum Contents {
    Definitions,
    Expression,
    Updates,
    /// Such as the arms of a `match`, or the fields of a module.
    Other,
    Simili,
}

/// The code of each open block, without its comments.
pub(super) fn written_in<'a>(submission: &'a Bare, key: &Preamble) -> Result<Vec<Text<'a>>> {
    let mut preamble = Preamble::new(&submission.source);
    for entry in submission.entries() {
        match entry.opening {
            Opening::Directive("expect" | "given") => break,
            Opening::Directive(word) if MARKERS.contains(&word) => preamble.add_marker(&entry)?,
            _ => {}
        }
    }
    preamble.end_at(submission.source.text.len())?;
    let code: Vec<Text> = preamble.open_blocks().map(|block| submission.part(block.code.clone())).collect();
    match key.open_blocks().count() {
        wanted if wanted == code.len() => Ok(code),
        wanted => {
            let [has, needs] = [code.len(), wanted].map(|count| counted(count as u64, "open block"));
            Err(Diagnostic::syntax(format!("the submission has {has}, and the exercise has {needs}"))
                .help("keep the lines `@open` and `@end`, and write between them"))
        }
    }
}

impl Slot {
    pub fn new(key: &Spec, bare: &Bare, block: &Block, declared: &Rc<Declared>) -> Result<Slot> {
        match declared.syntax {
            Syntax::Calc => Ok(Slot::Calc(CalcSlot::new(key, bare, block))),
            Syntax::Ocaml => OcamlSlot::new(&key.preamble, bare, block, declared).map(Slot::Ocaml),
        }
    }

    /// Gives what is to stand before the code and after it.
    fn admit(&self, code: Text) -> Result<[&'static str; 2]> {
        match self {
            Slot::Calc(slot) => slot.admit(code).map(|()| if slot.is_bracketed { ["(\n", "\n)"] } else { ["\n"; 2] }),
            Slot::Ocaml(slot) => slot.admit(code).map(|()| slot.fences()),
        }
    }

    fn reserved_modules(&self) -> Option<&BTreeSet<Ident>> {
        let Slot::Calc(slot) = self else { return None };
        Some(&slot.reserved_modules).filter(|names| !names.is_empty())
    }
}

impl CalcSlot {
    fn new(key: &Spec, bare: &Bare, block: &Block) -> CalcSlot {
        let (code, text, Range { start, end }) =
            (bare.part(block.code.clone()).text, &key.preamble.blanked, block.code.clone());
        let contents = if let Language::Calc(_) = key.language { Contents::of(code) } else { Contents::Simili };
        let filled_with = |block: String| parsed(&format!("{}{block}{}", &text[..start], &text[end..]), parse::program);
        let is_bracketed =
            matches!(contents, Contents::Expression) && filled_with(format!("({})", &text[start..end])).is_some();
        // No `let` can stand before a declaration or a thread, but the names of the updates are kept there too.
        let marked = matches!(contents, Contents::Definitions)
            .then(|| filled_with(format!("\nlet {REST} = () in")).or_else(|| filled_with(String::new())));
        let (used, own) = (marked.flatten().iter().flat_map(taken_from_above).collect::<BTreeSet<_>>(), defined(code));
        let whole = if let Contents::Simili = contents { None } else { parsed(text, parse::program) };
        let declared = |range| whole.iter().flat_map(|it| modules_in(it, &range)).collect::<BTreeSet<_>>();
        let reserved_modules = &declared(0..text.len()) - &declared(start..end);
        CalcSlot { contents, is_bracketed, reserved: &used - &own, reserved_modules }
    }

    fn admit(&self, code: Text) -> Result<()> {
        self.contents.admit(code)?;
        let defined = if self.reserved.is_empty() { BTreeSet::new() } else { defined(code.text) };
        refuse_reserved(code, &defined, &self.reserved)
    }
}

impl Spliced {
    pub fn new(preamble: &Preamble, slots: &[Slot], code: &[Text]) -> Result<Spliced> {
        let (mut text, mut pieces, mut copied) = (String::new(), Vec::new(), 0);
        for ((block, slot), code) in preamble.open_blocks().zip(slots).zip(code) {
            let [opening, closing] = slot.admit(*code)?;
            text.extend([&preamble.blanked[copied..block.code.start], opening]);
            pieces.push((text.len(), code.span()));
            text.extend([code.text, closing]);
            copied = block.code.end;
        }
        text += preamble.blanked[copied..].trim_end();
        // Only the whole program shows which of a block's words declare a module.
        if slots.iter().any(|slot| slot.reserved_modules().is_some())
            && let Some(program) = parsed(&text, parse::program)
        {
            for ((slot, code), &(at, _)) in slots.iter().zip(code).zip(&pieces) {
                let Some(reserved) = slot.reserved_modules() else { continue };
                refuse_reserved(*code, &modules_in(&program, &(at..at + code.text.len())), reserved)?;
            }
        }
        Ok(Spliced { source: Source::verbatim(preamble.source.syntax, "the program".to_owned(), text), pieces })
    }

    /// Where a part of it was written, if that was by the student.
    pub fn origin(&self, span: &Span) -> Option<Span> {
        let Range { start, end } = span.source().filter(|it| Arc::ptr_eq(it, &self.source)).map(|_| span.range())?;
        self.pieces.iter().find_map(|(at, written)| {
            let (from, length) = (written.range().start, written.range().len());
            let offset = start.checked_sub(*at).filter(|offset| *offset <= length)?;
            Some(Span::new(written.source()?, from + offset..from + (end - at).min(length)))
        })
    }
}

fn refuse_reserved(code: Text, defined: &BTreeSet<Ident>, reserved: &BTreeSet<Ident>) -> Result<()> {
    defined.intersection(reserved).next().map_or(Ok(()), |name| {
        Err(code.error(format!("`{name}` must not be defined here, since the rest of the program has its own")))
    })
}

/// The names that the code after the binder of `REST` may take from elsewhere.
pub(super) fn taken_from_above(program: &Parsed) -> BTreeSet<Ident> {
    let threads = program.body.threads();
    let rest = threads.iter().flat_map(|thread| thread.term.subterms()).find_map(|term| match term.kind() {
        Kind::Let { binder, body, .. } if binder.name.identifier().ends_with(REST) => Some(body),
        _ => None,
    });
    let replacements = program.updates.iter().filter_map(|update| match &update.change {
        Change::Rebind { replacement, .. } => Some(replacement),
        _ => None,
    });
    let free = |term: &Term| term.free_names().into_iter().map(|name| name.ident).collect::<Vec<_>>();
    let is_only_bound_below = |name: &Ident| {
        let below = rest.map_or(0, |rest| binders_of(name, rest));
        below > 0 && below == threads.iter().map(|thread| binders_of(name, &thread.term)).sum::<usize>()
    };
    let in_updates = replacements.flat_map(free).filter(|name| !is_only_bound_below(name));
    rest.into_iter().flat_map(free).chain(in_updates).collect()
}

/// The names that some definitions leave in scope.
fn defined(code: &str) -> BTreeSet<Ident> {
    let Some(program) = parsed(&format!("{code}\n{REST}"), parse::program) else { return BTreeSet::new() };
    program.body.threads().first().map(|main| names_defined(&main.term).0).unwrap_or_default()
}

/// Those of the definitions that a term starts with, and what follows them.
pub(super) fn names_defined(mut term: &Term) -> (BTreeSet<Ident>, Term) {
    let mut names = BTreeSet::new();
    while let Some(rest) = what_follows(&term) {
        let binders = term.children().pop().into_iter().flat_map(|child| child.binders);
        names.extend(binders.map(|binder| binder.name.ident.clone()));
        term = rest;
    }
    (names, term.clone())
}

fn binders_of(name: &Ident, term: &Term) -> usize {
    let binders = term.subterms().flat_map(Term::children).flat_map(|child| child.binders);
    binders.filter(|binder| binder.name.ident == *name).count()
}

/// The names of the modules that a part of the text declares.
fn modules_in(program: &Parsed, part: &Range<usize>) -> BTreeSet<Ident> {
    let names = program.declarations.iter().filter_map(|declaration| match declaration {
        Declaration::Module(module) if part.contains(&module.span.range().start) => {
            Some(module.id.name.as_ref().into())
        }
        _ => None,
    });
    names.collect()
}

/// The text is taken as it will run. `Source::new` would normalise it again, which can move or change its words.
fn parsed<T>(text: &str, parser: fn(&Arc<Source>) -> Result<T>) -> Option<T> {
    parser(&Source::verbatim(Default::default(), String::new(), text.to_owned())).ok()
}

impl Contents {
    fn of(code: &str) -> Contents {
        let kinds = [Contents::Definitions, Contents::Expression, Contents::Updates];
        kinds.into_iter().find(|kind| kind.is_all_of(code)).unwrap_or(Contents::Other)
    }

    fn admit(self, code: Text) -> Result<()> {
        if self.is_all_of(code.text) {
            return Ok(());
        }
        let (before, after, wanted) = match self {
            Contents::Expression => return code.parse(parse::term).map(drop),
            Contents::Definitions => ("", "\n()", "only definitions belong here, each like `let x = … in`"),
            Contents::Updates => ("() ", "", "only lines that start with `@update` belong here"),
            Contents::Simili => {
                return Err(code.error("this must end each object and method that it starts, and no other"));
            }
            Contents::Other => return Err(code.error("this must close each bracket that it opens, and no other")),
        };
        let error = code.error(wanted);
        let cause = Source::new("", &format!("{before}{}{after}", code.text)).and_then(|it| parse::program(&it));
        Err(cause.err().iter().fold(error, Diagnostic::noting))
    }

    fn is_all_of(self, code: &str) -> bool {
        let is_rest = |term: &Term| matches!(term.kind(), Kind::Var(name) if name.ident.as_ref() == REST);
        let body = |program: &Parsed| match &program.body {
            Body::Expression(term) => Some(term.clone()),
            Body::Threads(_) => None,
        };
        match self {
            Contents::Expression => parsed(code, parse::term).is_some(),
            Contents::Definitions => parsed(&format!("{code}\n{REST}"), parse::program)
                .filter(|program| program.updates.is_empty())
                .and_then(|program| body(&program))
                .is_some_and(|term| std::iter::successors(Some(&term), what_follows).last().is_some_and(is_rest)),
            Contents::Updates => parsed(&format!("{REST}\n{code}"), parse::program)
                .and_then(|program| body(&program))
                .is_some_and(|term| is_rest(&term)),
            Contents::Other => is_balanced(code),
            Contents::Simili => is_balanced(&simili_nesting(code)),
        }
    }
}

/// What comes after a definition or a statement.
fn what_follows<'t>(term: &&'t Term) -> Option<&'t Term> {
    match (term.kind(), term.as_form()) {
        (Kind::Let { body, .. } | Kind::LetRec { body, .. } | Kind::Mark { body, .. }, _) => Some(body),
        (_, Some((Op::Sequence, [_, rest]))) => Some(rest),
        (Kind::Form(form), _) if term.span().sugar() == Some(Sugar::Pattern) => form.arms.first().map(|arm| &arm.body),
        _ => None,
    }
}

fn is_balanced(code: &str) -> bool {
    let depth = pieces(code).try_fold(0_usize, |depth, piece| match piece {
        "(" | "[" | "{" => Some(depth + 1),
        ")" | "]" | "}" => depth.checked_sub(1),
        _ => Some(depth),
    });
    depth == Some(0)
}

/// A bracket for each start and each end of an object or a method.
fn simili_nesting(mut code: &str) -> String {
    let mut outside_literals = String::new();
    while !code.is_empty() {
        let piece;
        (piece, code) = code.split_at(simili_piece(code).0);
        outside_literals += if piece.starts_with(['"', '\'']) { " " } else { piece };
    }
    let mut words = outside_literals.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let brackets = std::iter::from_fn(|| {
        Some(match words.next()? {
            "object" | "function" | "procedure" | "initially" => "(",
            "end" if !matches!(words.next(), Some("if" | "while" | "loop")) => ")",
            _ => "",
        })
    });
    brackets.collect()
}
