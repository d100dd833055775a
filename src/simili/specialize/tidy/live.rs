//! Which registers are live, and splitting a register whose uses have nothing to do with one another.

use crate::graph::Partition;
use crate::simili::specialize::residual::{Block, BlockId, Operand, Register, Statement, Unit};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) type Registers = FxHashSet<Register>;

/// The registers that are live on entering each block.
pub(crate) struct Liveness(Vec<Registers>);

impl Liveness {
    pub fn of(unit: &Unit) -> Liveness {
        let mut predecessors = vec![Vec::new(); unit.blocks.len()];
        let (mut assigned, mut pending) = (Vec::new(), Vec::new());
        for (index, block) in unit.blocks.iter().enumerate() {
            block.jump.targets().into_iter().for_each(|target| predecessors[target.index()].push(index));
            let mut live: Registers = block.jump.reads().into_iter().collect();
            block.statements.iter().rev().for_each(|statement| step_back(&mut live, statement));
            pending.extend(live.into_iter().map(|register| (index, register)));
            assigned.push(block.statements.iter().filter_map(|statement| statement.target).collect::<Registers>());
        }
        let mut before = vec![Registers::default(); unit.blocks.len()];
        while let Some((index, register)) = pending.pop() {
            if before[index].insert(register) {
                let through = predecessors[index].iter().filter(|&&block| !assigned[block].contains(&register));
                pending.extend(through.map(|&block| (block, register)));
            }
        }
        Liveness(before)
    }

    pub fn before(&self, block: BlockId) -> &Registers {
        &self.0[block.index()]
    }

    /// Live after a block's last statement.
    pub fn at_jump(&self, block: &Block) -> Registers {
        let later = block.jump.targets().into_iter().flat_map(|target| self.before(target));
        later.copied().chain(block.jump.reads()).collect()
    }
}

/// Turns what is live after a statement into what is live before it.
pub(crate) fn step_back(live: &mut Registers, statement: &Statement) {
    if let Some(target) = statement.target {
        live.remove(&target);
    }
    live.extend(statement.reads());
}

/// Gives each web of assignments and the reads that they reach a register of its own. Registers are numbered by
/// first appearance, so that equal code is numbered alike.
pub(crate) fn split_webs(unit: &mut Unit) {
    let liveness = Liveness::of(unit);
    let mut webs = Partition::discrete(unit.registers.len());
    // The register that each piece of a web was.
    let mut origins: Vec<Register> = (0..unit.registers.len()).map(Register::at).collect();
    // Parameters and fields stay whole: their webs are the ones that the partition starts with.
    let mut whole: Vec<bool> = unit.registers.iter().map(|info| info.field.is_some()).collect();
    unit.parameters.iter().for_each(|parameter| whole[parameter.index()] = true);
    let mut fresh = |webs: &mut Partition, register: Register| {
        if whole[register.index()] {
            return register;
        }
        origins.push(register);
        Register::at(webs.add())
    };

    let on_entry = |live: &Registers| live.iter().map(|&register| (register, fresh(&mut webs, register))).collect();
    let entering: Vec<FxHashMap<Register, Register>> = liveness.0.iter().map(on_entry).collect();
    for (block, entering_this) in unit.blocks.iter_mut().zip(&entering) {
        let mut current = entering_this.clone();
        let read = |operand: &mut Operand, current: &FxHashMap<_, _>| {
            operand.rename(|register| *current.get(&register).unwrap_or(&register))
        };
        for statement in &mut block.statements {
            statement.operands.iter_mut().for_each(|operand| read(operand, &current));
            if let Some(target) = &mut statement.target {
                let web = fresh(&mut webs, *target);
                current.insert(std::mem::replace(target, web), web);
            }
        }
        block.jump.operand_mut().into_iter().for_each(|operand| read(operand, &current));
        for (register, later) in block.jump.targets().into_iter().flat_map(|target| &entering[target.index()]) {
            current.get(register).into_iter().for_each(|web| webs.unite(web.index(), later.index()));
        }
    }

    let old = std::mem::take(&mut unit.registers);
    let mut numbers = FxHashMap::default();
    let mut number = |web: Register| {
        *numbers.entry(webs.find(web.index())).or_insert_with(|| {
            unit.registers.push(old[origins[web.index()].index()].clone());
            Register::at(unit.registers.len() - 1)
        })
    };
    unit.parameters.iter_mut().for_each(|parameter| *parameter = number(*parameter));
    unit.blocks.iter_mut().for_each(|block| block.rename(&mut number));
}
