//! The library, and communication.

use super::context::{Context, Site};
use super::{NoStep, Reference, Stepped, form, stuck, unit};
use crate::syntax::{Builtin, Call, Constant, Kind, Library, Name, Op, Term, ThreadName};

impl Reference {
    pub(super) fn call_library(&mut self, site: &Site, frames: &Context, function: &Name, argument: &Term) -> Stepped {
        let Some(function) = Library::of(function) else { return stuck("app-err") };
        if let Library::Defined(defined) = function
            && let Kind::Lambda { parameter, body } = self.renamer.copy(&defined.term()).kind()
        {
            return site.becomes("lib-call", &frames.plug(&self.bind(parameter, argument, body)));
        }
        let argument = self.look_through(&mut site.context.clone(), argument);
        let Kind::Const(argument) = argument.kind() else { return stuck("app-err") };
        if let Constant::Text(text) = argument {
            self.output.extend(text.iter().chain((function == Library::Print).then_some(&b'\n')));
        }
        site.becomes("lib-app", &form(Op::Ret(Some(Call { function, argument: argument.clone() })), []))
    }

    pub(super) fn answer(&mut self, site: &Site, call: &Call) -> Stepped {
        let answer = match call.function {
            Library::Print | Library::PrintString | Library::Defined(_) => Some(Constant::Unit),
            Library::Show | Library::StringOfInt => Some(Constant::text(call.argument.to_string())),
            Library::ReadLine => self.input.pop_front().map(Constant::text),
        };
        match answer {
            Some(answer) => site.becomes("lib-ret", &Kind::Const(answer).into()),
            None => self.fail(site, Builtin::EndOfFile, "End_of_file"),
        }
    }

    pub fn communicate(&mut self, sender: &ThreadName, receiver: &ThreadName) -> Result<&'static str, NoStep> {
        let (from, to) = (self.site(sender)?, self.site(receiver)?);
        let (Some((Op::Send, [here, message])), Some((Op::Receive, [there, function]))) =
            (from.redex.as_form(), to.redex.as_form())
        else {
            return Err(NoStep::Waits);
        };
        let bare = |value: &Term| Context::peel(value).1;
        let are_ready = matches!(bare(here).as_form(), Some((Op::Channel(_), _)))
            && bare(here) == bare(there)
            && matches!((bare(message).kind(), bare(function).kind()), (Kind::Marshalled(_), Kind::Lambda { .. }));
        if !are_ready {
            return Err(NoStep::Waits);
        }
        self.threads.insert(sender.clone(), from.context.plug(&unit()));
        self.threads.insert(receiver.clone(), to.context.plug(&form(Op::Apply, [function.clone(), bare(message)])));
        Ok("comm")
    }
}
