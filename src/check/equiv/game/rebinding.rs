//! The kinds of proof that hold although something is rebound. Any other ends where a rebinding can happen.

use super::super::hole::Context;
use super::position::{Position, Runtime};
use super::proof::Unproved;
use super::turn::Turn;
use super::{Contest, Game, Gap};
use crate::program::Program;
use crate::syntax::{Change, Declared, Head, Ident, Kind, Op, Shape, Syntax, Tag, Term, Type};
use std::cell::RefCell;
use std::rc::Rc;

/// A type with more functions than this in a row is probably recursive.
const MOST_CALLS: u32 = 16;

impl Contest<'_> {
    /// Whether terms that no plain context tells apart are also alike to one that updates and marshals.
    ///
    /// That is so if they take and give only data, and keep no state, raise nothing, use no library function, module or
    /// free variable, and do not rebind. For then none of the context's code runs while one of their binders is in the
    /// reduction context, and a package that holds them needs no name of theirs. Where variables are values they must
    /// take no argument, as they could keep a name of the context's.
    pub(super) fn is_blind_to_rebinding(&self) -> bool {
        let (parameters, result) = self.ty.signature();
        let keeps_names = self.strategies.iter().any(|strategy| strategy.variables_are_values());
        let is_plain = |term: &Term| match term.kind() {
            Kind::Var(name) => !matches!(name.tag, Tag::Library | Tag::Free),
            _ => !matches!(term.as_form(), Some((Op::Ref | Op::Raise, _))),
        };
        (parameters.is_empty() || !keeps_names)
            && self.programs.iter().all(|program| {
                !program.can_rebind()
                    && program.updates.is_empty()
                    && program.terms().iter().flat_map(Term::subterms).all(is_plain)
                    && parameters.iter().chain([&result]).all(|ty| is_plain_data(ty, &program.declared))
            })
    }

    /// Whether all that one call can leave behind for another is that some waiting updates have been used up.
    pub(super) fn has_only_updates_for_state(&self) -> bool {
        // Any function of OCaml's library might be `ref`.
        let is_stateless = |term: &Term| !makes_cells_or_packages(term) && self.programs[0].syntax() == Syntax::Calc;
        self.ty.is_ground()
            && !self.programs[0].declared.heads_reached([self.ty]).contains(&&Head::Ref)
            && self.programs.iter().all(|program| {
                program.terms().iter().all(is_stateless) && updates_binders_only(program, |_, new| is_stateless(new))
            })
    }

    /// Whether the program's own rebinding goes the same way whatever type a context gives its result.
    ///
    /// The types of its binders decide what they can be rebound to, and may depend on that type.
    pub(super) fn rebinds_alike_at_every_type(&self) -> bool {
        let program = self.programs[0];
        let binders_at = |head: Head| {
            let ty =
                self.ty.rewrite(&|part| matches!(part.shape(), Shape::Variable(_)).then(|| Type::of(head.clone())));
            let terms = Context::ascribing(&ty, false).around(program).ok()?.terms();
            let children = terms.iter().flat_map(Term::subterms).flat_map(Term::children);
            Some(children.flat_map(|child| child.binders).cloned().collect::<Vec<_>>())
        };
        self.ty.is_ground()
            || binders_at(Head::Int).zip(binders_at(Head::String)).is_some_and(|(these, those)| {
                let varying = these.iter().zip(&those).filter(|(a, b)| a.ty() != b.ty());
                let varying: Vec<&Ident> = varying.map(|(binder, _)| &binder.name.ident).collect();
                let marshals = program.terms().iter().flat_map(Term::ops).any(Op::is_marshalling);
                !marshals
                    && updates_binders_only(program, |target, new| {
                        !new.ops().any(Op::is_marshalling)
                            && !varying.contains(&target)
                            && new.free_names().iter().all(|name| !varying.contains(&&name.ident))
                    })
            })
    }
}

/// Whether there is no module, and each waiting `x <= e` passes the test.
fn updates_binders_only(program: &Program, test: impl Fn(&Ident, &Term) -> bool) -> bool {
    program.declared.modules.is_empty()
        && program.updates.iter().all(|update| match &update.change {
            Change::Skip => true,
            Change::Rebind { target, replacement } => test(target, replacement),
            Change::Load(_) | Change::Replace(_) => false,
        })
}

fn makes_cells_or_packages(term: &Term) -> bool {
    term.ops().any(|op| *op == Op::Ref || op.is_marshalling())
}

fn is_plain_data(ty: &Type, declared: &Declared) -> bool {
    ty.is_ground() && declared.heads_reached([ty]).into_iter().all(Head::is_of_data)
}

impl Game {
    /// Calls each function under its own strategy, with each number of the waiting updates used up already.
    ///
    /// Every call must end without calling the context, which could update the binders of the pending call.
    pub(super) fn prove_for_each_update(&mut self, opening: &Turn) -> Result<(), Unproved> {
        let mut unplayed = vec![(vec![opening.clone()], 0)];
        while let Some((turns, calls)) = unplayed.pop() {
            let arrive = |game: &mut Game, position| {
                if calls > MOST_CALLS {
                    return Err(Gap::Unbounded.into());
                }
                unplayed.push((game.calls_after_any_updates(position)?, calls + 1));
                Ok(())
            };
            Game::for_each_case(self, |game| game, turns, arrive)?;
        }
        Ok(())
    }

    /// The functions are not kept for later, since a call leaves nothing behind that this does not cover.
    fn calls_after_any_updates(&mut self, mut position: Position) -> Result<Vec<Turn>, Gap> {
        let [left, right] = position.runtimes.each_ref().map(Runtime::waiting_updates);
        if left != right || !position.pending.is_empty() || !position.objects.is_empty() {
            return Err(Gap::Rebinding);
        }
        let mut turns = Vec::new();
        for _ in 0..=left {
            turns.extend(self.calls(&position)?);
            for runtime in &mut position.runtimes {
                let mut later = runtime.configuration.borrow().clone();
                later.updates.pop_front();
                runtime.configuration = Rc::new(RefCell::new(later));
            }
        }
        turns.iter_mut().for_each(|turn| turn.position.functions.clear());
        Ok(turns)
    }
}
