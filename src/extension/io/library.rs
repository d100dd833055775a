//! `print`, `show` and `read_line`. A call is two steps: to `ret`, and from there to the answer.

use crate::engine::{Code, Failure, Focus, Halt, Ready, Rule, Thread, Value};
use crate::extension::{Event, World, core, exceptions, stuck};
use crate::syntax::{Builtin, Call, Constant, Library, Op, Tag};
use std::rc::Rc;

const LIB_APP: Rule = Rule::new("lib-app");
const LIB_RET: Rule = Rule::new("lib-ret");

/// `(E2.f) u → ret`, labelled `f ⟦u⟧`. The argument's names are substituted out within the step.
pub(in crate::extension) fn call(world: &mut World, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
    let operands = thread.operands(redex);
    let function = match operands[0].bare() {
        Value::Name(binding) if binding.site().binder.name.tag == Tag::Library => {
            Library::named(&binding.site().binder.name.ident)
        }
        _ => None,
    };
    let function = function.ok_or_else(|| stuck::needs("app-err", redex, core::APP, "a function", &operands[0]))?;
    let argument = match (function, world.see_through(&operands[1])) {
        (Library::Print, Value::Const(text @ Constant::Text(_))) => text,
        (Library::Show, Value::Const(number @ (Constant::Int(_) | Constant::Big(_)))) => number,
        (Library::ReadLine, Value::Const(Constant::Unit)) => Constant::Unit,
        (_, other) => {
            return Err(stuck::needs(
                "app-err",
                redex,
                LIB_APP,
                &format!("an argument of type {}", function.parameter()),
                &other,
            ));
        }
    };
    if let Constant::Text(text) = &argument {
        world.events.push(Event::printed(world.thread.clone(), text)?);
    }
    // Output is passed on at once, and so before the run waits for input.
    world.is_paused = function != Library::Show;
    world.notes.label = world.notes.wanted.then(|| format!("{} {argument}", function.word()));
    let ret = world.compiler().assemble(
        Op::Ret(Some(Call { function, argument })),
        Vec::new(),
        Rc::new([]),
        &redex.form.span,
    );
    thread.replace(redex, Focus::Code(Code::Form(Rc::new(ret)), redex.env.clone()));
    Ok(LIB_APP)
}

/// `ret → u`, labelled `u`.
pub(in crate::extension) fn answer(
    world: &mut World,
    thread: &mut Thread,
    redex: &Ready,
    call: Option<&Call>,
) -> Result<Rule, Halt> {
    let Some(Call { function, argument }) = call else {
        return Err(stuck::because(
            "ret-err",
            redex,
            format!("the closest rule is {LIB_RET}, but no library call is waiting to return"),
        ));
    };
    let answer = match function {
        Library::Print => Constant::Unit,
        Library::Show => Constant::text(argument.to_string()),
        Library::ReadLine => match world.input.next() {
            Some(line) => Constant::text(line.map_err(|cause| Failure::new("input-err", cause))?),
            None => {
                return exceptions::raise_builtin(world, thread, redex, Builtin::EndOfFile, "there is no more input");
            }
        },
    };
    world.notes.label = world.notes.wanted.then(|| answer.to_string());
    thread.give(redex, Value::Const(answer));
    Ok(LIB_RET)
}
