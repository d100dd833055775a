//! Small programs to set as homework.
//!
//! A generated program that does what is wished is shrunk for as long as it still does, so that no part of it is idle.
//! Shrinking leaves zeros, and so its numbers are then drawn afresh.

use super::generate::{Calculus, Recipe, Sample};
use crate::calculi;
use crate::engine::{Rule, Strategy};
use crate::program::Program;
use crate::run::{Options, Outcome, Printed};
use crate::syntax::{Change, Diagnostic, Kind, Result, Term};
use std::ops::RangeInclusive;
use std::rc::Rc;

/// The search gives up once it has looked at programs of this many bytes in all.
const MOST_BYTES_TRIED: usize = 20_000_000;
const FEWEST_BYTES_CHARGED: usize = 100;
/// A program is not considered if it takes this many steps more than twice those wished.
const SPARE_STEPS: u64 = 60;
/// Nor is one that has a term of more nodes than this, and two for each step.
const SPARE_NODES: usize = 30;
const MEMORY_MIB: u64 = 64;

pub(crate) struct Wishes {
    pub strategies: Vec<Rc<dyn Strategy>>,
    /// Under the strategy that takes the most.
    pub steps: RangeInclusive<u64>,
    /// Each is used under some strategy.
    pub rules: Vec<String>,
    /// Some two of the strategies give other results or output.
    pub must_differ: bool,
    /// It uses a rule of this one. By default, the rules decide which forms it may have.
    pub calculus: Option<Calculus>,
}

/// What a program does under one strategy.
struct Behaviour {
    rules: Vec<Rule>,
    outcome: Outcome,
    output: Vec<Printed>,
    has_warnings: bool,
}

struct Search<'a> {
    wishes: &'a Wishes,
    random: fastrand::Rng,
    bytes_tried: usize,
}

impl Wishes {
    /// The same seed gives the same program. `progress` is told how many have been tried.
    pub fn program(&self, seed: u64, mut progress: impl FnMut(u64)) -> Result<Program> {
        let (recipe, mut search) =
            (self.recipe()?, Search { wishes: self, random: fastrand::Rng::with_seed(seed), bytes_tried: 0 });
        for tried in 1.. {
            match search.attempt(recipe) {
                Some(program) => return Ok(program),
                None if search.bytes_tried > MOST_BYTES_TRIED => break,
                None => progress(tried),
            }
        }
        Err(Diagnostic::limit("no such program was found").help("allow more steps, or ask for fewer rules"))
    }

    fn recipe(&self) -> Result<Recipe> {
        let mut recipe = Recipe::of(self.calculus.unwrap_or(Calculus::Core));
        // An exercise keeps to the simplest forms, unless it is about the others.
        if !self.rules.iter().any(|name| ["guard", "compare"].iter().any(|form| name.starts_with(form))) {
            recipe = recipe.plain();
        }
        for name in &self.rules {
            let is_possible = |calculus: &Calculus| {
                let rules = calculi::all().iter().filter(|it| it.name == calculus.name()).flat_map(|it| &it.rules);
                let holds = |rule: &calculi::RuleText| {
                    self.strategies.iter().any(|it| rule.holds_under(crate::strategy::closest(&**it)))
                };
                rules.filter(|rule| rule.name == *name).any(holds)
            };
            let homes: Vec<Calculus> = Calculus::EACH.into_iter().filter(is_possible).collect();
            let home = homes.iter().find(|home| recipe.has(**home)).or(homes.first()).ok_or_else(|| {
                let known = calculi::all().iter().flat_map(|calculus| &calculus.rules).map(|rule| &rule.name);
                Diagnostic::usage(format!("there is no rule `{name}` under the strategies that are asked for"))
                    .suggest(name, known)
            })?;
            recipe = recipe.and(*home);
        }
        match self.calculus {
            _ if !self.must_differ || recipe.rebinds() => Ok(recipe),
            None => Ok(recipe.and(Calculus::Marsh)),
            Some(calculus) => Err(Diagnostic::usage(format!("the strategies agree on every program of {calculus}"))
                .help("they differ in marsh, io, update and modules")),
        }
    }

    /// `None` if a run is too long or a term too large to be worth considering.
    fn behaviours(&self, program: &Program, most_steps: u64, most_nodes: Option<usize>) -> Option<Vec<Behaviour>> {
        let mut options = Options::default().max_steps(most_steps);
        options.limits.memory_mib = MEMORY_MIB;
        let behaviour = |strategy: &Rc<dyn Strategy>| {
            let mut trace = program.trace(strategy.clone(), &options);
            let rules = match most_nodes {
                None => std::iter::from_fn(|| trace.skip_step()).collect(),
                Some(most_nodes) => (trace
                    .by_ref()
                    .map(|step| (step.term().ok()?.subterms().count() <= most_nodes).then_some(step.rule)))
                .collect::<Option<_>>()?,
            };
            let report = trace.report().filter(|report| !matches!(report.outcome, Outcome::Limit(_)))?.clone();
            Some(Behaviour {
                rules,
                outcome: report.outcome,
                output: report.output,
                has_warnings: !report.warnings.is_empty(),
            })
        };
        self.strategies.iter().map(behaviour).collect()
    }

    /// All but the length.
    fn are_met(&self, program: &Program, behaviours: &[Behaviour]) -> bool {
        let used = || behaviours.iter().flat_map(|behaviour| &behaviour.rules).map(|rule| rule.name());
        let rules_of =
            |name: &'static str| calculi::all().iter().filter(move |it| it.name == name).flat_map(|it| &it.rules);
        // An update that is not applied shows nothing of its calculus.
        let is_of = |calculus: Calculus| match calculus {
            Calculus::All => true,
            Calculus::Replace if !program.updates.iter().all(|it| matches!(it.change, Change::Replace(_))) => false,
            _ => rules_of(calculus.name())
                .any(|rule| used().any(|name| name == rule.name && !name.starts_with("update-"))),
        };
        let seen = |it: &'_ Behaviour| (it.outcome.in_full(), it.output.clone());
        let is_variable = |term: &Term| matches!(term.kind(), Kind::Var(_));
        let is_smooth = |it: &Behaviour| it.outcome.is_success() && !it.has_warnings;
        // Failure makes a poor exercise, unless it is what is asked for.
        let may_fail = self.rules.iter().any(|rule| ["-rejected", "raise"].iter().any(|end| rule.ends_with(end)));
        self.rules.iter().all(|rule| used().any(|name| name == rule))
            && self.calculus.is_none_or(is_of)
            && (!self.must_differ || behaviours.iter().any(|it| seen(it) != seen(&behaviours[0])))
            && (may_fail || (behaviours.iter().all(|it| it.outcome.is_success()) && behaviours.iter().any(is_smooth)))
            && behaviours.iter().all(|behaviour| !behaviour.rules.is_empty())
            && program.terms().iter().flat_map(Term::subterms).any(is_variable)
    }
}

impl Search<'_> {
    fn attempt(&mut self, recipe: Recipe) -> Option<Program> {
        let steps = self.random.u64(self.wishes.steps.clone());
        let size = self.random.u64(6..20 + 2 * steps.min(90)) as usize;
        let (sample, lengths) = (recipe.size(size).sample(self.random.u64(..)), steps..=2 * steps + SPARE_STEPS);
        let mut will_do = |sample: &Sample| self.check(&sample.source(), lengths.clone(), None).is_some();
        let mut text = will_do(&sample).then(|| sample.shrink(will_do))?.source();
        let (lengths, nodes) = (self.wishes.steps.clone(), Some(SPARE_NODES + 2 * steps as usize));
        self.check(&text, lengths.clone(), nodes)?;
        for literal in literals(&text).into_iter().rev() {
            let redrawn = |number: u8| format!("{}{number}{}", &text[..literal.start], &text[literal.end..]);
            let mut tries = [(); 3].map(|()| redrawn(self.random.u8(1..=9))).into_iter();
            text = tries.find(|it| self.check(it, lengths.clone(), None).is_some()).unwrap_or(text);
        }
        self.check(&text, lengths, nodes).filter(|program| program.warnings().is_empty())
    }

    fn check(&mut self, text: &str, lengths: RangeInclusive<u64>, most_nodes: Option<usize>) -> Option<Program> {
        self.bytes_tried += text.len().max(FEWEST_BYTES_CHARGED);
        let program = (self.bytes_tried <= MOST_BYTES_TRIED).then(|| Program::parse(text))?.ok()?;
        let behaviours = self.wishes.behaviours(&program, *lengths.end(), most_nodes)?;
        let longest = behaviours.iter().map(|behaviour| behaviour.rules.len() as u64).max()?;
        (lengths.contains(&longest) && self.wishes.are_met(&program, &behaviours)).then_some(program)
    }
}

/// The places of the numbers in a program that are no part of a name or a version.
fn literals(text: &str) -> Vec<std::ops::Range<usize>> {
    let is_of_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_'#^@".contains(byte);
    let words = text.as_bytes().chunk_by(|a, b| is_of_word(a) && is_of_word(b)).scan(0, |at, word| {
        let start = std::mem::replace(at, *at + word.len());
        Some((start..*at, word))
    });
    words.filter(|(_, word)| word.iter().all(u8::is_ascii_digit)).map(|(place, _)| place).collect()
}
