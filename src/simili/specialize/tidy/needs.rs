//! What the residual needs: everything is taken to be unused until something that is needed reads it.
//!
//! This is also what places explicators. An assignment of a known value, in whatever object, stays exactly if
//! some residual code reads that variable.

use crate::simili::code::{ConstantId, Field};
use crate::simili::specialize::residual::{
    Access, Action, ClassId, Jump, NIL, Operand, Register, Residual, Statement, Unit, UnitId, UnitKind,
};
use rustc_hash::FxHashSet;

pub(crate) struct Needs {
    units: Vec<UnitNeeds>,
    fields: FxHashSet<(ClassId, Field)>,
    /// The classes whose objects are needed as values.
    needed_classes: FxHashSet<ClassId>,
    constants: FxHashSet<ConstantId>,
    /// Counts what has been found.
    found: usize,
}

#[derive(Clone)]
struct UnitNeeds {
    runs: bool,
    result: bool,
    /// Calling it matters even if its result does not.
    effect: bool,
    registers: Vec<bool>,
}

impl Needs {
    /// A class that is `unboxable` does not need its objects just for getting at their fields.
    pub fn find(residual: &Residual, unboxable: impl Fn(ClassId) -> bool) -> Needs {
        let unit_needs = |unit: &Unit| {
            let jumps = || unit.blocks.iter().map(|block| &block.jump);
            let effect = jumps().any(|jump| matches!(jump, Jump::Fail(_)))
                || !jumps().any(|jump| matches!(jump, Jump::Return(_)));
            UnitNeeds { runs: false, result: false, effect, registers: vec![false; unit.registers.len()] }
        };
        let mut needs = Needs {
            units: residual.units.iter().map(unit_needs).collect(),
            fields: FxHashSet::default(),
            needed_classes: [residual.main].into_iter().collect(),
            constants: FxHashSet::default(),
            found: 0,
        };
        residual.entries.iter().for_each(|entry| needs.run(entry.unit, true));
        let mut order = residual.unit_ids();
        loop {
            let before = needs.found;
            for &(constant, _, unit) in &residual.constants {
                let read = needs.constants.contains(&constant);
                if read || needs.units[unit.index()].effect {
                    needs.run(unit, read);
                }
            }
            order.iter().for_each(|&id| needs.visit(residual, id, &unboxable));
            if needs.found == before {
                return needs;
            }
            // Needs flow both to callers and to callees.
            order.reverse();
        }
    }

    pub fn is_needed(&self, class: ClassId) -> bool {
        self.needed_classes.contains(&class)
    }

    pub fn field(&self, class: ClassId, field: Field) -> bool {
        self.fields.contains(&(class, field))
    }

    /// Of a value for each field of a class, those that are needed.
    pub fn among_fields<T>(
        &self,
        class: ClassId,
        values: impl IntoIterator<Item = T>,
    ) -> impl Iterator<Item = (Field, T)> {
        (0..).map(Field::at).zip(values).filter(move |(field, _)| self.field(class, *field))
    }

    pub fn fields(&self) -> Vec<(ClassId, Field)> {
        let mut fields: Vec<_> = self.fields.iter().copied().collect();
        fields.sort_unstable();
        fields
    }

    fn run(&mut self, id: UnitId, result: bool) {
        let unit = &mut self.units[id.index()];
        self.found += usize::from(!unit.runs || result && !unit.result);
        (unit.runs, unit.result) = (true, unit.result || result);
    }

    fn register(&self, id: UnitId, register: Option<Register>) -> bool {
        register.is_some_and(|register| self.units[id.index()].registers[register.index()])
    }

    fn mark(&mut self, id: UnitId, operand: &Operand) {
        self.found += usize::from(match *operand {
            Operand::Basic(_) => false,
            Operand::Global(class) => self.needed_classes.insert(class),
            Operand::Constant(constant) => self.constants.insert(constant),
            Operand::Register(register) => {
                !std::mem::replace(&mut self.units[id.index()].registers[register.index()], true)
            }
        });
    }

    fn visit(&mut self, residual: &Residual, id: UnitId, unboxable: &impl Fn(ClassId) -> bool) {
        let unit = &residual[id];
        // What an `initially` stores matters only if its object does.
        let acts = |statement: &Statement| {
            self.has_effect(statement) && !(unit.kind == UnitKind::Initially && statement.action.access().is_some())
        };
        if !self.units[id.index()].effect && unit.statements().any(acts) {
            self.units[id.index()].effect = true;
            self.found += 1;
        }
        if !self.units[id.index()].runs {
            return;
        }
        for block in unit.blocks.iter().rev() {
            if let Some(operand) = block.jump.operand().filter(|_| self.needs_jump_operand(id, unit, &block.jump)) {
                self.mark(id, operand);
            }
            for statement in block.statements.iter().rev() {
                if self.needs_statement(id, statement) {
                    self.visit_statement(residual, id, statement, unboxable);
                }
            }
        }
    }

    fn visit_statement(
        &mut self,
        residual: &Residual,
        id: UnitId,
        statement: &Statement,
        unboxable: &impl Fn(ClassId) -> bool,
    ) {
        let value = self.register(id, statement.target);
        match &statement.action {
            Action::Call(callee) => {
                self.run(*callee, value);
                if let (UnitKind::Initially, Some(class)) = (residual[*callee].kind, residual[*callee].class) {
                    self.mark(id, &Operand::Global(class));
                }
            }
            Action::Invoke(dispatch) => {
                for &(class, callee) in &dispatch.targets {
                    if self.is_needed(class) {
                        self.run(callee, value);
                        self.mark(callee, &residual[callee].own());
                    }
                }
            }
            Action::New(class) if value => self.mark(id, &Operand::Global(*class)),
            Action::Load(Access { class, field, .. }) if self.fields.insert((*class, *field)) => {
                self.found += 1;
                let initial = residual[*class].initial.as_ref().and_then(|initial| initial[field.index()].as_ref());
                initial.into_iter().for_each(|operand| self.mark(id, operand));
            }
            _ => {}
        }
        for (index, operand) in statement.operands.iter().enumerate() {
            let needed = match statement.action.access().filter(|_| index == 0) {
                Some(Access { class, .. }) if residual.is_global(class) => false,
                Some(Access { class, exact, .. }) => !exact || self.is_needed(class) || !unboxable(class),
                None => self.needs_operand(&statement.action, index, |callee| &residual[callee].parameters),
            };
            if needed {
                self.mark(id, operand);
            }
        }
    }

    fn has_effect(&self, statement: &Statement) -> bool {
        match &statement.action {
            Action::Store(access) => self.field(access.class, access.field),
            Action::Invoke(dispatch) if dispatch.effect => true,
            action => action.callees().any(|callee| self.units[callee.index()].effect),
        }
    }

    fn needs_statement(&self, id: UnitId, statement: &Statement) -> bool {
        // If its class is unboxed, a `New` becomes the first assignments of the fields.
        let fills = |class| !self.is_needed(class) && self.among_fields(class, &statement.operands).next().is_some();
        self.register(id, statement.target)
            || self.has_effect(statement)
            || matches!(statement.action, Action::New(class) if fills(class))
    }

    fn needs_operand<'a>(
        &self,
        action: &Action,
        index: usize,
        parameters: impl Fn(UnitId) -> &'a Vec<Register>,
    ) -> bool {
        match action {
            Action::Invoke(dispatch) if dispatch.forced || index == 0 => true,
            Action::Call(_) | Action::Invoke(_) => {
                action.callees().any(|callee| self.register(callee, parameters(callee).get(index).copied()))
            }
            Action::New(class) => self.field(*class, Field::at(index)),
            _ => true,
        }
    }

    fn needs_jump_operand(&self, id: UnitId, unit: &Unit, jump: &Jump) -> bool {
        matches!(jump, Jump::Branch(..)) || self.units[id.index()].result && unit.kind != UnitKind::Initially
    }

    /// Drops what is not needed. An operand that is not becomes `nil`.
    pub fn sweep(&self, residual: &mut Residual) {
        residual.constants.retain(|&(.., unit)| self.units[unit.index()].runs);
        let parameters: Vec<Vec<Register>> = residual.units.iter().map(|unit| unit.parameters.clone()).collect();
        for id in residual.unit_ids() {
            let mut unit = std::mem::take(&mut residual[id]);
            if !self.units[id.index()].runs {
                continue;
            }
            let mut blocks = std::mem::take(&mut unit.blocks);
            for block in &mut blocks {
                block.statements.retain(|statement| self.needs_statement(id, statement));
                block.statements.iter_mut().for_each(|statement| self.sweep_statement(statement, &parameters));
                if !self.needs_jump_operand(id, &unit, &block.jump) {
                    block.jump.operand_mut().into_iter().for_each(|operand| *operand = NIL);
                }
            }
            residual[id] = Unit { blocks, ..unit };
        }
    }

    fn sweep_statement(&self, statement: &mut Statement, parameters: &[Vec<Register>]) {
        for (index, operand) in statement.operands.iter_mut().enumerate() {
            if !self.needs_operand(&statement.action, index, |callee| &parameters[callee.index()]) {
                *operand = NIL;
            }
        }
        if let Action::Invoke(dispatch) = &mut statement.action {
            dispatch.targets.retain(|&(class, _)| self.is_needed(class));
            if let (false, &[(_, only)]) = (dispatch.forced, &dispatch.targets[..]) {
                statement.action = Action::Call(only);
            }
        }
    }
}
