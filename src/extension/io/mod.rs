//! Channels, the library, and packages that leave the process.

mod feed;
pub(super) mod library;
mod lines;
mod parcel;
mod schedule;

pub(crate) use feed::Feed;
pub(crate) use parcel::{Parcel, ParcelReader, ParcelWriter};
pub(crate) use schedule::{Choice, Schedule, Scheduler};

use super::marsh::load;
use super::{Configuration, Event, stuck};
use crate::engine::{Failure, Focus, Halt, Ready, Rule, Thread, Value};
use crate::syntax::{Diagnostic, Ident, Op};
use std::rc::Rc;

impl Rule {
    pub(crate) const COMM: Rule = Rule::new("comm");
}

/// What a thread that is at a `send` or a `recv` offers.
#[derive(Clone, PartialEq)]
pub(super) enum Offer {
    Send(Ident),
    Receive(Ident),
}

pub(super) fn channel(value: &Value) -> Option<&Ident> {
    if let Op::Channel(name) = &value.as_data()?.form.op { Some(name) } else { None }
}

/// `None` if this is another form, or a stuck one.
pub(super) fn offer(thread: &Thread, redex: &Ready) -> Option<Offer> {
    match (&redex.form.op, thread.operands(redex)) {
        (Op::Send, [on, package]) if matches!(package.bare(), Value::Object(_)) => {
            channel(on).cloned().map(Offer::Send)
        }
        (Op::Receive, [on, function]) if function.is_function() => channel(on).cloned().map(Offer::Receive),
        _ => None,
    }
}

pub(super) fn wait(thread: &Thread, redex: &Ready) -> Halt {
    match thread.operands(redex) {
        _ if offer(thread, redex).is_some() => Halt::Wait,
        [_, second] if redex.form.op == Op::Send => {
            stuck::needs("comm-err", redex, Rule::COMM, "a package to send", second)
        }
        [_, second] => stuck::needs("comm-err", redex, Rule::COMM, "a function to take the package", second),
        operands => stuck::needs("comm-err", redex, Rule::COMM, "a channel", &operands[0]),
    }
}

/// `send c E2.marshalled Γ u → ()`
fn take(thread: &mut Thread) -> Result<Value, Halt> {
    thread.with_form(|thread, redex| {
        let package = thread.operands(redex)[1].bare().clone();
        thread.give(redex, Value::UNIT);
        Ok(package)
    })
}

impl Configuration {
    /// `recv c E2.λx.e → (E2.λx.e) (marshalled Γ u)`
    fn deliver(&mut self, receiver: usize, package: Value) -> Result<Rule, Halt> {
        self.threads[receiver].thread.with_form(|thread, redex| {
            let function = thread.operands(redex)[1].clone();
            let call =
                self.world.compiler().assemble(Op::Apply, redex.form.operands.clone(), Rc::new([]), &redex.form.span);
            thread.replace(redex, Focus::Value(Value::UNIT));
            thread.pose(Rc::new(call), redex.env.clone(), [function, package]);
            Ok(Rule::COMM)
        })
    }

    pub(super) fn communicate(&mut self, sender: usize, receiver: usize, channel: &Ident) -> Result<Rule, Halt> {
        let package = take(&mut self.threads[sender].thread)?;
        self.world
            .note(|_| format!("{} sends to {} on {channel}", self.threads[sender].name, self.threads[receiver].name));
        self.deliver(receiver, package)
    }

    pub(super) fn send_out(&mut self, sender: usize, channel: &Ident) -> Result<Rule, Halt> {
        let package = take(&mut self.threads[sender].thread)?.term()?;
        let package = Parcel::pack(&package, channel, &self.world.declared).map_err(unusable)?;
        self.world.note(|_| format!("the package leaves the process on {channel}"));
        self.world.events.push(Event::Sent { channel: channel.clone(), package });
        Ok(Rule::COMM)
    }

    pub(super) fn receive_in(&mut self, receiver: usize, channel: &Ident) -> Result<Rule, Halt> {
        let Some(parcel) = self.inboxes.get_mut(channel).and_then(Feed::next) else { return Err(Halt::Wait) };
        let package = parcel.and_then(|parcel| parcel.unpack(channel, &mut self.world.declared)).map_err(unusable)?;
        self.world.note(|_| format!("a package enters the process on {channel}"));
        self.deliver(receiver, load(&self.world, &package))
    }
}

fn unusable(cause: Diagnostic) -> Halt {
    Failure::new("package-err", cause).into()
}
