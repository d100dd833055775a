//! Puts a student's code in the open blocks of a key, so that it cannot reach beyond them.

use crate::check::spec::Language;
use crate::check::spec::Spec;
use crate::check::spec::lines::{Bare, Opening, Text, pieces, simili_piece};
use crate::check::spec::preamble::{Block, MARKERS, Preamble};
use crate::syntax::{Body, Change, Declaration, Diagnostic, Ident, Kind, Op, Parsed, Result, Source, Span, Term};
use crate::syntax::{counted, parse};
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

/// It stands for the rest of the program.
const REST: &str = "_rest_of_the_program";

/// What may go in an open block.
pub(super) struct Slot {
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
    pub fn new(key: &Spec, bare: &Bare, block: &Block) -> Slot {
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
        Slot { contents, is_bracketed, reserved: &used - &own, reserved_modules }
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
        for ((block, slot @ &Slot { is_bracketed, .. }), code) in preamble.open_blocks().zip(slots).zip(code) {
            slot.admit(*code)?;
            text.extend([&preamble.blanked[copied..block.code.start], if is_bracketed { "(\n" } else { "\n" }]);
            pieces.push((text.len(), code.span()));
            text.extend([code.text, if is_bracketed { "\n)" } else { "\n" }]);
            copied = block.code.end;
        }
        text += preamble.blanked[copied..].trim_end();
        // Only the whole program shows which of a block's words declare a module.
        if slots.iter().any(|slot| !slot.reserved_modules.is_empty())
            && let Some(program) = parsed(&text, parse::program)
        {
            for ((slot, code), &(at, _)) in slots.iter().zip(code).zip(&pieces) {
                refuse_reserved(*code, &modules_in(&program, &(at..at + code.text.len())), &slot.reserved_modules)?;
            }
        }
        Ok(Spliced { source: Source::verbatim(Default::default(), "the program".to_owned(), text), pieces })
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
fn taken_from_above(program: &Parsed) -> BTreeSet<Ident> {
    let threads = program.body.threads();
    let rest = threads.iter().flat_map(|thread| thread.term.subterms()).find_map(|term| match term.kind() {
        Kind::Let { binder, body, .. } if binder.name.ident.as_ref() == REST => Some(body),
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
    let threads = program.body.threads();
    let chain = std::iter::successors(threads.first().map(|it| &it.term), what_follows);
    chain.flat_map(Term::definitions).map(|(binder, _)| binder.name.ident.clone()).collect()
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
