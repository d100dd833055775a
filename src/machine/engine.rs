//! The machine as an engine, whose steps are instructions.

use super::instruction::Instruction;
use super::{Collect, Compiled, Machine};
use crate::engine::runner::{Limit, Process};
use crate::engine::{Rule, Strategy};
use crate::extension::Event;
use crate::memory::Account;
use crate::program::Program;
use crate::run::engine::{About, Engine, Taken, Unit, Watch};
use crate::run::view::{Change, Entry, Listing, Look, StepView};
use crate::run::{Options, Outcome, Run};
use crate::syntax::{Diagnostic, Library, counted};
use serde_json::{Value, json};

const EXECUTE: Rule = Rule::new("execute");

impl Program {
    /// A run on the compiled machine, whose steps are instructions. This fails, and says why, unless the machine is
    /// sure to give the result and the output that the stepper gives under this strategy.
    pub fn start_machine(&self, strategy: impl Strategy, options: &Options) -> Result<Run, Diagnostic> {
        Ok(Run::new(Machine::new(Compiled::new(self, &strategy)?, options, Collect::WhenFull), options))
    }
}

impl Engine for Machine {
    fn about(&self) -> About {
        About {
            syntax: self.declared.syntax,
            engine: "machine",
            unit: Unit::Instruction,
            time: "run".into(),
            is_threaded: false,
            prints_result: false,
        }
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    fn step(&mut self, watch: Watch) -> (Option<Taken>, Option<Outcome>) {
        self.before = watch.wanted.has(EXECUTE).then_some((self.position.next, self.heap.usage.collections));
        let progress = self.advance(1);
        ((progress.steps > 0).then_some(EXECUTE.into()), progress.end)
    }

    fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    /// The instruction that was next in the state before, and the state after it.
    fn look(&self, at_step: bool, look: &Look, _: Account) -> Result<StepView, Limit> {
        let (before, registers, mut view) = (self.before.filter(|_| at_step), self.registers(), StepView::default());
        let (base, heap, handlers) = (self.position.base, self.heap.bytes_in_use(), self.handlers.len());
        let collections = self.heap.usage.collections;
        if let Some((at, _)) = before {
            let (address, routine) = (at.index(), &self.code.routine_at(at).name);
            (view.title, view.place) = (self.code.describe(at), Some(format!("at {address}, in {routine}")));
            view.tell(look, || json!({"address": address, "routine": routine, "instruction": self.code.describe(at)}));
        }
        let sizes = [
            Some(format!("frame at {base}, heap {}", counted(heap as u64, "byte"))),
            (handlers > 0).then(|| counted(handlers as u64, "handler")),
            before.filter(|(_, before)| *before < collections).map(|_| "collected".to_owned()),
        ];
        let sizes = sizes.into_iter().flatten().collect::<Vec<_>>().join(", ");
        let listed: Vec<String> = registers.iter().map(|(name, contents)| [name, "=", contents].concat()).collect();
        view.changes.push(Change::of_text(None, format!("{}  ({sizes})", listed.join("  "))));
        view.tell(look, || {
            let (next, registers) = (self.position.next.index(), registers.into_iter().collect::<Value>());
            json!({"state": {
                "next": next, "registers": registers, "frame": base, "handlers": handlers, "heap": heap, "collections": collections,
            }})
        });
        Ok(view)
    }

    fn state(&self, _: bool) -> Vec<Listing> {
        /// How many instructions are shown before the next one.
        const BEFORE: u32 = 3;
        let (next, routine) = (self.position.next, self.code.routine_at(self.position.next));
        let code = (routine.start.0.max(next.0.saturating_sub(BEFORE))..routine.end.0).map(super::instruction::Address);
        let code = code.map(|address| match self.code.describe(address) {
            instruction if address == next => Entry::Prominent(format!("→ {address} {instruction}")),
            instruction => Entry::Plain(format!("  {address} {instruction}")),
        });
        let calls = self.frames().map(|(at, _)| format!("{} at {}", self.code.routine_at(at.next).name, at.next));
        vec![
            Listing::new(format!("code of {}", routine.name), code),
            Listing::plain("calls, innermost first", calls),
            Listing::plain("waiting updates", self.updates.iter().map(|update| update.summary())),
        ]
    }

    fn awaits_input(&mut self) -> bool {
        let next = self.code.instructions[self.position.next.index()];
        matches!(next, Instruction::Library { function: Library::ReadLine, .. }) && self.input.poll().is_pending()
    }

    /// This includes the work of conversions, even those that were rolled back.
    fn statistics(&self, _: u64) -> String {
        let (usage, bytes) = (self.heap.usage, |count| counted(count, "byte"));
        let (executed, collections) = (counted(self.executed, "instruction"), counted(usage.collections, "collection"));
        let made = format!("{executed}, {} allocated, {collections}", bytes(self.heap.bytes_allocated()));
        match usage.collections {
            0 => made,
            _ => format!("{made} ({} copied, at most {} live)", bytes(usage.copied), bytes(usage.most_live)),
        }
    }
}
