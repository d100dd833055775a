//! Where two strategies part on a program, and why.
//!
//! They can only part where a name is rebound that one of them has already replaced by its value, and the other has
//! not. The two runs are logged. The first shared step at which they take apart different values is where the
//! difference shows; the cause is sought among the updates and unmarshallings up to there.

mod log;

use super::observe::Observation;
use crate::engine::{Fidelity, Focus, Form, Rule, Value};
use crate::extension::Configuration;
use crate::program::Program;
use crate::run::{Options, Stepper};
use crate::syntax::{Ident, Op, Span, ThreadName};
use log::{Log, Rebinding, Target};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(crate) struct Parting {
    pub strategies: [String; 2],
    pub cause: Option<Cause>,
    /// The first step that the two take differently; `None` if they differ only in the end.
    pub symptom: Option<[ReplayedStep; 2]>,
}

/// An `update` or an `unmarshal` that does not do the same under both.
pub(crate) struct Cause {
    pub form: Rc<Form>,
    /// Its number in each run.
    pub steps: [u64; 2],
    /// Why it fails or is rejected, in each run.
    pub refusals: [Option<String>; 2],
    pub name: Option<ReboundName>,
}

/// The name that one run had replaced by its value, and the other had not.
pub(crate) struct ReboundName {
    pub ident: Ident,
    /// Which run had.
    pub early: usize,
    /// The step, the rule and the value. A `match` at construct time leaves no record.
    pub instance: Option<(u64, Rule, Option<String>)>,
    /// What the other run rebound it to.
    pub rebound_to: Option<String>,
}

pub(crate) struct ReplayedStep {
    /// `None` if the thread takes no more steps.
    pub step: Option<u64>,
    pub what: String,
}

impl Parting {
    pub(super) fn find(program: &Program, runs: [&Observation; 2], options: &Options) -> Parting {
        let start = |side: usize| {
            Stepper::new(program, runs[side].world.strategy.clone(), options, Fidelity::Literal).configuration
        };
        let logs = [0, 1].map(|side| Log::of(start(side), runs[side].report.steps));
        let (is_threaded, empty) = (program.term().is_none(), Vec::new());
        let shared = |thread: &ThreadName| logs.each_ref().map(|log| log.shared.get(thread).unwrap_or(&empty));
        let agreed = |thread: &ThreadName| {
            let [these, those] = shared(thread);
            these.iter().zip(those).take_while(|(a, b)| a.digest == b.digest).count()
        };
        let threads = logs.iter().flat_map(|log| log.shared.keys());
        let next_steps = threads.map(|thread| shared(thread).map(|steps| Some(steps.get(agreed(thread))?.step)));
        // A thread that merely got further in one run may owe that to the schedule.
        let first =
            next_steps.filter(|steps| *steps != [None, None]).min_by_key(|[a, b]| (a.and(*b).is_none(), a.or(*b)));
        let agreed: BTreeMap<_, _> = logs[0].shared.keys().map(|thread| (thread, agreed(thread))).collect();
        let comparable =
            logs[0].rebindings.iter().filter(|one| agreed.get(&one.thread).is_some_and(|count| one.index <= *count));
        let pairs = comparable.filter_map(|one| {
            let other =
                logs[1].rebindings.iter().find(|other| (other.index, &other.thread) == (one.index, &one.thread))?;
            (one.form.span.range() == other.form.span.range()).then_some([one, other])
        });
        let causes = pairs.filter_map(|pair| Cause::at(pair, &logs));
        let cause = causes.min_by_key(|(weight, _)| Reverse(*weight)).map(|(_, cause)| cause);
        let symptom = first.filter(|steps| cause.as_ref().is_none_or(|cause| cause.steps.map(Some) != *steps));
        Parting {
            strategies: runs.map(|run| run.strategy().to_owned()),
            symptom: symptom.map(|steps| [0, 1].map(|side| ReplayedStep::at(start(side), steps[side], is_threaded))),
            cause,
        }
    }

    pub fn headline(&self) -> String {
        let [one, other] = &self.strategies;
        let place = |Cause { form, .. }: &Cause| format!(" at the `{}`{}", form.op.word(), on_line(&form.span));
        format!("{one} time and {other} time part{}", self.cause.as_ref().map(place).unwrap_or_default())
    }

    /// What happened, in order.
    pub fn explanation(&self) -> Vec<String> {
        let (mut lines, time) = (Vec::new(), |side: usize| format!("{} time", self.strategies[side]));
        let mut has_failed = false;
        if let Some(Cause { form, steps, refusals, name }) = &self.cause {
            if let Some(ReboundName { ident, early, instance, rebound_to }) = name {
                let [(early, early_step), (late, late_step)] =
                    [*early, 1 - early].map(|side| (time(side), steps[side]));
                let given = instance.as_ref().map_or(String::new(), |(step, rule, value)| match value {
                    Some(value) => format!(" to `{value}` at step {step} ({rule})"),
                    None => format!(" to its function at step {step} ({rule})"),
                });
                let word = form.op.word();
                lines.push(format!("{early} instantiated `{ident}`{given}, before the `{word}` at step {early_step}"));
                lines.push(match rebound_to {
                    Some(new) => {
                        format!("{late} still had the name `{ident}`, and step {late_step} rebound it to {new}")
                    }
                    None => format!("{late} still had the name `{ident}` at step {late_step}"),
                });
            }
            let refused = refusals.iter().enumerate().filter_map(|(side, refusal)| Some((side, refusal.as_ref()?)));
            lines.extend(refused.map(|(side, why)| format!("at {}, step {}: {why}", time(side), steps[side])));
            has_failed = form.op != Op::Update && *refusals != [None, None];
        }
        match &self.symptom {
            Some([one, other]) => lines
                .extend([format!("then at {}, {}", time(0), one.what), format!("but at {}, {}", time(1), other.what)]),
            None if has_failed => {}
            None => lines.push("the difference first shows in the result".to_owned()),
        }
        lines
    }
}

fn on_line(span: &Span) -> String {
    if span.is_in_library() {
        return " in the library".to_owned();
    }
    span.line().map_or(String::new(), |line| format!(" on line {line}"))
}

impl Cause {
    /// With a weight: a name counts for more if its value changes, and if it is used afterwards.
    fn at(pair: [&Rebinding; 2], logs: &[Log; 2]) -> Option<(u8, Cause)> {
        let targets =
            [0, 1].into_iter().flat_map(|early| pair[1 - early].targets.iter().map(move |target| (early, target)));
        let name = targets
            .filter_map(|(early, target)| ReboundName::of(target, early, pair, logs))
            .min_by_key(|(weight, _)| Reverse(*weight));
        let refusals = pair.map(|rebinding| rebinding.refusal.clone());
        let only_one_fails = refusals[0].is_some() != refusals[1].is_some();
        let weight = name.as_ref().map(|(weight, _)| *weight).or(only_one_fails.then_some(2))?;
        let (form, steps) = (pair[0].form.clone(), pair.map(|rebinding| rebinding.step));
        Some((weight, Cause { form, steps, refusals, name: name.map(|(_, name)| name) }))
    }
}

impl ReboundName {
    fn of(target: &Target, early: usize, pair: [&Rebinding; 2], logs: &[Log; 2]) -> Option<(u8, ReboundName)> {
        let (Target { place, uses, new, new_value }, late) = (target, 1 - early);
        let counterpart = pair[early].targets.iter().find(|other| other.place == *place);
        let (before, _) = logs[early].around(place, pair[early].step);
        let (before_late, after_late) = logs[late].around(place, pair[late].step);
        let (was_ahead, matters) = match (&pair[late].form.op, &pair[late].refusal) {
            (Op::Update, None) => (counterpart.is_none() || before.len() > before_late.len(), !after_late.is_empty()),
            (Op::Update, Some(_)) => (false, false),
            (_, Some(_)) => (counterpart.is_none() && pair[late].unbound.as_ref() == Some(&place.name), true),
            (_, None) => (*uses > counterpart.map_or(0, |other| other.uses), true),
        };
        let last = before.last().filter(|_| was_ahead);
        let instance = last.map(|last| (last.step, last.rule, last.value.as_ref().map(Value::brief)));
        let is_same = new_value.is_some() && instance.as_ref().is_some_and(|(.., old)| old == new_value);
        let rebound_to = pair[late].refusal.is_none().then(|| new.clone());
        let weight = if is_same { 0 } else { 1 + 2 * u8::from(matters) + u8::from(rebound_to.is_none()) };
        was_ahead.then(|| (weight, ReboundName { ident: place.name.clone(), early, instance, rebound_to }))
    }
}

impl ReplayedStep {
    fn at(mut run: Configuration, step: Option<u64>, is_threaded: bool) -> ReplayedStep {
        let described = step.and_then(|step| {
            for _ in 1..step {
                let (chosen, _) = run.next_move().ok()?;
                run.take(&chosen).ok()?;
                run.world.events.clear();
            }
            let (chosen, _) = run.next_move().ok()?;
            let named = &run.threads[chosen.threads().next()?];
            let Focus::Form(ready) = named.thread.focus() else { return None };
            let shown = |value: &Value| format!("`{}`", value.brief());
            let values: Vec<String> = log::inspected(&named.thread, &mut run.world).iter().map(shown).collect();
            let form =
                if ready.form.op == Op::Apply { "a call".to_owned() } else { format!("`{}`", ready.form.op.name()) };
            let with = if values.is_empty() { String::new() } else { format!(", with {}", values.join(" and ")) };
            let thread = if is_threaded { format!(" in thread `{}`", named.name) } else { String::new() };
            let (declined, operands) =
                (ready.form.plan.destructed & !ready.form.instantiated, named.thread.operands(ready));
            let stuck = (0..u32::BITS).zip(operands).find(|(at, operand)| declined >> at & 1 == 1 && operand.is_name());
            let with =
                stuck.map_or(with, |(_, name)| format!(", which is stuck as {} is not instantiated", shown(name)));
            Some(format!("step {step} is {form}{}{thread}{with}", on_line(&ready.form.span)))
        });
        ReplayedStep { step, what: described.unwrap_or_else(|| "there is no further step".to_owned()) }
    }
}
