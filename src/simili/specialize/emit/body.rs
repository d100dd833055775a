//! Writes one unit's code: as plain statements if it is one block, else as labelled blocks.

use super::layout::Layout;
use super::methods::{Method, Selector};
use super::names::Names;
use crate::simili::basic::Basic;
use crate::simili::code::{Field, Name};
use crate::simili::specialize::residual::{
    Action, Block, BlockId, ClassId, Jump, NIL, Operand, Register, Statement, Unit, UnitKind,
};
use crate::simili::specialize::tidy::live::Liveness;
use rustc_hash::FxHashMap;

/// Lines of text. A construct that spans several is indented as a whole.
pub(super) type Lines = Vec<String>;

pub(super) fn indented(lines: Lines) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {line}"))
}

pub(super) fn prefixed(prefix: &str, mut lines: Lines) -> Lines {
    lines.first_mut().into_iter().for_each(|first| first.insert_str(0, prefix));
    lines
}

pub(super) struct BodyWriter<'a> {
    layout: &'a Layout<'a>,
    unit: &'a Unit,
    /// The object that `self` means.
    home: ClassId,
    names: Names<'a>,
    registers: FxHashMap<Register, Name>,
    pub parameters: Vec<Name>,
    pub result: Name,
    /// Those that the code written so far has mentioned.
    pub locals: Vec<Name>,
}

impl<'a> BodyWriter<'a> {
    pub fn new(layout: &'a Layout<'a>, method: &Method, scope: &'a Names<'a>) -> Self {
        let (unit, mut names) = (&layout.residual[method.unit], Names::within(scope));
        let home = if unit.kind == UnitKind::Initially { layout.homes[method.unit.index()] } else { method.host };
        let mut registers = FxHashMap::from_iter([(unit.parameters[0], Name::from("self"))]);
        let mut parameters = Vec::new();
        for parameter in method.selector.passed.iter().map(|&position| unit.parameters[position]) {
            let name = names.fresh(&unit[parameter].name);
            registers.insert(parameter, name.clone());
            parameters.push(name);
        }
        let result = if unit.kind == UnitKind::Procedure { Name::default() } else { names.fresh(&"result".into()) };
        if unit.kind == UnitKind::Function {
            registers.insert(layout.results[method.unit.index()], result.clone());
        }
        BodyWriter { layout, unit, home, names, registers, parameters, result, locals: Vec::new() }
    }

    pub fn body(&mut self) -> Lines {
        let (unit, liveness) = (self.unit, Liveness::of(self.unit));
        if let [only] = &unit.blocks[..]
            && only.jump.targets().is_empty()
        {
            let mut lines = self.block(only, &liveness, &[]);
            lines.pop();
            return lines;
        }
        let labels = labels(unit);
        let mut lines = Lines::new();
        for (block, label) in unit.blocks.iter().zip(&labels) {
            lines.push(format!("{label}:"));
            lines.extend(indented(self.block(block, &liveness, &labels)));
        }
        lines
    }

    /// The body of a method that passes its call on to the one with the code.
    pub fn forward(&mut self, primary: &Method) -> Lines {
        let passed = |parameter: &Register| {
            if self.registers.contains_key(parameter) { Operand::Register(*parameter) } else { NIL }
        };
        let operands: Vec<Operand> = self.unit.parameters.iter().map(passed).collect();
        let call = self.call(primary, &operands);
        vec![if self.unit.kind == UnitKind::Procedure { call } else { format!("{} <- {call}", self.result) }]
    }

    /// The jump is the last line.
    fn block(&mut self, block: &Block, liveness: &Liveness, labels: &[String]) -> Lines {
        // A test may be any expression, which saves assigning it first.
        let is_only_tested = |last: &&Statement| match (&block.jump, last.target) {
            (Jump::Branch(test, yes, no), Some(target)) => {
                test.register() == Some(target)
                    && !self.unit.is_field(target)
                    && !matches!(last.action, Action::New(_))
                    && [yes, no].iter().all(|&&next| !liveness.before(next).contains(&target))
            }
            _ => false,
        };
        let test = block.statements.last().filter(is_only_tested);
        let mut lines = Lines::new();
        for statement in &block.statements[..block.statements.len() - usize::from(test.is_some())] {
            let prefix = statement.target.map(|target| format!("{} <- ", self.register(target))).unwrap_or_default();
            lines.extend(prefixed(&prefix, self.expression(statement)));
        }
        let label = |target: &BlockId| &labels[target.index()];
        let jump = match &block.jump {
            Jump::Goto(target) => format!("goto {}", label(target)),
            Jump::Branch(operand, yes, no) => {
                let test = match test {
                    Some(statement) => self.expression(statement).concat(),
                    None => self.operand(operand),
                };
                format!("if {test} then goto {} else goto {}", label(yes), label(no))
            }
            Jump::Fail(reason) => {
                lines.push(self.give_up(reason));
                "return".into()
            }
            Jump::Return(_) | Jump::Never => "return".into(),
        };
        lines.push(jump);
        lines
    }

    fn give_up(&mut self, reason: &Basic) -> String {
        let reason = if let Basic::String(_) = reason { reason.clone() } else { Basic::string(reason.to_string()) };
        match self.unit.kind {
            UnitKind::Procedure => format!("nil.error[{reason}]"),
            UnitKind::Function => format!("{} <- nil.error[{reason}]", self.result),
            UnitKind::Initially => format!("{} <- nil.error[{reason}]", self.local(&"failed".into())),
        }
    }

    fn expression(&mut self, statement: &Statement) -> Lines {
        let (layout, operands) = (self.layout, &statement.operands[..]);
        vec![match &statement.action {
            Action::New(class) => return self.new_object(*class, operands),
            Action::Identical => format!("{} == {}", self.operand(&operands[0]), self.operand(&operands[1])),
            Action::Call(unit) => self.call(&layout.methods.primary[unit], operands),
            Action::Invoke(dispatch) => self.invocation(&operands[0], &layout.methods.selector(dispatch), operands),
            // Loads and stores have become copies and calls.
            Action::Copy | Action::Load(_) | Action::Store(_) => self.operand(&operands[0]),
        }]
    }

    fn call(&mut self, method: &Method, operands: &[Operand]) -> String {
        let global = self.layout.residual.is_global(method.host).then_some(Operand::Global(method.host));
        self.invocation(global.as_ref().unwrap_or(&operands[0]), &method.selector, operands)
    }

    fn invocation(&mut self, receiver: &Operand, selector: &Selector, operands: &[Operand]) -> String {
        let arguments: Vec<String> =
            selector.passed.iter().map(|&position| self.operand(&operands[position])).collect();
        format!("{}.{}[{}]", self.operand(receiver), selector.name, arguments.join(", "))
    }

    fn new_object(&mut self, class: ClassId, values: &[Operand]) -> Lines {
        let (layout, mut initially) = (self.layout, Lines::new());
        for (field, value) in values.iter().enumerate() {
            if let Some(name) = layout.fields.get(&(class, Field::at(field))) {
                let value = if value.register().is_some() { self.operand(value) } else { layout.known(value, None) };
                initially.push(format!("{name} <- {value}"));
            }
        }
        layout.constructor(class, &[], initially)
    }

    fn operand(&mut self, operand: &Operand) -> String {
        match operand {
            Operand::Register(register) => self.register(*register).to_string(),
            known => self.layout.known(known, Some(self.home)),
        }
    }

    fn register(&mut self, register: Register) -> Name {
        let info = &self.unit[register];
        if let Some(name) =
            self.registers.get(&register).or(info.field.and_then(|field| self.layout.fields.get(&field)))
        {
            return name.clone();
        }
        let name = self.local(&if matches!(&*info.name, "" | "result") { "t".into() } else { info.name.clone() });
        self.registers.insert(register, name.clone());
        name
    }

    fn local(&mut self, stem: &Name) -> Name {
        let name = self.names.fresh(stem);
        self.locals.push(name.clone());
        name
    }
}

/// Labels that say what a block is for: `start`, `loop1`, `then2`, `else3`, `done4`.
fn labels(unit: &Unit) -> Vec<String> {
    let mut roles = vec!["next"; unit.blocks.len()];
    for (index, block) in unit.blocks.iter().enumerate() {
        let arms = if matches!(block.jump, Jump::Branch(..)) { ["then", "else"] } else { ["join"; 2] };
        for (target, arm) in block.jump.targets().into_iter().zip(arms) {
            let role = &mut roles[target.index()];
            *role = match *role {
                _ if target.index() <= index => "loop",
                "next" => arm,
                "loop" => "loop",
                _ => "join",
            };
        }
    }
    let label = |(index, (role, block)): (usize, (&str, &Block))| match (role, &block.jump) {
        _ if index == 0 => "start".into(),
        ("join", Jump::Return(_)) => format!("done{index}"),
        _ => format!("{role}{index}"),
    };
    roles.into_iter().zip(&unit.blocks).enumerate().map(label).collect()
}
