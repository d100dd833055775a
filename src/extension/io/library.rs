//! Calls of the library. For `print`, `show`, `read_line` and their like, a call is two steps: to `ret`, and from there to
//! the answer. One of a function that is written in the language is a step into its body.

use crate::engine::{Code, Failure, Focus, Halt, Ready, Rule, Thread, Value};
use crate::extension::{Event, World, core, exceptions, stuck};
use crate::syntax::{Builtin, Call, Constant, Library, Op, stdlib::Defined};
use std::rc::Rc;

const LIB_APP: Rule = Rule::new("lib-app");
const LIB_RET: Rule = Rule::new("lib-ret");
const LIB_CALL: Rule = Rule::new("lib-call");

/// `(E2.f) u → ret`, labelled `f ⟦u⟧`. The argument's names are substituted out within the step.
pub(in crate::extension) fn call(world: &mut World, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
    let operands = thread.operands(redex);
    let function = match operands[0].bare() {
        Value::Name(binding) => Library::of(&binding.site().binder.name),
        _ => None,
    };
    let function = function.ok_or_else(|| stuck::needs("app-err", redex, core::APP, "a function", &operands[0]))?;
    if let Library::Defined(defined) = function {
        return enter(world, thread, redex, defined);
    }
    let argument = match (function, world.see_through(&operands[1])) {
        (Library::Print | Library::PrintString, Value::Const(text @ Constant::Text(_))) => text,
        (Library::Show | Library::StringOfInt, Value::Const(number @ (Constant::Int(_) | Constant::Big(_)))) => number,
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
    world.events.extend(Event::of_call(&world.thread, function, &argument)?);
    // Output is passed on at once, and so before the run waits for input.
    world.is_paused = !matches!(function, Library::Show | Library::StringOfInt);
    world.notes.label =
        world.notes.wanted.then(|| format!("{} {}", function.word(), argument.written_in(world.declared.syntax)));
    let ret = world.compiler().assemble(
        Op::Ret(Some(Call { function, argument })),
        Vec::new(),
        Rc::new([]),
        &redex.form.span,
    );
    thread.replace(redex, Focus::Code(Code::Form(Rc::new(ret)), redex.env.clone()));
    Ok(LIB_APP)
}

/// `(E2.f) u → E2.e` with `x` bound to `u`, where the library defines `f` as `fun x -> e`.
fn enter(world: &mut World, thread: &mut Thread, redex: &Ready, function: Defined) -> Result<Rule, Halt> {
    let known = world.definitions.get(&function).cloned();
    let definition = known.or_else(|| world.value_of(&function.term(), &[])).ok_or_else(Halt::no_redex)?;
    world.definitions.insert(function, definition.clone());
    let called = definition.framed_like(&thread.operands(redex)[0], thread.fidelity());
    thread.operands_mut(redex)[0] = called;
    thread.call(redex).then_some(LIB_CALL).ok_or_else(Halt::no_redex)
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
    world.has_asked_for_input |= *function == Library::ReadLine;
    let answer = match function {
        Library::Print | Library::PrintString | Library::Defined(_) => Constant::Unit,
        Library::Show | Library::StringOfInt => Constant::text(argument.to_string()),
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
