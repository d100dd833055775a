//! Decides between sides: by the game where that can, and then by random contexts.

use super::context::{RandomContexts, Vocabulary};
use super::finding::Equivalence;
use super::game::{self, Contest, Decision, Gap};
use super::hole::{self, CommonType, Context};
use super::observe::{self, Counted, Observation, Verdict};
use super::trial::Trials;
use super::{Contexts, SolverKind};
use crate::engine::Strategy;
use crate::program::Program;
use crate::run::Options;
use crate::syntax::{Diagnostic, Op, Result, Type};
use std::rc::Rc;

/// The step limit of each run, unless the options set one.
pub(super) const DEFAULT_STEPS: u64 = 1_000_000;
/// Where the game has followed every play exactly, random contexts can only add some longer ones.
const MOST_CONTEXTS_AFTER_EXACT_GAME: u64 = 500;

/// How hard to look.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub contexts: Contexts,
    pub solver: SolverKind,
    /// Of the game's search, roughly in steps. Its attempts at a proof may take three times as much again.
    pub work: u64,
}

impl Effort {
    /// What someone who waits for the answer is given.
    pub fn full(contexts: Contexts) -> Effort {
        Effort { contexts, solver: SolverKind::Embedded, work: 20_000_000 }
    }

    /// In proportion to so many random contexts.
    pub fn of_probes(probes: u64) -> Effort {
        Effort { work: probes * 1_000, ..Effort::full(Contexts { most: probes, ..Contexts::default() }) }
    }
}

/// What a context is put around.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Subject {
    Terms,
    /// Of runs that have had their input, and whose own rebinding is over.
    Results,
}

/// Every program under every strategy is a side. There is just one program, or just one strategy.
pub(crate) struct Sides<'a> {
    pub programs: &'a [Program],
    pub strategies: &'a [Rc<dyn Strategy>],
    pub options: Options,
    /// How each side runs with no context.
    pub runs: Vec<Observation>,
    /// The first side is known to take more steps, so it says nothing that it alone reaches the limit.
    pub first_is_slower: bool,
}

impl<'a> Sides<'a> {
    pub fn run(programs: &'a [Program], strategies: &'a [Rc<dyn Strategy>], options: Options) -> Sides<'a> {
        let limited = options.clone().with_default_steps(DEFAULT_STEPS);
        let mut sides = Sides { programs, strategies, options, runs: Vec::new(), first_is_slower: false };
        for (program, strategy) in sides.each() {
            // If no side has ended, this one hardly will.
            let is_hopeless = !sides.runs.is_empty() && sides.runs.iter().all(Observation::is_cut_short);
            let counts_all = sides.options.limits.steps.is_some() || is_hopeless;
            let counted = if counts_all { Counted::AllSteps } else { Counted::AllButInstantiations };
            sides.runs.push(Observation::of(program, strategy, &limited, counted));
        }
        // Sides that all run for ever in the same way leave the verdict open, loop or not.
        let is_alike = |run: &Observation| run.is_cut_short() && run.report.output == sides.runs[0].report.output;
        if !sides.runs.iter().all(is_alike) {
            sides.each().zip(&mut sides.runs).for_each(|((program, _), run)| run.look_for_loop(program));
        }
        sides
    }

    fn each(&self) -> impl Iterator<Item = (&'a Program, &'a Rc<dyn Strategy>)> + use<'a> {
        let strategies = self.strategies;
        self.programs.iter().flat_map(move |program| strategies.iter().map(move |strategy| (program, strategy)))
    }

    fn can_play(&self) -> bool {
        self.each().all(|(program, strategy)| game::can_play(program, strategy))
    }

    /// Compares the runs, and if they look alike but hide something, what can be done with their results.
    pub fn compare(&self, effort: Effort, tick: &mut dyn FnMut(u64)) -> Equivalence {
        let verdict = observe::verdict(&self.runs);
        if verdict != Verdict::Agree {
            return Equivalence::plain(verdict);
        }
        // That is Theorem 4 of the paper.
        if matches!(self.programs, [only] if only.is_typed() && !only.can_rebind()) && self.can_play() {
            return Equivalence::proved();
        }
        if !self.runs.iter().any(Observation::hides_something) {
            return Equivalence { is_proved: self.have_run_in_the_only_way(), ..Equivalence::plain(verdict) };
        }
        let untyped = |error: Diagnostic| format!("the result cannot be probed without a type: {}", error.message());
        self.search(Subject::Results, effort, tick).map_err(untyped).unwrap_or_else(Equivalence::open)
    }

    /// Whether no schedule, input or context could make the one program rebind in another way than it has.
    fn have_run_in_the_only_way(&self) -> bool {
        let [program] = self.programs else { return false };
        let loaded = program.updates.iter().flat_map(|update| update.change.modules());
        let modules = program.declared.modules.values().map(Rc::as_ref).chain(loaded);
        // A context can call these, whatever the result is.
        let mut of_fields = modules.flat_map(|module| &module.fields).flat_map(|field| field.value.ops());
        program.term().is_some()
            && self.runs.iter().all(|run| !run.world.has_asked_for_input)
            && !of_fields.any(|op| *op == Op::Update || op.is_marshalling())
            && hole::common_type(self.programs).is_ok_and(|common| common.is_most_general && common.ty.is_ground())
    }

    pub fn search(&self, subject: Subject, effort: Effort, tick: &mut dyn FnMut(u64)) -> Result<Equivalence> {
        let (common, mut trials) = (hole::common_type(self.programs)?, Trials::new(self));
        if observe::verdict(&self.runs) == Verdict::Differ
            && let Some(empty) = trials.confirm(vec![Context::empty()])
        {
            return Ok(trials.conclude(empty));
        }
        let (mut finding, Contexts { mut most, rebinding, .. }) = (Equivalence::plain(Verdict::Agree), effort.contexts);
        if self.can_play() {
            match self.play_at_every_type(&common, subject, effort, &mut trials)? {
                Decision::Different(context) => return Ok(trials.conclude(context)),
                Decision::Proved => return Ok(Equivalence::proved()),
                Decision::Open { length, is_exact, obstacle } => {
                    (finding.bound, finding.obstacle) = (length, obstacle);
                    if is_exact {
                        most = most.min(MOST_CONTEXTS_AFTER_EXACT_GAME);
                        trials.spend_little();
                    }
                }
            }
        }
        let vocabulary = Vocabulary::new(self.programs, hole::at_int(&common.ty), self.runs.first(), rebinding)?;
        Ok(trials.try_each(RandomContexts::new(vocabulary, most), finding, tick))
    }

    fn play_at_every_type(
        &self,
        common: &CommonType,
        subject: Subject,
        effort: Effort,
        trials: &mut Trials,
    ) -> Result<Decision> {
        if matches!(self.programs, [one, other] if one.term() == other.term() && one.to_string() == other.to_string()) {
            return Ok(Decision::Proved);
        }
        let mut decision = self.play(&common.ty, subject, effort, trials)?;
        // What a program's updates do may depend on the type of its result, and its own is not the one with `int`.
        if let (Decision::Open { obstacle: Some(Gap::Polymorphism), .. }, [program]) = (&decision, self.programs)
            && let Some(own) = program.ty().filter(|own| **own != common.ty)
        {
            decision = decision.and(self.play(own, subject, effort, trials)?);
        }
        let covers_all_contexts = common.is_most_general && self.programs.iter().all(Program::is_typed);
        Ok(decision.and(if covers_all_contexts { Decision::Proved } else { Decision::unproved(Gap::Polymorphism) }))
    }

    /// Each side against the next.
    fn play(&self, ty: &Type, subject: Subject, effort: Effort, trials: &mut Trials) -> Result<Decision> {
        let (mut decision, input) = (Decision::Proved, trials.input.clone());
        for (one, other) in self.each().zip(self.each().skip(1)) {
            let contest = Contest {
                programs: [one.0, other.0],
                strategies: [one.1, other.1],
                ty,
                options: &self.options,
                most_steps: self.options.limits.steps.unwrap_or(DEFAULT_STEPS),
                rebinding: effort.contexts.rebinding,
                input: (subject == Subject::Results).then_some(&input),
                bound: effort.contexts.bound,
                effort: effort.work,
            };
            decision = decision.and(contest.decide(effort.solver.start()?, &mut |contexts| trials.confirm(contexts)));
            if matches!(decision, Decision::Different(_)) {
                break;
            }
        }
        Ok(decision)
    }
}
