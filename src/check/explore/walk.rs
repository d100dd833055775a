//! One run among those that a search follows, and what all of them share.

use super::fingerprint::{Codes, Reader};
use super::hash::Digest;
use super::laps::Laps;
use super::next::aliases;
use super::outlook::Outlook;
use super::survey::Survey;
use crate::engine::runner::Limit;
use crate::engine::{Focus, Redex, Rule};
use crate::extension::{Configuration, End, Event, Move, Package};
use crate::run::Stepper;
use crate::syntax::{Op, deep};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A state with more nodes is not compared with others.
const MOST_NODES_OF_STATE: u64 = 1_000_000;

/// What the walks of one search share.
pub(super) struct Commons {
    pub survey: Survey,
    pub most_steps: u64,
    codes: Codes,
    outlooks: FxHashMap<Digest, Rc<Outlook>>,
}

/// A run, with the output that belongs to its state.
#[derive(Clone)]
pub(super) struct Walk {
    pub run: Stepper,
    pub steps: u64,
    pub outlook: Rc<Outlook>,
    /// One for each thread.
    pub paces: Vec<Pace>,
    pub output_digest: Digest,
    /// It is known never to end, so what it prints belongs to no outcome.
    pub is_endless: bool,
    /// How many states in a row have had no fingerprint.
    unread: u64,
    /// The newest line; walks share the earlier ones.
    output: Option<Rc<Line>>,
}

/// What has been found out about a thread's coming steps.
#[derive(Clone, Default)]
pub(super) struct Pace {
    /// The next one must be a choice.
    pub is_held: bool,
    /// They go round for ever, and nothing else can tell.
    pub spins: bool,
    /// They have come round while printing, so an edge ends at each line, to end in the same place on each lap.
    pub recurs: bool,
    pub laps: Laps,
}

struct Line {
    printed: Event,
    earlier: Option<Rc<Line>>,
}

impl Commons {
    pub fn new(survey: Survey, most_steps: u64) -> Commons {
        Commons { codes: Codes::new(survey.replaces), outlooks: FxHashMap::default(), survey, most_steps }
    }

    fn outlook(&mut self, configuration: &Configuration) -> Rc<Outlook> {
        let known = self.outlooks.entry(Outlook::digest_of(configuration));
        known.or_insert_with(|| Rc::new(Outlook::of(configuration, &self.survey))).clone()
    }
}

impl Walk {
    pub fn new(run: Stepper, commons: &mut Commons) -> Walk {
        let (outlook, paces) =
            (commons.outlook(&run.configuration), vec![Pace::default(); run.configuration.threads.len()]);
        Walk {
            run,
            steps: 0,
            outlook,
            paces,
            output_digest: Digest::default(),
            is_endless: false,
            unread: 0,
            output: None,
        }
    }

    pub fn output(&self) -> Vec<Event> {
        let lines = std::iter::successors(self.output.as_deref(), |line| line.earlier.as_deref());
        lines.map(|line| line.printed.clone()).collect::<Vec<_>>().into_iter().rev().collect()
    }

    /// Of all but the output; `None` if the state is too large. Adds the number of nodes read to `nodes`.
    pub fn fingerprint(&mut self, commons: &mut Commons, nodes: &mut u64) -> Result<Option<Digest>, Limit> {
        // A large state is usually followed by others, so the attempts become rarer.
        let is_due = self.unread == 0 || self.unread.is_power_of_two();
        let digest = match is_due.then(|| self.read(commons, nodes)) {
            None | Some(Err(Limit::Size)) => None,
            Some(read) => Some(read?),
        };
        self.unread = if digest.is_some() { 0 } else { self.unread + 1 };
        Ok(digest)
    }

    fn read(&mut self, commons: &mut Commons, nodes: &mut u64) -> Result<Digest, Limit> {
        let Configuration { world, threads, .. } = &mut self.run.configuration;
        let has_several = threads.len() > 1;
        let mut reader = Reader::new(world, &self.outlook, &mut commons.codes, MOST_NODES_OF_STATE);
        reader.add((self.outlook.digest, world.input.position()));
        for thread in threads.iter_mut().map(|named| &mut named.thread) {
            // A chain of names reads the same at each link, but a step along it must not look like a loop.
            reader.add(aliases(thread, world).count());
            let is_done = has_several && thread.result().is_some();
            reader.add(is_done);
            if !is_done {
                reader.thread(thread);
            }
        }
        reader.finish(nodes)
    }

    /// Whether a thread that is at a call has come round to an earlier one.
    pub fn is_back(&mut self, thread: usize, outline: u64, commons: &mut Commons) -> bool {
        let Configuration { world, threads, .. } = &self.run.configuration;
        self.paces[thread].laps.is_back(outline, |most_nodes, nodes| {
            let mut reader = Reader::new(world, &self.outlook, &mut commons.codes, most_nodes);
            reader.thread(&threads[thread].thread);
            reader.finish(nodes).ok()
        })
    }

    pub fn take(&mut self, chosen: &Move, commons: &mut Commons) -> Result<Rule, End> {
        let configuration = &mut self.run.configuration;
        if let Move::Step(index) = chosen
            && let thread = &mut configuration.threads[*index].thread
            && let (Some(Redex::Form), Focus::Form(ready)) = (thread.refocus(&configuration.world), thread.focus())
            && let (Op::Unmarshal(_), [operand]) = (&ready.form.op, thread.operands(ready))
            && let Some(package) = Package::of(operand)
        {
            commons.survey.notice(package);
        }
        let was_polymorphic = configuration.world.declared.is_polymorphic;
        let rule = configuration.take(chosen)?;
        self.steps += 1;
        for printed in std::mem::take(&mut configuration.world.events) {
            if let Some((thread, text)) = printed.output() {
                self.output_digest = Digest::of(&(self.output_digest, thread, text));
                self.output = Some(Rc::new(Line { printed, earlier: self.output.take() }));
            }
        }
        if matches!(chosen, Move::Update(_)) && configuration.updates.len() < self.outlook.waiting {
            let compares_types = commons.survey.unmarshals || !configuration.updates.is_empty();
            commons.survey.lessons.generalises |=
                compares_types && configuration.world.declared.is_polymorphic != was_polymorphic;
            self.outlook = commons.outlook(configuration);
            self.paces.fill(Pace::default());
        }
        Ok(rule)
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        deep(|| self.earlier = None);
    }
}
