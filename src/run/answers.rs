//! How a strategy stands to the standard three, which the machine and the specialiser know. It counts as one of them
//! if it gives the same answers, whatever it is called.

use crate::engine::{Bind, Code, Compiler, Fidelity, Lookup, Strategy};
use crate::extension::World;
use crate::program::Program;
use crate::strategy::Construct;
use crate::syntax::{Constant, Diagnostic, Op, Prim, Result, Span};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Answers {
    Standard,
    /// It gives names their values at other times, which only rebinding can tell.
    OtherTiming,
    /// It looks names up dynamically, but leaves no binder to find.
    OtherLookup,
}

/// Fails, and says why, if the strategy may change what even an ordinary program does.
pub(crate) fn answers(program: &Program, strategy: &dyn Strategy) -> Result<Answers> {
    let (has_frames, is_lexical) = (strategy.bind() == Bind::Frame, matches!(strategy.lookup(), Lookup::Lexical));
    if has_frames && !is_lexical {
        return Err(Diagnostic::usage("it looks names up dynamically, so no binder may be moved or renamed"));
    }
    let mut answers =
        if strategy.variables_are_values() && !has_frames { Answers::OtherTiming } else { Answers::Standard };
    // Otherwise no operand is ever a name, and the strategy's positions do not matter.
    if strategy.variables_are_values() && (has_frames || !program.declared.modules.is_empty()) {
        let forms = World::new(Rc::new(Construct), Fidelity::Results, Default::default());
        let compiler = Compiler::new(&forms, strategy, &program.declared);
        for op in forms_with_positions() {
            let form = compiler.assemble(op, vec![Code::Const(Constant::Unit); 2], Rc::new([]), &Span::default());
            if form.plan.destructed & !form.instantiated != 0 {
                let why = format!("it does not instantiate a name that `{}` takes apart", form.op.word());
                return Err(Diagnostic::usage(why)
                    .note("the program would be stuck there, and a translation of it might not be"));
            } else if form.instantiated != form.plan.destructed {
                answers = Answers::OtherTiming;
            }
        }
    }
    Ok(if is_lexical { answers } else { Answers::OtherLookup })
}

/// Each built-in form that evaluates an operand and then takes a step.
fn forms_with_positions() -> impl Iterator<Item = Op> {
    let core = [Op::Apply, Op::First, Op::Second, Op::If, Op::Sequence];
    let data = [Op::Field("l".into()), Op::Match, Op::Raise, Op::Try, Op::Ref, Op::Read, Op::Write];
    let mobile = [Op::Marshal("M".into()), Op::Unmarshal("M".into()), Op::Send, Op::Receive];
    core.into_iter().chain(data).chain(mobile).chain(Prim::ALL.map(Op::Prim))
}
