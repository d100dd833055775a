//! What can be typed: a program, or one that stops short, such as `let x = 1` or `type t = A | B`.

use crate::syntax::{
    Body, Constant, Declaration, Form, Kind, Name, Op, Parsed, Result, Source, Sugar, Syntax, Term, parse,
};
use std::sync::Arc;

pub(crate) enum Phrase {
    Program(Parsed),
    Definitions(Vec<Declaration>, Frames),
}

/// A chain of `let … in`, `letrec … in`, `mark M in` and `e;`, outermost first. The body of each is to be replaced.
#[derive(Clone, Default)]
pub(crate) struct Frames(pub Vec<Term>);

impl Phrase {
    /// In OCaml, definitions alone are a program too.
    pub fn parse(source: &Arc<Source>, top_level: Option<&parse::TopLevel>) -> Result<Phrase> {
        let program = parse::program_under(source, top_level).map(Phrase::Program);
        program.or_else(|error| {
            (source.syntax == Syntax::Calc).then(|| Phrase::definitions(source)).flatten().ok_or(error)
        })
    }

    fn definitions(source: &Arc<Source>) -> Option<Phrase> {
        if let Ok(declarations) = parse::declarations(source) {
            return Some(Phrase::Definitions(declarations, Frames::default()));
        }
        // On a line of its own, so that no message quotes it.
        let completed = Source::new(source.name.clone(), &format!("{}\nin ()", source.text)).ok()?;
        let Ok(Parsed { declarations, body: Body::Expression(term), .. }) = parse::program(&completed) else {
            return None;
        };
        let (frames, rest) = Frames::split(&term, usize::MAX);
        matches!(rest.kind(), Kind::Const(Constant::Unit)).then_some(Phrase::Definitions(declarations, frames))
    }
}

/// Whether all that is wrong with the text is that it stops too soon.
pub(crate) fn is_unfinished(syntax: Syntax, text: &str) -> bool {
    // OCaml allows a last `;`, but hardly anyone means it.
    (syntax == Syntax::Ocaml && text.trim_end().ends_with(';'))
        || Source::written_in(syntax, "", &format!("{text}\n"))
            .and_then(|source| Phrase::parse(&source, None))
            .is_err_and(|error| error.is_cut_short())
}

pub(crate) fn unit() -> Term {
    Kind::Const(Constant::Unit).into()
}

impl Frames {
    /// At most `most` frames from the outside of a term, and what is inside them.
    pub fn split(term: &Term, most: usize) -> (Frames, Term) {
        Frames::split_while(term, |count, _| count < most)
    }

    /// The definitions that a program starts with, and the expression after them if there is one.
    pub fn of_program(program: &Parsed, term: &Term) -> (Frames, Option<Term>) {
        let Some(top_level) = &program.top_level else {
            let (frames, rest) = Frames::split(term, usize::MAX);
            return (frames, Some(rest));
        };
        let result = top_level.result.clone();
        (Frames::split_while(term, |_, rest| result.as_ref().is_none_or(|result| !rest.is(result))).0, result)
    }

    fn split_while(term: &Term, goes_on: impl Fn(usize, &Term) -> bool) -> (Frames, Term) {
        let (mut frames, mut rest) = (Vec::new(), term);
        while goes_on(frames.len(), rest) {
            let body = match (rest.kind(), rest.as_form()) {
                (Kind::Let { body, .. } | Kind::LetRec { body, .. } | Kind::Mark { body, .. }, _) => body,
                (_, Some((Op::Sequence, [_, body]))) => body,
                (Kind::Form(Form { arms, .. }), _)
                    if let ([only], Some(Sugar::Pattern)) = (arms.as_slice(), rest.span().sugar()) =>
                {
                    &only.body
                }
                _ => break,
            };
            frames.push(std::mem::replace(&mut rest, body).clone());
        }
        (Frames(frames), rest.clone())
    }

    /// `(let _ = e in ()); …`, which has the effects of `e` and leaves nothing in scope.
    pub fn for_effects(term: &Term) -> Frames {
        let binder = crate::syntax::Binder::new("_".into(), term.span().clone()).into();
        let dropped = Kind::Let { binder, bound: term.clone(), body: unit() }.into();
        Frames(vec![Term::form(Op::Sequence, vec![dropped, unit()], term.span().clone())])
    }

    pub fn around(&self, inside: Term) -> Term {
        self.0.iter().rev().fold(inside, |inside, frame| {
            let mut kind = frame.kind().clone();
            match &mut kind {
                Kind::Let { body, .. } | Kind::LetRec { body, .. } | Kind::Mark { body, .. } => *body = inside,
                Kind::Form(Form { arms, .. }) if !arms.is_empty() => arms[0].body = inside,
                Kind::Form(Form { operands, .. }) => operands[1] = inside,
                _ => {}
            }
            Term::new(kind, frame.span().clone())
        })
    }

    pub fn names(&self) -> impl DoubleEndedIterator<Item = &Name> {
        let inside = self.0.iter().filter_map(|frame| frame.children().pop());
        inside.flat_map(|child| child.binders).map(|binder| &binder.name)
    }
}
