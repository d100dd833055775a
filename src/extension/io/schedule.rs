//! Which thread moves next.

use crate::extension::{Move, NamedThread};
use crate::syntax::{Diagnostic, Result, ThreadName};
use std::fmt;
use std::rc::Rc;

/// Under the fair schedule a thread keeps its turn for this many steps, unless it waits or ends first.
const TURN: u64 = 32;

#[derive(Clone, Default)]
pub(crate) enum Schedule {
    /// The turn goes to the thread that has waited longest.
    #[default]
    Fair,
    /// Each move is drawn at random from those possible.
    Seeded(u64),
    /// These moves, one wherever there is more than one way on; then as `Fair`.
    Path(Rc<[Choice]>),
}

/// A move as a user writes it: `a`, `a>b` for a communication, or `a:wait` to pass an `update` by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    Thread(ThreadName),
    Communicate(ThreadName, ThreadName),
    Postpone(ThreadName),
}

impl Choice {
    pub fn of(chosen: &Move, threads: &[NamedThread]) -> Choice {
        let name = |index: &usize| threads[*index].name.clone();
        match chosen {
            Move::Step(thread) | Move::Update(thread) | Move::SendOut(thread, _) | Move::ReceiveIn(thread, _) => {
                Choice::Thread(name(thread))
            }
            Move::Postpone(thread) => Choice::Postpone(name(thread)),
            Move::Communicate { sender, receiver, .. } => Choice::Communicate(name(sender), name(receiver)),
        }
    }

    /// Choices separated by commas or spaces. `a*3` is `a,a,a`.
    pub fn parse_path(text: &str) -> Result<Rc<[Choice]>> {
        const MOST: usize = 10_000_000;
        let mut path = Vec::new();
        for word in text.split([',', ' ']).filter(|word| !word.is_empty()) {
            let (name, times) = word.split_once('*').unwrap_or((word, "1"));
            let times = times.parse().ok().filter(|&times: &usize| times <= MOST - path.len());
            let times = times.ok_or_else(|| {
                Diagnostic::usage(format!("`{word}` in the path needs a count of at most {MOST} after its `*`"))
            })?;
            let choice = match (name.split_once('>'), name.strip_suffix(":wait")) {
                (Some((sender, receiver)), _) => Choice::Communicate(sender.into(), receiver.into()),
                (_, Some(thread)) => Choice::Postpone(thread.into()),
                _ => Choice::Thread(name.into()),
            };
            path.extend(std::iter::repeat_n(choice, times));
        }
        Ok(path.into())
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Choice::Thread(thread) => write!(f, "{thread}"),
            Choice::Communicate(sender, receiver) => write!(f, "{sender}>{receiver}"),
            Choice::Postpone(thread) => write!(f, "{thread}:wait"),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Scheduler {
    schedule: Schedule,
    random: fastrand::Rng,
    /// How many choices of the path have been made.
    followed: usize,
    /// Whose turn it is, and how many steps are left of it.
    turn: (usize, u64),
}

impl Scheduler {
    pub fn new(schedule: Schedule) -> Scheduler {
        let seed = if let Schedule::Seeded(seed) = schedule { seed } else { 0 };
        Scheduler { schedule, random: fastrand::Rng::with_seed(seed), followed: 0, turn: (0, TURN) }
    }

    /// One of `moves`, which is not empty, and how many steps its thread may take before the next choice.
    pub(in crate::extension) fn choose(&mut self, moves: &[Move], threads: &[NamedThread]) -> Result<(Move, u64)> {
        let alone = threads.iter().filter(|named| !named.is_finished).count() == 1;
        let prompt: Vec<&Move> = moves.iter().filter(|each| !matches!(each, Move::Postpone(_))).collect();
        let (chosen, steps) = match &self.schedule {
            Schedule::Path(path) if self.followed < path.len() && moves.len() > 1 => {
                self.followed += 1;
                (follow(&path[self.followed - 1], self.followed, moves, threads)?, 1)
            }
            Schedule::Path(path) if self.followed < path.len() => (prompt[0], 1),
            Schedule::Seeded(_) => (prompt[self.random.u64(0..prompt.len() as u64) as usize], 1),
            _ => self.fairly(&prompt, threads),
        };
        Ok((chosen.clone(), if alone { u64::MAX } else { steps }))
    }

    fn fairly<'a>(&mut self, moves: &[&'a Move], threads: &[NamedThread]) -> (&'a Move, u64) {
        let (current, left) = self.turn;
        if let Some(going_on) = moves
            .iter()
            .find(|each| left > 0 && matches!(each, Move::Step(thread) | Move::Update(thread) if *thread == current))
        {
            return (going_on, left);
        }
        let waiting_since = |each: &&&Move| {
            let mut times: Vec<u64> = each.threads().map(|thread| threads[thread].last_moved).collect();
            times.sort_unstable();
            times
        };
        let chosen = moves.iter().min_by_key(waiting_since).unwrap_or(&moves[0]);
        self.turn = (chosen.threads().last().unwrap_or(current), TURN);
        (chosen, TURN)
    }

    pub(in crate::extension) fn spent(&mut self, steps: u64) {
        self.turn.1 = self.turn.1.saturating_sub(steps);
    }
}

fn follow<'a>(choice: &Choice, number: usize, moves: &'a [Move], threads: &[NamedThread]) -> Result<&'a Move> {
    moves.iter().find(|each| Choice::of(each, threads) == *choice).ok_or_else(|| {
        let possible: Vec<String> = moves.iter().map(|each| format!("`{}`", Choice::of(each, threads))).collect();
        Diagnostic::usage(format!(
            "choice {number} of the path is `{choice}`, but the moves there are {}",
            possible.join(", ")
        ))
    })
}
