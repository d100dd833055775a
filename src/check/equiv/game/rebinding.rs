//! The two kinds of proof that hold although something is rebound. Any other ends where a rebinding can happen.

use super::position::{Position, Runtime};
use super::proof::Unproved;
use super::turn::Turn;
use super::{Contest, Game, Gap};
use crate::program::Program;
use crate::syntax::{Change, Declared, Head, Kind, Op, Tag, Term, Type, deep};
use std::cell::RefCell;
use std::rc::Rc;

/// A type with more functions than this in a row is probably recursive.
const MOST_CALLS: u32 = 16;

impl Contest<'_> {
    /// Whether terms that no plain context tells apart are also alike to one that updates and marshals.
    ///
    /// That is so if they take and give only data, and keep no state, use no library function or module, and do not
    /// rebind. For then none of the context's code runs while one of their binders is in the reduction context, and a
    /// package that holds them needs no name of theirs. Where variables are values, they must also take all their
    /// arguments at once and compute their result, so that they never keep or give back a name of the context's.
    pub(super) fn is_blind_to_rebinding(&self) -> bool {
        let (parameters, result) = self.ty.signature();
        let keeps_names = self.strategies.iter().any(|strategy| strategy.variables_are_values());
        self.programs.iter().all(|program| {
            let Some(term) = program.term() else { return false };
            let uses_library = term.free_names().iter().any(|name| name.tag == Tag::Library);
            !(program.can_rebind() || uses_library || has_state(program))
                && parameters.iter().chain([&result]).all(|ty| is_plain_data(ty, &program.declared))
                && (!keeps_names || parameters.is_empty() || computes_result(term, parameters.len()))
        })
    }

    /// Whether all that one call can leave behind for another is that some waiting updates have been used up.
    pub(super) fn has_only_updates_for_state(&self) -> bool {
        let is_stateless = |term: &Term| {
            term.ops().all(|op| !matches!(op, Op::Ref | Op::Marshal(_) | Op::Unmarshal(_)))
                && term.free_names().iter().all(|name| name.tag != Tag::Library || self.is_calc())
        };
        let heads = self.programs[0].declared.heads_reached([self.ty]);
        self.ty.is_ground()
            && !heads.contains(&&Head::Ref)
            && self.programs.iter().all(|program| {
                program.declared.modules.is_empty()
                    && program.terms().iter().all(is_stateless)
                    && program.updates.iter().all(|update| match &update.change {
                        Change::Skip => true,
                        Change::Rebind { replacement, .. } => self.is_calc() && is_stateless(replacement),
                        Change::Load(_) | Change::Replace(_) => false,
                    })
            })
    }

    fn is_calc(&self) -> bool {
        self.programs[0].syntax() == crate::syntax::Syntax::Calc
    }
}

fn has_state(program: &Program) -> bool {
    program.terms().iter().flat_map(Term::ops).any(|op| *op == Op::Ref)
}

fn is_plain_data(ty: &Type, declared: &Declared) -> bool {
    ty.is_ground() && declared.heads_reached([ty]).into_iter().all(Head::is_of_data)
}

/// Whether the term is a function of so many parameters, whose result is a constant or that of an operator. It must
/// raise nothing of its own either, as an exception could carry a name.
fn computes_result(term: &Term, parameters: usize) -> bool {
    deep(|| match (term.kind(), term.as_form()) {
        (Kind::Lambda { body, .. }, _) if parameters > 0 => {
            body.ops().all(|op| *op != Op::Raise) && computes_result(body, parameters - 1)
        }
        _ if parameters > 0 => false,
        (Kind::Const(_), _) | (_, Some((Op::Prim(_), _))) => true,
        (Kind::Let { body, .. } | Kind::LetRec { body, .. }, _) => computes_result(body, 0),
        (_, Some((Op::If, [_, yes, no]))) => computes_result(yes, 0) && computes_result(no, 0),
        _ => false,
    })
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
