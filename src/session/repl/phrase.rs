//! What can be typed: a program, or one that stops short, such as `let x = 1` or `type t = A | B`.

use crate::syntax::{Body, Constant, Declaration, Form, Kind, Name, Op, Parsed, Result, Source, Term, parse};
use std::sync::Arc;

pub(crate) enum Phrase {
    Program(Parsed),
    Definitions(Vec<Declaration>, Frames),
}

/// A chain of `let … in`, `letrec … in`, `mark M in` and `e;`, outermost first. The body of each is to be replaced.
#[derive(Clone, Default)]
pub(crate) struct Frames(pub Vec<Term>);

impl Phrase {
    pub fn parse(source: &Arc<Source>) -> Result<Phrase> {
        parse::program(source).map(Phrase::Program).or_else(|error| Phrase::definitions(source).ok_or(error))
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
pub(crate) fn is_unfinished(text: &str) -> bool {
    Source::new("", &format!("{text}\n"))
        .and_then(|source| Phrase::parse(&source))
        .is_err_and(|error| error.is_cut_short())
}

pub(crate) fn unit() -> Term {
    Kind::Const(Constant::Unit).into()
}

impl Frames {
    /// At most `most` frames from the outside of a term, and what is inside them.
    pub fn split(term: &Term, most: usize) -> (Frames, Term) {
        let (mut frames, mut rest) = (Vec::new(), term);
        while frames.len() < most {
            let body = match (rest.kind(), rest.as_form()) {
                (Kind::Let { body, .. } | Kind::LetRec { body, .. } | Kind::Mark { body, .. }, _) => body,
                (_, Some((Op::Sequence, [_, body]))) => body,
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
                Kind::Form(Form { operands, .. }) => operands[1] = inside,
                _ => {}
            }
            Term::new(kind, frame.span().clone())
        })
    }

    pub fn names(&self) -> impl DoubleEndedIterator<Item = &Name> {
        self.0.iter().flat_map(Term::definitions).map(|(binder, _)| &binder.name)
    }
}
