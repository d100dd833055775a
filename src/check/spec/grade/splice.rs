//! Puts a student's code in the open blocks of a key, so that it cannot reach beyond them.

use crate::check::spec::Language;
use crate::check::spec::Spec;
use crate::check::spec::lines::{Bare, Opening, Text};
use crate::check::spec::preamble::{MARKERS, Preamble};
use crate::syntax::{Body, Diagnostic, Kind, Op, Result, Source, Span, Term, counted, parse, string_length};
use std::ops::Range;
use std::sync::Arc;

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

impl Spliced {
    pub fn new(key: &Spec, code: &[Text]) -> Result<Spliced> {
        let (preamble, own) = (&key.preamble, Bare::of(&key.preamble.source));
        let (mut text, mut pieces, mut copied) = (String::new(), Vec::new(), 0);
        for (block, code) in preamble.open_blocks().zip(code) {
            let mut is_bracketed = false;
            if let Language::Calc(_) = key.language {
                let contents = Contents::of(own.part(block.code.clone()).text);
                contents.admit(*code)?;
                is_bracketed = matches!(contents, Contents::Expression) && takes_brackets(preamble, &block.code);
            }
            text.extend([&preamble.blanked[copied..block.code.start], if is_bracketed { "(\n" } else { "\n" }]);
            pieces.push((text.len(), code.span()));
            text.extend([code.text, if is_bracketed { "\n)" } else { "\n" }]);
            copied = block.code.end;
        }
        text += preamble.blanked[copied..].trim_end();
        Ok(Spliced { source: Arc::new(Source { name: "the program".to_owned(), text }), pieces })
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

fn takes_brackets(preamble: &Preamble, &Range { start, end }: &Range<usize>) -> bool {
    let text = &preamble.blanked;
    parsed(&format!("{}({}){}", &text[..start], &text[start..end], &text[end..]), parse::program).is_some()
}

fn parsed<T>(text: &str, parser: fn(&Arc<Source>) -> Result<T>) -> Option<T> {
    parser(&Source::new("", text).ok()?).ok()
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
            Contents::Other => return Err(code.error("this must close each bracket that it opens, and no other")),
        };
        let error = code.error(wanted);
        let cause = Source::new("", &format!("{before}{}{after}", code.text)).and_then(|it| parse::program(&it));
        Err(cause.err().iter().fold(error, Diagnostic::noting))
    }

    fn is_all_of(self, code: &str) -> bool {
        /// It stands for the rest of the program.
        const REST: &str = "_rest_of_the_program";
        let is_rest = |term: &Term| matches!(term.kind(), Kind::Var(name) if name.ident.as_ref() == REST);
        let body = |program: &crate::syntax::Parsed| match &program.body {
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

fn is_balanced(mut code: &str) -> bool {
    let mut depth = 0_usize;
    while let Some(first) = code.chars().next() {
        match first {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth == 0 => return false,
            ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
        code = &code[if first == '"' { string_length(code) } else { first.len_utf8() }..];
    }
    depth == 0
}
