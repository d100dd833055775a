//! What is shown of a step: its marks, its tags and its folds.

use super::{Calculus, Checked, Recipe, Tally, holds, holds_of_each_step, parses_back, require};
use crate::Step;
use crate::extension::Rebind;
use crate::run::fold::Room;
use crate::run::shown::{ShownTerm, Typesetting};
use crate::run::view::{Change, Look};
use crate::syntax::print::{self, Notation};
use crate::syntax::{Constant, Kind, Library, Name, Op, Term};
use std::collections::BTreeMap;
use std::rc::Rc;

/// From one in which nearly all is folded, to one that most generated terms only just outgrow.
const ROOMS: [Room; 3] =
    [Room { columns: 20, lines: 1 }, Room { columns: 30, lines: 5 }, Room { columns: 60, lines: 9 }];

/// The terms before and after the step, for each thread that moves.
fn sides(step: &Step, room: Option<Room>) -> Vec<[ShownTerm; 2]> {
    let both =
        |change: &Change| [change.before.as_ref().unwrap(), &change.after].map(|it| it.as_term().unwrap().clone());
    step.view(&Look { room, ..Look::default() }).unwrap().changes.iter().map(both).collect()
}

fn binders(term: &Term) -> impl Iterator<Item = &Name> {
    term.subterms().flat_map(Term::children).flat_map(|child| child.binders).map(|binder| &binder.name)
}

fn typeset(shown: &ShownTerm, notation: Notation) -> String {
    print::plain(&shown.document(Typesetting { notation, ..Typesetting::default() }.style()).lines(Some(60)))
}

/// The term with a placeholder for the marked part, and for the value of the binder that an update changed.
fn outside(term: &Term, marked: &[Term], updated: Option<&Name>) -> Term {
    // An update marks the new value as its result, and not the `()` that `update` becomes.
    let placeholder = || Term::from(Kind::Const(Constant::Unit));
    if marked.iter().any(|part| part.is(term)) {
        return placeholder();
    }
    let changed = term.definitions().iter().position(|(binder, _)| Some(&binder.name) == updated);
    let mut children = 0..;
    term.map(Rc::clone, |child| match children.next() {
        at if at == changed => placeholder(),
        _ => outside(child, marked, updated),
    })
}

fn differs_only_where_marked(step: &Step, [before, after]: [ShownTerm; 2]) -> Checked {
    let (before, mut old, after, new) = (before.term, before.highlights, after.term, after.highlights);
    let count =
        |term: &Term, marked: &[Term]| term.subterms().filter(|part| marked.iter().any(|it| it.is(part))).count();
    let counts = [count(&before, &old.redexes), count(&after, &new.results)];
    require(counts == [1, 1], || format!("{counts:?} parts are marked"))?;
    // A raise is marked by itself, but its result stands where the whole `try` did.
    if step.rule.name() == "catch" {
        let holds_redex = |part: &&Term| matches!(part.as_form(), Some((Op::Try, _))) && count(part, &old.redexes) == 1;
        let expected = outside(&after, &new.results, None);
        let handler = before
            .subterms()
            .filter(holds_redex)
            .find(|handler| outside(&before, std::slice::from_ref(*handler), None) == expected);
        old.redexes = handler.into_iter().cloned().collect();
    }
    let is_update = step.rule.name() == "update";
    // A replacement may convert values anywhere, and then the whole term is its result.
    if is_update && new.results.iter().any(|result| result.is(&after)) {
        return Ok(());
    }
    let [was, is] = [&old, &new].map(|marks| marks.binder.as_ref().filter(|_| is_update));
    let (before, after) = (outside(&before, &old.redexes, was), outside(&after, &new.results, is));
    require(before == after, || format!("the redex is in\n  {before}\nbut the result is in\n  {after}"))
}

#[test]
fn a_step_changes_nothing_but_what_it_marks() {
    holds_of_each_step(6, |_, step, _| {
        sides(step, None).into_iter().try_for_each(|sides| differs_only_where_marked(step, sides))
    });
}

#[test]
fn a_shown_term_parses_back_in_either_notation() {
    holds_of_each_step(4, |declared, step, _| {
        let notation = [Notation::Source, Notation::Paper][step.number as usize % 2];
        let mut sides = sides(step, None).into_iter().flatten();
        sides.try_for_each(|shown| parses_back(&typeset(&shown, notation), &shown.term, declared))
    });
}

/// The term with every fold opened, and the folds within those.
fn opened(shown: &ShownTerm, room: Room) -> Term {
    fn inside(term: &Term, shown: &ShownTerm, room: Room) -> Term {
        let Some((Op::Fold(fold), within)) = term.as_form() else {
            return term.map(Rc::clone, |child| inside(child, shown, room));
        };
        let contents = opened(&shown.folds[fold.number].open(room).unwrap(), room);
        let within = within.first().map(|term| inside(term, shown, room));
        contents.rewrite(&mut |part| within.clone().filter(|_| matches!(part.as_form(), Some((Op::Hole, _)))))
    }
    inside(&shown.term, shown, room)
}

#[test]
fn a_folded_view_shows_the_redex_and_the_binder_used_and_opens_to_the_whole_term() {
    let folds = std::cell::Cell::new(0);
    holds_of_each_step(5, |_, step, _| {
        let room = ROOMS[step.number as usize % ROOMS.len()];
        let [folded, whole] = [Some(room), None].map(|room| sides(step, room).into_iter().flatten());
        folded.zip(whole).try_for_each(|(folded, whole)| {
            folds.set(folds.get() + folded.folds.len());
            let fault = |what: &str| format!("{what}:\n{}\nof\n{}", folded.term, whole.term);
            let is_in_view = |part: &Term| folded.term.subterms().any(|it| it.is(part));
            let marked = [&folded.highlights.redexes[..], &folded.highlights.results].concat();
            require(marked.len() == 1 && is_in_view(&marked[0]), || fault("nothing is marked"))?;
            let is_fold = |redex: &Term| matches!(redex.as_form(), Some((Op::Fold(_), [])));
            require(!folded.highlights.redexes.iter().any(is_fold), || fault("the redex is folded"))?;
            let has_binder =
                |shown: &ShownTerm| binders(&shown.term).any(|it| Some(it) == whole.highlights.binder.as_ref());
            require(has_binder(&folded) == has_binder(&whole), || fault("the binder used is folded"))?;
            let opened = opened(&folded, room);
            require(opened == whole.term, || fault(&format!("{opened}\nis what this opens to")))
        })
    });
    assert!(folds.get() > 1000, "only {} folds were tried", folds.get());
}

#[test]
fn a_tag_stays_with_its_binder() {
    let tagged = std::cell::Cell::new(0);
    holds(Recipe::of(Calculus::All).higher_order(), 8, Rebind::All, None, |case| {
        case.strategies.iter().try_for_each(|strategy| {
            let mut tags: BTreeMap<Name, u32> = BTreeMap::new();
            let check = |_: &crate::Trace, step: &Step, _: &_| {
                let room = step.number.is_multiple_of(7).then_some(ROOMS[1]);
                sides(step, room).iter().flatten().try_for_each(|shown| {
                    // One that shadows the library or a channel has a tag just while a fold could hide a use of that.
                    let is_global = |name: &Name| {
                        Library::named_in(crate::Syntax::Calc, name.identifier()).is_some()
                            || case.program.declared.channels.contains_key(&name.ident)
                    };
                    binders(&shown.term).filter(|name| !is_global(name)).try_for_each(|name| {
                        let (now, was) = (shown.tags.of(name), tags.entry(name.clone()).or_default());
                        let was = std::mem::replace(was, now);
                        tagged.set(tagged.get() + u32::from(was > 0));
                        let text = || typeset(shown, Notation::Source);
                        require(was == 0 || was == now, || {
                            format!("{}#{was} has become #{now} in {}", name.ident, text())
                        })
                    })
                })
            };
            case.watch(strategy, &mut Tally::default(), check).map(drop)
        })
    });
    assert!(tagged.get() > 100, "only {} tags were seen again", tagged.get());
}
