//! Whether a residual can be right for a strategy and for a program's extensions.
//!
//! The specialiser knows what the three standard strategies let a program observe. A strategy counts as one of them if
//! it gives the same answers, whatever it is called.

use crate::engine::{Bind, Code, Compiler, Fidelity, Lookup, Strategy};
use crate::extension::World;
use crate::program::Program;
use crate::strategy::Construct;
use crate::syntax::{Constant, Diagnostic, Op, Prim, Result, Span};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Answers {
    Standard,
    /// It gives names their values at other times, which only rebinding can tell.
    OtherTiming,
    /// It looks names up dynamically, but leaves no binder to find.
    OtherLookup,
}

/// Fails if not even the source, with its known arguments moved in, is sure to be a right residual.
pub(super) fn admit(program: &Program, strategy: &dyn Strategy, has_known_arguments: bool) -> Result<Answers> {
    if has_known_arguments && program.extensions.words().contains(&Op::Apply.word()) {
        return Err(Diagnostic::usage("cannot supply the known arguments: an extension has taken over application"));
    }
    let refuse =
        |why: &str| Diagnostic::usage(format!("cannot specialise for the strategy `{}`: {why}", strategy.name()));
    let (has_frames, is_lexical) = (strategy.bind() == Bind::Frame, matches!(strategy.lookup(), Lookup::Lexical));
    if has_frames && !is_lexical {
        return Err(refuse("it looks names up dynamically, so no binder may be moved or renamed"));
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
                return Err(refuse(&why).note("the source would be stuck there, and the residual might not be"));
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
