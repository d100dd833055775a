//! Finding the moves that are open to a run, and taking them.

use super::io::{self, Feed, Offer};
use super::{Configuration, End, Move, NamedThread, free, update};
use crate::engine::runner::{Process, Progress};
use crate::engine::{Failure, Fidelity, Focus, Halt, Redex, Rule};
use crate::syntax::{Diagnostic, Op};
use std::task::Poll;

impl Configuration {
    /// Every step that could be next, or the end if there is none. A move may turn out to be a failure.
    pub fn moves(&mut self) -> Result<Vec<Move>, End> {
        let (mut moves, mut offers) = (Vec::new(), Vec::new());
        for (index, named) in self.threads.iter_mut().enumerate() {
            match (named.thread.refocus(&self.world), named.thread.focus()) {
                (None, _) => named.is_finished = true,
                (Some(Redex::Form), Focus::Form(redex)) if redex.form.op == Op::Update => {
                    moves.push(Move::Update(index));
                    moves.extend((!self.updates.is_empty()).then_some(Move::Postpone(index)));
                }
                (Some(Redex::Form), Focus::Form(redex)) => match io::offer(&named.thread, redex) {
                    Some(offer) => offers.push((index, offer)),
                    None => moves.push(Move::Step(index)),
                },
                _ => moves.push(Move::Step(index)),
            }
        }
        for (index, offer) in &offers {
            match offer {
                Offer::Send(channel) if self.outboxes.contains(channel) => {
                    moves.push(Move::SendOut(*index, channel.clone()))
                }
                Offer::Send(channel) => {
                    let receivers =
                        offers.iter().filter(|(_, other)| matches!(other, Offer::Receive(on) if on == channel));
                    moves.extend(receivers.map(|&(receiver, _)| Move::Communicate {
                        sender: *index,
                        receiver,
                        channel: channel.clone(),
                    }));
                }
                Offer::Receive(channel) if self.inboxes.get(channel).is_some_and(Feed::is_ready) => {
                    moves.push(Move::ReceiveIn(*index, channel.clone()));
                }
                Offer::Receive(_) => {}
            }
        }
        if moves.is_empty() {
            // Pipes come last, so that their timing changes the schedule as little as it can.
            moves = self.await_packages(&offers);
        }
        match (moves.is_empty(), offers.is_empty()) {
            (true, true) => Err(End::Finished),
            (true, false) => Err(End::Deadlock(self.deadlock(&offers))),
            (false, _) => Ok(moves),
        }
    }

    /// Waits until a package has come for some receiver among `offers`, or all their inboxes have ended.
    fn await_packages(&self, offers: &[(usize, Offer)]) -> Vec<Move> {
        loop {
            let (mut moves, mut is_pending) = (Vec::new(), false);
            for (index, offer) in offers {
                let Offer::Receive(channel) = offer else { continue };
                match self.inboxes.get(channel).map(Feed::poll) {
                    Some(Poll::Ready(true)) => moves.push(Move::ReceiveIn(*index, channel.clone())),
                    Some(Poll::Pending) => is_pending = true,
                    Some(Poll::Ready(false)) | None => {}
                }
            }
            if !moves.is_empty() || !is_pending {
                return moves;
            }
            (self.wait_for_inboxes)();
        }
    }

    fn deadlock(&self, offers: &[(usize, Offer)]) -> Diagnostic {
        offers.iter().fold(Diagnostic::runtime("deadlock: no thread can move"), |mut error, (index, offer)| {
            let NamedThread { name, thread, .. } = &self.threads[*index];
            if let Focus::Form(redex) = thread.focus() {
                error = error.label(&redex.form.span, format!("`{name}` waits here"));
            }
            error.note(match offer {
                Offer::Send(channel) => format!("thread `{name}` waits to send on `{channel}`"),
                Offer::Receive(channel) if self.inboxes.contains_key(channel) => {
                    format!("thread `{name}` waits to receive on `{channel}`, whose file has no more packages")
                }
                Offer::Receive(channel) => format!("thread `{name}` waits to receive on `{channel}`"),
            })
        })
    }

    /// The move that the schedule picks, and how many steps its thread may take before the next pick.
    pub fn next_move(&mut self) -> Result<(Move, u64), End> {
        let moves = self.moves()?;
        let chosen = self.scheduler.choose(&moves, &self.threads);
        chosen.map_err(|cause| End::Failed(self.world.thread.clone(), Failure::new("path-err", cause)))
    }

    /// Takes one step, which must be among the `moves`.
    pub fn take(&mut self, chosen: &Move) -> Result<Rule, End> {
        self.begin(chosen);
        let taken = match chosen {
            Move::Step(index) => {
                let thread = &mut self.threads[*index].thread;
                thread
                    .refocus(&self.world)
                    .ok_or_else(Halt::no_redex)
                    .and_then(|redex| thread.contract(&mut self.world, redex))
            }
            Move::Update(index) => update::step(self, *index, false),
            Move::Postpone(index) => update::step(self, *index, true),
            Move::Communicate { sender, receiver, channel } => self.communicate(*sender, *receiver, channel),
            Move::SendOut(index, channel) => self.send_out(*index, channel),
            Move::ReceiveIn(index, channel) => self.receive_in(*index, channel),
        };
        self.scheduler.spent(1);
        taken.map_err(|halt| self.end_of(halt).unwrap_or_else(|| End::Deadlock(self.deadlock(&[]))))
    }

    fn begin(&mut self, chosen: &Move) {
        self.clock += 1;
        chosen.threads().for_each(|index| self.threads[index].last_moved = self.clock);
        if let Some(first) = chosen.threads().next() {
            self.world.thread = self.threads[first].name.clone();
        }
    }

    fn end_of(&self, halt: Halt) -> Option<End> {
        match halt {
            Halt::Failed(failure) => Some(End::Failed(self.world.thread.clone(), *failure)),
            Halt::Limit(limit) => Some(End::Limit(limit)),
            Halt::Wait => None,
            Halt::Needs(variable) => {
                let moving = self.threads.iter().find(|named| named.name == self.world.thread);
                let failure = free::failure(moving.map(|named| &named.thread), &variable);
                Some(End::Failed(self.world.thread.clone(), failure))
            }
        }
    }

    /// The end, if the run reaches it without another step: as a value, in deadlock, or by failing.
    fn end_without_step(&mut self) -> Option<End> {
        let mut trial = self.clone();
        trial.world.input = Feed::of([String::new()]);
        match trial.next_move() {
            Ok((chosen @ Move::Step(_), _)) => trial.take(&chosen).err(),
            Ok(_) => None,
            Err(_) => self.next_move().err(),
        }
    }
}

impl Process for Configuration {
    type End = End;

    fn uncounted_bytes(&self) -> usize {
        self.threads.iter().map(|named| named.thread.stack_bytes()).sum::<usize>() + self.world.store.bytes()
    }

    fn advance(&mut self, fuel: u64) -> Progress<End> {
        if fuel == 0 {
            return Progress { steps: 0, end: self.end_without_step() };
        }
        // A trace shows the store, and an extension may keep values where no collection can find them.
        if self.world.store.is_due_for_collection()
            && self.world.policy.fidelity != Fidelity::Literal
            && let Err(limit) = self.collect_garbage()
        {
            return Progress { steps: 0, end: Some(End::Limit(limit)) };
        }
        match self.next_move() {
            Ok((chosen @ Move::Step(index), turn)) => {
                self.begin(&chosen);
                let (steps, halt) = self.threads[index].thread.run(&mut self.world, fuel.min(turn));
                self.scheduler.spent(steps);
                Progress { steps, end: halt.and_then(|halt| self.end_of(halt)) }
            }
            Ok((chosen, _)) => {
                let end = self.take(&chosen).err();
                Progress { steps: u64::from(end.is_none()), end }
            }
            Err(end) => Progress { steps: 0, end: Some(end) },
        }
    }
}
