//! Plays the game for two terms: a short search, then the attempts at a proof, and then a long search.

use super::super::hole::{Context, at_int};
use super::position::{Position, Runtime};
use super::proof::{Precision, Unproved};
use super::search::{Length, Search};
use super::turn::{Run, Turn};
use super::{Game, Gap, Side};
use crate::check::solver::Solver;
use crate::engine::{Code, Fidelity, Lookup, Strategy, Thread};
use crate::extension::{Configuration, World};
use crate::memory::Account;
use crate::program::Program;
use crate::run::{Options, Stepper};
use crate::strategy::Construct;
use crate::syntax::{Constant, Declared, Op, Prim, Primitive, Span, Term, Type};
use std::cell::RefCell;
use std::rc::Rc;

/// The work of each stage, in hundredths of the effort.
const SHORT_SEARCH: u64 = 1;
pub(super) const ATTEMPTS: [(Precision, u64); 3] = [
    (Precision { constants: 3, guesses_inequalities: false, forgets_lists: true }, 200),
    (Precision { constants: 3, guesses_inequalities: true, forgets_lists: true }, 40),
    (Precision { constants: 40, guesses_inequalities: true, forgets_lists: false }, 60),
];
const LONG_SEARCH: u64 = 100;
/// With a bound, the search may take this many times as long.
const BOUNDED_SEARCH: u64 = 10_000;

/// The most plays whose contexts are run in vain.
const MOST_UNCONFIRMED: u32 = 30;
const WORK_FOR_A_LOOP: u64 = 2_000_000;

/// Runs some contexts around the programs, and gives one that tells them apart.
type Confirm<'a> = &'a mut dyn FnMut(Vec<Context>) -> Option<Context>;

pub(in crate::check::equiv) struct Contest<'a> {
    pub programs: [&'a Program; 2],
    /// The game [can be played](can_play) under each.
    pub strategies: [&'a Rc<dyn Strategy>; 2],
    pub ty: &'a Type,
    pub options: &'a Options,
    pub most_steps: u64,
    /// The context may marshal and update.
    pub rebinding: bool,
    /// Set if what is compared is the result of one program, which has read these lines.
    pub input: Option<&'a [String]>,
    pub bound: Option<Length>,
    /// The work of the long search.
    pub effort: u64,
}

pub(in crate::check::equiv) enum Decision {
    Different(Context),
    Proved,
    Open {
        /// No play up to this length differs. `None` if no longer one was left.
        length: Option<Length>,
        /// The plays met nothing that the game does not model.
        is_exact: bool,
        /// Why there is no proof.
        obstacle: Option<Gap>,
    },
}

impl Decision {
    pub fn unproved(obstacle: Gap) -> Decision {
        Decision::Open { length: None, is_exact: false, obstacle: Some(obstacle) }
    }

    /// Of two questions together.
    pub fn and(self, other: Decision) -> Decision {
        match (self, other) {
            (found @ Decision::Different(_), _) | (_, found @ Decision::Different(_)) => found,
            (Decision::Proved, only) | (only, Decision::Proved) => only,
            (
                Decision::Open { length, is_exact, obstacle },
                Decision::Open { length: other_length, is_exact: is_other_exact, obstacle: other_obstacle },
            ) => Decision::Open {
                length: length.into_iter().chain(other_length).min(),
                is_exact: is_exact && is_other_exact,
                obstacle: obstacle.or(other_obstacle),
            },
        }
    }
}

impl Contest<'_> {
    pub fn decide(&self, solver: Solver, confirm: Confirm) -> Decision {
        let mut game = Game::new(self.programs, solver, self.most_steps, self.options.cancel.clone());
        let decided = Account::new(self.options.limits.memory_mib).charging(0, || self.play(&mut game, confirm));
        decided.unwrap_or(Err(Gap::Budget)).unwrap_or_else(|gap| Decision::Open {
            length: Some(0),
            is_exact: gap.is_of_effort(),
            obstacle: Some(gap),
        })
    }

    fn play(&self, game: &mut Game, confirm: Confirm) -> Result<Decision, Gap> {
        let opening = self.opening(game)?;
        let gap_of_opening = match game.gap.take() {
            // One program's own run has been followed under each strategy.
            Some(Gap::Rebinding) if self.input.is_some() => {
                (!self.rebinds_alike_at_every_type()).then_some(Gap::Polymorphism)
            }
            gap => gap,
        };
        let gap_of_contexts = (self.rebinding && !self.is_blind_to_rebinding()).then_some(Gap::Rebinding);
        let mut search = Search::new(opening.clone(), self.bound);
        search.gap = gap_of_opening.or(gap_of_contexts);

        let (share, mut unconfirmed) = (|hundredths: u64| (self.effort / 100).saturating_mul(hundredths), 0);
        let mut search_for = |game: &mut Game, search: &mut Search, work: u64| {
            // The last turn may run over, so that a pause loses no play.
            let pause = game.spent().saturating_add(work);
            game.allow(work.saturating_add(share(LONG_SEARCH)));
            while unconfirmed < MOST_UNCONFIRMED {
                let (position, difference) = search.next_difference(game, pause)?;
                let contexts = game.witnesses(&position, &difference, self.needs_private_names());
                match contexts.map(&mut *confirm) {
                    Ok(Some(context)) => return Some(context),
                    other => search.gap = search.gap.or(Some(other.err().unwrap_or(Gap::Unconfirmed))),
                }
                unconfirmed += 1;
            }
            None
        };
        let is_closed = |search: &Search| search.gap.is_none() && search.complete_up_to().is_none();

        if let Some(context) = search_for(game, &mut search, share(SHORT_SEARCH)) {
            return Ok(Decision::Different(context));
        }
        let obstacle = match gap_of_opening.or(gap_of_contexts) {
            _ if is_closed(&search) => return Ok(Decision::Proved),
            Some(gap) => Some(gap),
            None => match self.prove(game, &opening, share) {
                Ok(()) => return Ok(Decision::Proved),
                Err(Unproved::Gap(gap)) => Some(gap),
                Err(Unproved::Mismatch) => None,
            },
        };
        let work = share(if self.bound.is_some() { BOUNDED_SEARCH } else { LONG_SEARCH });
        Ok(match search_for(game, &mut search, work) {
            Some(context) => Decision::Different(context),
            None if is_closed(&search) => Decision::Proved,
            None => Decision::Open {
                length: search.complete_up_to(),
                is_exact: search.gap.is_none_or(Gap::is_of_effort),
                obstacle: search.gap.or(obstacle),
            },
        })
    }

    fn prove(&self, game: &mut Game, opening: &Turn, share: impl Fn(u64) -> u64) -> Result<(), Unproved> {
        let mut failure = Unproved::Mismatch;
        for (precision, hundredths) in ATTEMPTS {
            game.allow(share(hundredths));
            failure = match game.prove(opening, precision) {
                Err(Unproved::Gap(Gap::Rebinding)) if self.input.is_some() && self.has_only_updates_for_state() => {
                    (game.gap, game.follows_updates) = (None, true);
                    let proved = game.prove_for_each_update(opening);
                    (game.gap, game.follows_updates) = (None, false);
                    return proved;
                }
                Err(failure) => failure,
                Ok(()) => return Ok(()),
            };
            game.gap = None;
            // More precision can only rule out positions that no play reaches.
            if matches!(failure, Unproved::Gap(Gap::Rebinding | Gap::Opaque | Gap::Declarations)) {
                break;
            }
        }
        Err(failure)
    }

    fn needs_private_names(&self) -> bool {
        self.rebinding || self.programs.iter().any(|program| program.can_rebind())
    }

    /// The first turn, run as far as it goes without a question.
    pub(super) fn opening(&self, game: &mut Game) -> Result<Turn, Gap> {
        let [left, right] = Side::BOTH.map(|side| self.start(side));
        let ((left, left_run), (right, right_run)) = (left?, right?);
        let position = Position::new([left, right]);
        // The updates of a context would wait in one queue with those of the terms.
        let terms: Vec<Term> = self.programs.iter().flat_map(|program| program.terms()).collect();
        let has_own_updates =
            position.has_waiting_update() || terms.iter().flat_map(Term::ops).any(|op| *op == Op::Update);
        game.context_updates = self.rebinding && !has_own_updates;

        let mut turn =
            Turn { position, runs: [left_run, right_run], result: self.ty.clone(), is_opening: true, splits: 0 };
        game.allow(self.effort.saturating_add(self.most_steps.saturating_mul(100)));
        match game.run_both(&mut turn) {
            Err(super::knowledge::Stop::Gap(gap)) => Err(gap),
            _ => Ok(turn),
        }
    }

    fn start(&self, side: Side) -> Result<(Runtime, Run), Gap> {
        let (program, strategy) = (self.programs[side], self.strategies[side]);
        let configuration = if self.needs_private_names() {
            // Its binders get the types that they have in a context.
            let typed =
                Context::ascribing(&at_int(self.ty), self.rebinding).around(program).map_err(|_| Gap::Failure)?;
            Stepper::new(&typed, strategy.clone(), self.options, Fidelity::Rebinding).configuration
        } else {
            Stepper::new(program, Rc::new(Construct), self.options, Fidelity::Results).configuration
        };
        let (runtime, thread) = runtime_of(configuration).ok_or(Gap::Failure)?;
        Ok((runtime, Run { input: self.input.map(|lines| lines.iter().cloned().collect()), ..Run::new(thread) }))
    }
}

fn runtime_of(mut configuration: Configuration) -> Option<(Runtime, Thread)> {
    let [main] = configuration.threads.as_mut_slice() else { return None };
    let thread =
        std::mem::replace(&mut main.thread, Thread::of_context(Vec::new(), Vec::new(), configuration.world.policy));
    let store = std::mem::take(&mut configuration.world.store);
    Some((Runtime { configuration: Rc::new(RefCell::new(configuration)), store }, thread))
}

/// Whether a run that has reached its step limit would never take a step that can be seen.
pub(in crate::check::equiv) fn runs_for_ever(program: &Program, configuration: Configuration) -> bool {
    let mut game = Game::new([program; 2], Solver::embedded(), u64::MAX, configuration.world.cancel.clone());
    game.allow(WORK_FOR_A_LOOP);
    let Some((runtime, thread)) = runtime_of(configuration) else { return false };
    game.loops(&Position::new([runtime.clone(), runtime]), Side::Left, &Run::new(thread))
}

/// Whether the program is a term of the built-in forms, and the strategy has lexical scope and instantiates whatever is
/// taken apart. Until something is rebound, all such strategies do the same.
pub(in crate::check::equiv) fn can_play(program: &Program, strategy: &Rc<dyn Strategy>) -> bool {
    let world = World::new(strategy.clone(), Fidelity::Results, Declared::default());
    let destructors = [Op::Apply, Op::First, Op::Second, Op::If, Op::Raise, Op::Read, Op::Write, Op::Field("l".into())];
    let forms = destructors.into_iter().chain(Prim::ALL.map(Op::Prim)).map(|op| (op, 2));
    let mut forms = forms.chain(Primitive::ALL.map(|primitive| (Op::Primitive(primitive), primitive.operands())));
    (program.term().is_some() && program.extensions.is_empty() && matches!(strategy.lookup(), Lookup::Lexical))
        && forms.all(|(op, operands)| {
            let operands = vec![Code::Const(Constant::Unit); operands];
            let form = world.compiler().assemble(op, operands, Rc::new([]), &Span::default());
            form.instantiated & form.plan.destructed == form.plan.destructed
        })
}
