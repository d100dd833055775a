//! Makes a context smaller for as long as it keeps a property. A candidate that is ill typed simply lacks it.

use super::hole::{Context, is_hole};
use crate::syntax::{Kind, Term};

const MOST_ATTEMPTS: usize = 2_000;
/// A large context gets fewer attempts, as each takes longer.
const MOST_NODES_TRIED: usize = 300_000;

pub(super) fn shrink(mut context: Context, mut holds: impl FnMut(&Context) -> bool) -> Context {
    let mut attempts = 0..MOST_ATTEMPTS.min(MOST_NODES_TRIED / context.term.subterms().count());
    loop {
        let smaller = candidates(&context).zip(&mut attempts).find(|(candidate, _)| holds(candidate));
        let Some((smaller, _)) = smaller else { return context };
        context = smaller;
    }
}

fn candidates(context: &Context) -> impl Iterator<Item = Context> {
    let without = |items: &[String], index| [&items[..index], &items[index + 1..]].concat();
    let updates = (0..context.updates.len())
        .map(move |index| Context { updates: without(&context.updates, index), ..context.clone() });
    let input =
        (0..context.input.len()).map(move |index| Context { input: without(&context.input, index), ..context.clone() });
    let terms = context.term.subterms().flat_map(move |old| {
        simpler(old).into_iter().map(move |new| replaced(&context.term, &|part| part.is(old), &new))
    });
    let terms = terms.filter(|term| term.subterms().any(is_hole)).map(|term| Context { term, ..context.clone() });
    terms.chain(updates).chain(input)
}

/// Each part of the term; and for a `let` whose name is used once, its body with the definition in that place.
fn simpler(term: &Term) -> Vec<Term> {
    let mut simpler: Vec<Term> = term.children().iter().map(|child| child.term.clone()).collect();
    if let Kind::Let { binder, bound, body } = term.kind() {
        let is_use = |part: &Term| matches!(part.kind(), Kind::Var(name) if *name == binder.name);
        // The term under test reads best with a name.
        if body.subterms().filter(|part| is_use(part)).count() == 1 && !bound.subterms().any(is_hole) {
            simpler.push(replaced(body, &is_use, bound));
        }
    }
    simpler
}

fn replaced(term: &Term, is_old: &impl Fn(&Term) -> bool, new: &Term) -> Term {
    term.rewrite(&mut |part| is_old(part).then(|| new.clone()))
}
