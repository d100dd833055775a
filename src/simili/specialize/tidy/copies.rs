//! Copy propagation: after `y <- x`, a read of `y` reads `x`, so that the copy is dead.

use super::live::{Liveness, step_back};
use crate::simili::basic::{Basic, Kind};
use crate::simili::builtin::Builtin;
use crate::simili::rules::builtin_method;
use crate::simili::specialize::residual::{Action, Block, BlockId, Operand, Register, RegisterInfo, Statement, Unit};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::BTreeSet;

/// The registers that are known to equal something else.
#[derive(Clone, Default)]
struct Copies {
    sources: FxHashMap<Register, Operand>,
    /// The reverse; it may list registers that have changed since.
    holders: FxHashMap<Register, Vec<Register>>,
    /// The fields among the sources, which any call may change.
    fields: Vec<Register>,
}

impl Copies {
    fn resolve(&self, operand: &mut Operand) {
        if let Some(source) = operand.register().and_then(|register| self.sources.get(&register)) {
            *operand = source.clone();
        }
    }

    fn forget(&mut self, changed: Register) {
        self.sources.remove(&changed);
        for holder in self.holders.remove(&changed).unwrap_or_default() {
            if self.sources.get(&holder) == Some(&Operand::Register(changed)) {
                self.sources.remove(&holder);
            }
        }
    }

    fn record(&mut self, target: Register, source: Operand, unit: &Unit) {
        if let Some(register) = source.register() {
            self.holders.entry(register).or_default().push(target);
            self.fields.extend(unit.is_field(register).then_some(register));
        }
        self.sources.insert(target, source);
    }

    /// Rewrites a block, and updates what is known to what holds at its end.
    fn run(&mut self, block: &mut Block, unit: &Unit) {
        for statement in &mut block.statements {
            statement.operands.iter_mut().for_each(|operand| self.resolve(operand));
            if let Some((target, value)) = statement.target.zip(fold(statement)) {
                *statement = Statement::copy(target, Operand::Basic(value));
            }
            match statement.target {
                Some(target) if statement.action == Action::Copy => {
                    let source = &statement.operands[0];
                    if source.register() != Some(target) {
                        self.forget(target);
                        if !unit.is_field(target) {
                            self.record(target, source.clone(), unit);
                        }
                    }
                }
                Some(target) => self.forget(target),
                None if statement.action.callees().next().is_some() => {
                    std::mem::take(&mut self.fields).into_iter().for_each(|field| self.forget(field));
                }
                None => {}
            }
        }
        block.jump.operand_mut().into_iter().for_each(|operand| self.resolve(operand));
    }
}

/// The value of an operation whose operands have all become literals, as in the first test of a loop.
fn fold(statement: &Statement) -> Option<Basic> {
    let literals =
        statement.operands.iter().map(|operand| if let Operand::Basic(basic) = operand { Some(basic) } else { None });
    match (&statement.action, &literals.collect::<Option<SmallVec<[&Basic; 3]>>>()?[..]) {
        (Action::Identical, [a, b]) => Some(Basic::Boolean(a == b)),
        (Action::Invoke(dispatch), [receiver, arguments @ ..]) => {
            let (builtin, signature) =
                builtin_method(receiver.kind(), Builtin::named(&dispatch.message.name), &dispatch.message)?;
            // A string could grow without bound.
            (signature.result != Some(Kind::String) && receiver.kind() != Kind::Unix)
                .then(|| builtin.apply(receiver, arguments).ok())?
        }
        _ => None,
    }
}

pub(crate) fn propagate(unit: &mut Unit) {
    share_names(unit);
    let liveness = Liveness::of(unit);
    let mut entering: Vec<Option<FxHashMap<Register, Operand>>> = vec![None; unit.blocks.len()];
    entering[0] = Some(FxHashMap::default());
    let (mut rewritten, mut pending) = (unit.blocks.clone(), BTreeSet::from([BlockId::at(0)]));
    while let Some(id) = pending.pop_first() {
        let (mut copies, mut block) = (Copies::default(), unit[id].clone());
        entering[id.index()].iter().flatten().for_each(|(&target, source)| copies.record(target, source.clone(), unit));
        copies.run(&mut block, unit);
        for next in block.jump.targets() {
            let held = |register: &Register| Some((*register, copies.sources.get(register)?.clone()));
            match &mut entering[next.index()] {
                Some(known) => {
                    let before = known.len();
                    known.retain(|register, source| copies.sources.get(register) == Some(source));
                    pending.extend((known.len() < before).then_some(next));
                }
                unknown => {
                    *unknown = Some(liveness.before(next).iter().filter_map(held).collect());
                    pending.insert(next);
                }
            }
        }
        rewritten[id.index()] = block;
    }
    unit.blocks = rewritten;
}

/// How much a name says. The source's own names beat those that only tell a register's role.
pub(crate) fn name_strength(info: &RegisterInfo) -> u8 {
    match &*info.name {
        "" => 0,
        "result" | "receiver" => 1,
        _ => 2,
    }
}

/// A value is about to be known by its first register only, so give that the best name that it has had.
fn share_names(unit: &mut Unit) {
    for (target, source) in unit.copies().into_iter().rev() {
        if name_strength(&unit[target]) > name_strength(&unit[source]) && !unit.is_field(source) {
            unit[source].name = unit[target].name.clone();
        }
    }
}

/// Drops the copies that nothing reads, and turns `t <- e; field <- t` into `field <- e`.
pub(crate) fn drop_dead(unit: &mut Unit) {
    let liveness = Liveness::of(unit);
    for id in (0..unit.blocks.len()).map(BlockId::at) {
        let mut live = liveness.at_jump(&unit[id]);
        let (mut kept, mut overwritten_fields) = (Vec::new(), FxHashSet::default());
        let mut earlier = std::mem::take(&mut unit[id].statements);
        while let Some(mut statement) = earlier.pop() {
            if let (Action::Copy, Some(target)) = (&statement.action, statement.target) {
                let source = statement.reads().next();
                let dead =
                    if unit.is_field(target) { overwritten_fields.contains(&target) } else { !live.contains(&target) };
                if dead || source == Some(target) {
                    continue;
                }
                let temporary = source.filter(|&source| !unit.is_field(source) && !live.contains(&source));
                let feeds = |previous: &mut Statement| {
                    unit.is_field(target) && temporary.is_some() && previous.target == temporary
                };
                if let Some(previous) = earlier.pop_if(feeds) {
                    statement = Statement { target: Some(target), ..previous };
                }
            }
            overwritten_fields.extend(statement.target.filter(|&target| unit.is_field(target)));
            statement.reads().for_each(|read| _ = overwritten_fields.remove(&read));
            if statement.action.callees().next().is_some() {
                overwritten_fields.clear();
            }
            step_back(&mut live, &statement);
            kept.push(statement);
        }
        kept.reverse();
        unit[id].statements = kept;
    }
}
