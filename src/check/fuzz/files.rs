//! Runs a program with each package written as `--send` writes it, and read back as `--receive` reads it.
//!
//! A sender then does not wait, so an update can come while a package is on its way.

use super::case::{Case, at_end};
use super::findings::{Property, Tally, Violation};
use super::preservation::Preservation;
use super::safety;
use crate::engine::Strategy;
use crate::extension::Event;
use crate::extension::io::{Feed, ParcelReader, ParcelWriter};
use crate::run::{Outcome, Trace};
use crate::syntax::{self, Change};
use std::rc::Rc;

impl Case<'_> {
    pub fn check_through_files(&self, strategy: &Rc<dyn Strategy>) -> Result<(), Violation> {
        let mut trace = self.program.trace(strategy.clone(), &self.options());
        trace.run.engine.configuration.outboxes = self.program.declared.channels.keys().cloned().collect();
        let (mut preservation, mut may_be_refused) = (Preservation::new(self.program), false);
        let report = self.follow(trace, &mut Tally::default(), |trace, step, state| {
            let (configuration, applied) = (trace.configuration(), self.applied(trace, step));
            // A package that is overtaken by new modules was made under other declarations than it will meet.
            may_be_refused |= matches!(applied, Some(Change::Load(_) | Change::Replace(_)))
                && configuration.inboxes.values().any(Feed::is_ready);
            safety::check_step(trace, step, state)?;
            preservation.check(&configuration.world.declared, applied, state)?;
            forward(trace).or_else(|error| Property::Delivery.fails(error.message()))
        })?;
        let Some(report) = report else { return Ok(()) };
        let ending = match &report.outcome {
            Outcome::Error(failure) if failure.name() == "package-err" && !may_be_refused => {
                Property::Delivery.fails(failure.diagnostic().message())
            }
            _ => safety::check_end(&report),
        };
        ending.map_err(|violation| at_end(violation, strategy, &report))
    }
}

/// If the last step sent a package, puts it behind those that wait on its channel.
fn forward(Trace { run }: &mut Trace) -> syntax::Result<()> {
    let sent = run.events.pop_if(|event| matches!(event, Event::Sent { .. }));
    let Some(Event::Sent { channel, package }) = sent else { return Ok(()) };
    let mut writer = ParcelWriter::default();
    let file = [ParcelWriter::header(), writer.parcel(&package), writer.trailer()].concat();
    let inbox = run.engine.configuration.inboxes.entry(channel).or_default();
    let read = ParcelReader::new("the file".to_owned(), file.as_bytes());
    *inbox = Feed::of(std::iter::from_fn(|| inbox.next()).chain(read).collect::<syntax::Result<Vec<_>>>()?);
    Ok(())
}
