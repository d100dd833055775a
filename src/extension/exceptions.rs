//! `raise` and `try`.
//!
//! An exception goes in one step to the nearest `try` with an arm for it, which becomes a `match`:
//! `try E3.raise u with arms → match B.u with arms`, where `B` is the binding frames of `E3`.

use super::{World, patterns, stuck};
use crate::engine::{Failure, Form, Frame, Halt, Ready, Rule, Thread, Value};
use crate::syntax::{Builtin, Constant, Diagnostic, Op};
use std::rc::Rc;

impl Rule {
    pub(crate) const CATCH: Rule = Rule::new("catch");
}

const TRY: Rule = Rule::new("try");

/// `try u with arms → u`
pub(super) fn leave(thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
    thread.give(redex, thread.operands(redex)[0].clone());
    Ok(TRY)
}

pub(super) fn raise(world: &mut World, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
    let exception = thread.operands(redex)[0].clone();
    let Some(Op::Construct(path, _)) = exception.as_data().map(|data| &data.form.op) else {
        return Err(stuck::needs("raise-err", redex, Rule::CATCH, "an exception", &exception));
    };
    catch(world, thread, redex, &exception)?.ok_or_else(|| {
        let shown = world.brief_result(&exception);
        let diagnostic = Diagnostic::runtime(format!("uncaught exception `{shown}`"));
        Failure::new(path.name.to_string(), diagnostic.label(thread.span_in_program(redex), "raised here"))
            .raising(shown, |most| world.result_within(&exception, most))
            .into()
    })
}

/// If the exception takes an argument, that is `cause`.
#[cold]
pub(super) fn raise_builtin(
    world: &mut World,
    thread: &mut Thread,
    redex: &Ready,
    builtin: Builtin,
    cause: &str,
) -> Result<Rule, Halt> {
    let raised = exception(builtin, builtin.argument().map(|_| Value::Const(Constant::text(cause))));
    catch(world, thread, redex, &raised)?.ok_or_else(|| {
        let (shown, span) = (world.brief_result(&raised), thread.span_in_program(redex));
        let diagnostic = Diagnostic::runtime(format!("uncaught exception `{shown}`")).label(span, cause);
        Failure::new(
            builtin.path().to_string(),
            diagnostic.excluded_by_types(redex.form.is_exhaustive_match(&world.declared)),
        )
        .into()
    })
}

pub(crate) fn exception(builtin: Builtin, argument: Option<Value>) -> Value {
    let form = Form::constructor(Op::Construct(builtin.path(), None), usize::from(argument.is_some()));
    Value::data(form, argument.into_iter().collect())
}

/// Takes the step if some `try` handles the exception.
pub(super) fn catch(
    world: &mut World,
    thread: &mut Thread,
    redex: &Ready,
    exception: &Value,
) -> Result<Option<Rule>, Halt> {
    let Some((depth, handler)) = nearest_handler(world, thread, exception)? else { return Ok(None) };
    world.note(|world| format!("raised: {}", world.brief_result(exception)));
    Ok(Some(enter_handler(world, thread, redex, exception, depth, handler)))
}

/// Leaves all that is inside the `try` at `depth`, which becomes a `match` of the exception.
pub(crate) fn enter_handler(
    world: &World,
    thread: &mut Thread,
    redex: &Ready,
    exception: &Value,
    depth: usize,
    handler: Ready,
) -> Rule {
    let carried = thread
        .unwind(redex, depth)
        .into_iter()
        .fold(exception.clone(), |value, frames| value.framed(frames, thread.fidelity()));
    let Form { operands, arms, span, .. } = &*handler.form;
    let form = world.compiler().assemble(Op::Match, operands.clone(), arms.clone(), span);
    thread.pose(Rc::new(form), handler.env, [carried]);
    Rule::CATCH
}

/// The innermost `try` with an arm for the exception, and how many frames are around it.
fn nearest_handler(world: &mut World, thread: &Thread, exception: &Value) -> Result<Option<(usize, Ready)>, Halt> {
    for (depth, frame) in thread.frames().iter().enumerate().rev() {
        if let Frame::Form(handler) = frame
            && handler.form.op == Op::Try
            && patterns::has_arm_for(world, &handler.form.arms, exception)?
        {
            return Ok(Some((depth, handler.clone())));
        }
    }
    Ok(None)
}
