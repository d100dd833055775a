//! Projections, `if` and `;`. Application binds a name, so the engine does it.

use super::stuck;
use crate::engine::{Halt, Ready, Rule, Thread};
use crate::syntax::{Constant, Op};

pub(super) const APP: Rule = Rule::new("app");
const PROJ: Rule = Rule::new("proj");
const IF: Rule = Rule::new("if");
const SEQ: Rule = Rule::new("seq");

/// `fst (E2.(u1, u2)) → E2.u1`
#[inline]
pub(super) fn project(thread: &mut Thread, redex: &Ready, index: usize) -> Result<Rule, Halt> {
    let pair = &thread.operands(redex)[0];
    let Some(part) =
        pair.as_data().filter(|data| matches!(data.form.op, Op::Pair)).and_then(|data| data.parts.get(index))
    else {
        return Err(stuck::needs("proj-err", redex, PROJ, "a pair", pair));
    };
    let part = part.clone().framed_like(pair, thread.fidelity());
    thread.give(redex, part);
    Ok(PROJ)
}

/// `if E2.true then a else b → a`
#[inline]
pub(super) fn choose(thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
    let test = &thread.operands(redex)[0];
    let Some(&Constant::Bool(truth)) = test.as_constant() else {
        return Err(stuck::needs("if-err", redex, IF, "`true` or `false`", test));
    };
    thread.branch(redex, &redex.form.operands[if truth { 1 } else { 2 }]);
    Ok(IF)
}

/// `u; e → e`
#[inline]
pub(super) fn sequence(thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
    thread.branch(redex, &redex.form.operands[1]);
    Ok(SEQ)
}
