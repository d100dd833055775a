//! Residual code, between driving and printing.
//!
//! It is freer than Simili: any method may load or store any object's fields, and call any method directly. Which
//! object a method or a field ends up in is decided last.
//!
//! ```text
//! unit doit(own, n)    t <- call compute(ack, 3, n)
//!                      store comp.i <- t
//!                      return
//! ```

use crate::simili::basic::Basic;
use crate::simili::code::{ConstantId, Field, Message, MethodKind, Name, index_type, indexed};
use crate::specialize::driver::{Decision, Verb};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

index_type!(
    /// A copy of a source constructor.
    ClassId
);
index_type!(UnitId);
index_type!(BlockId);
index_type!(
    /// A variable of a unit.
    Register
);

pub(crate) const NIL: Operand = Operand::Basic(Basic::Nil);

#[derive(Clone, Default)]
pub(crate) struct Residual {
    /// A unit that is no longer needed has no blocks.
    pub units: Vec<Unit>,
    pub classes: Vec<Class>,
    /// The constants that only the residual can compute, in order, each with the function that does.
    pub constants: Vec<(ConstantId, Name, UnitId)>,
    pub entries: Vec<Entry>,
    /// The global object into which the others are merged.
    pub main: ClassId,
}

/// A method that the residual must offer.
#[derive(Clone)]
pub(crate) struct Entry {
    pub constant: Name,
    pub class: ClassId,
    pub message: Message,
    pub unit: UnitId,
}

#[derive(Clone)]
pub(crate) struct Class {
    pub name: Name,
    pub fields: std::rc::Rc<[Name]>,
    /// The source's name for a global object.
    pub constant: Option<Name>,
    /// For a global object, its fields as made.
    pub initial: Option<Vec<Option<Operand>>>,
    /// A caller may hold one of its objects while a callee makes another, each taking its own for the newest.
    pub shadowed: bool,
}

/// A residual method.
#[derive(Clone, Default)]
pub(crate) struct Unit {
    pub name: Name,
    pub kind: UnitKind,
    /// The class of its receiver.
    pub class: Option<ClassId>,
    /// The receiver comes first. None is ever assigned.
    pub parameters: Vec<Register>,
    pub registers: Vec<RegisterInfo>,
    /// It starts at the first.
    pub blocks: Vec<Block>,
    /// The classes whose newest object may be passed in or out.
    pub boundary: FxHashSet<ClassId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum UnitKind {
    #[default]
    Function,
    Procedure,
    /// Calling it makes an object of its class, runs it as that object's `initially`, and gives the object.
    Initially,
}

#[derive(Clone)]
pub(crate) struct RegisterInfo {
    /// Empty for a temporary.
    pub name: Name,
    /// Set, late, for a register that stands for a field of the object that the unit is in.
    pub field: Option<(ClassId, Field)>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    pub jump: Jump,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Statement {
    pub target: Option<Register>,
    pub action: Action,
    pub operands: SmallVec<[Operand; 2]>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    Copy,
    Identical,
    /// The operands are the receiver and the arguments.
    Call(UnitId),
    /// The same, when the method is not known.
    Invoke(Box<Dispatch>),
    /// The operands are the fields.
    New(ClassId),
    /// The operand is the object.
    Load(Access),
    /// The operands are the object and the value.
    Store(Access),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Dispatch {
    pub message: Message,
    /// The method for each class that the receiver may be of.
    pub targets: Vec<(ClassId, UnitId)>,
    /// The receiver may be built in or unknown, so the name and the arguments must stay as they are.
    pub forced: bool,
    /// On such a receiver it may do more than give a value.
    pub effect: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    pub class: ClassId,
    pub field: Field,
    /// The object is known to be the class's only or newest one.
    pub exact: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    Basic(Basic),
    Global(ClassId),
    Constant(ConstantId),
    Register(Register),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) enum Jump {
    Goto(BlockId),
    Branch(Operand, BlockId, BlockId),
    Return(Option<Operand>),
    /// The source fails here, for this reason.
    Fail(Basic),
    /// The call before it never returns.
    #[default]
    Never,
}

impl From<MethodKind> for UnitKind {
    fn from(kind: MethodKind) -> UnitKind {
        if kind == MethodKind::Function { UnitKind::Function } else { UnitKind::Procedure }
    }
}

impl Operand {
    pub fn rename(&mut self, rename: impl FnOnce(Register) -> Register) {
        if let Operand::Register(register) = self {
            *register = rename(*register);
        }
    }

    pub fn register(&self) -> Option<Register> {
        if let Operand::Register(register) = self { Some(*register) } else { None }
    }
}

impl Statement {
    pub fn new(target: Option<Register>, action: Action, operands: impl IntoIterator<Item = Operand>) -> Statement {
        Statement { target, action, operands: operands.into_iter().collect() }
    }

    pub fn copy(target: Register, source: Operand) -> Statement {
        Statement::new(Some(target), Action::Copy, [source])
    }

    pub fn store(class: ClassId, field: Field, exact: bool, object: Operand, value: Operand) -> Statement {
        Statement::new(None, Action::Store(Access { class, field, exact }), [object, value])
    }

    /// This load or store, once its field is a register.
    pub fn on_register(&self, field: Register) -> Statement {
        match self.target {
            Some(target) => Statement::copy(target, Operand::Register(field)),
            None => Statement::copy(field, self.operands[1].clone()),
        }
    }

    pub fn reads(&self) -> impl Iterator<Item = Register> {
        self.operands.iter().filter_map(Operand::register)
    }
}

impl Action {
    pub fn callees(&self) -> impl Iterator<Item = UnitId> {
        let (direct, targets) = match self {
            Action::Call(unit) => (Some(*unit), &[][..]),
            Action::Invoke(dispatch) => (None, &dispatch.targets[..]),
            _ => (None, &[][..]),
        };
        direct.into_iter().chain(targets.iter().map(|&(_, unit)| unit))
    }

    pub fn rename_callees(&mut self, mut rename: impl FnMut(UnitId) -> UnitId) {
        match self {
            Action::Call(unit) => *unit = rename(*unit),
            Action::Invoke(dispatch) => dispatch.targets.iter_mut().for_each(|(_, unit)| *unit = rename(*unit)),
            _ => {}
        }
    }

    pub fn access(&self) -> Option<Access> {
        if let Action::Load(access) | Action::Store(access) = self { Some(*access) } else { None }
    }
}

impl Jump {
    pub fn operand(&self) -> Option<&Operand> {
        if let Jump::Branch(operand, ..) | Jump::Return(Some(operand)) = self { Some(operand) } else { None }
    }

    pub fn operand_mut(&mut self) -> Option<&mut Operand> {
        if let Jump::Branch(operand, ..) | Jump::Return(Some(operand)) = self { Some(operand) } else { None }
    }

    pub fn reads(&self) -> Option<Register> {
        self.operand()?.register()
    }

    pub fn targets(&self) -> Vec<BlockId> {
        match *self {
            Jump::Goto(target) => vec![target],
            Jump::Branch(_, yes, no) => vec![yes, no],
            _ => Vec::new(),
        }
    }

    pub fn retarget(&mut self, mut rename: impl FnMut(BlockId) -> BlockId) {
        match self {
            Jump::Goto(target) => *target = rename(*target),
            Jump::Branch(_, yes, no) => (*yes, *no) = (rename(*yes), rename(*no)),
            _ => {}
        }
    }
}

impl Block {
    /// Renames every register, in the order of execution.
    pub fn rename(&mut self, mut rename: impl FnMut(Register) -> Register) {
        for statement in &mut self.statements {
            statement.operands.iter_mut().for_each(|operand| operand.rename(&mut rename));
            statement.target = statement.target.map(&mut rename);
        }
        self.jump.operand_mut().into_iter().for_each(|operand| operand.rename(&mut rename));
    }
}

impl Unit {
    /// A unit with no code yet, whose parameters after the receiver have these names.
    pub fn new(name: Name, kind: UnitKind, class: Option<ClassId>, parameters: impl IntoIterator<Item = Name>) -> Unit {
        let mut unit = Unit { name, kind, class, ..Unit::default() };
        unit.parameters =
            [Name::from("receiver")].into_iter().chain(parameters).map(|name| unit.register(name)).collect();
        unit
    }

    pub fn register(&mut self, name: Name) -> Register {
        self.registers.push(RegisterInfo { name, field: None });
        Register::at(self.registers.len() - 1)
    }

    pub fn temporary(&mut self) -> Register {
        self.register(Name::default())
    }

    pub fn add_block(&mut self, statements: Vec<Statement>, jump: Jump) -> BlockId {
        self.blocks.push(Block { statements, jump });
        BlockId::at(self.blocks.len() - 1)
    }

    /// For the journal.
    pub fn decision(&self, verb: Verb, reason: &str) -> Decision {
        Decision::new(verb, format!("a residual `{}`", self.name), reason)
    }

    pub fn own(&self) -> Operand {
        Operand::Register(self.parameters[0])
    }

    pub fn is_field(&self, register: Register) -> bool {
        self.registers[register.index()].field.is_some()
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.blocks.iter().flat_map(|block| &block.statements)
    }

    pub fn statements_mut(&mut self) -> impl Iterator<Item = &mut Statement> {
        self.blocks.iter_mut().flat_map(|block| &mut block.statements)
    }

    /// The target and the source of each copy between registers.
    pub fn copies(&self) -> Vec<(Register, Register)> {
        let copies = self.statements().filter(|statement| statement.action == Action::Copy);
        copies.filter_map(|copy| copy.target.zip(copy.reads().next())).collect()
    }

    pub fn callees(&self) -> Vec<UnitId> {
        self.statements().flat_map(|statement| statement.action.callees()).collect()
    }

    /// Replaces each statement by those that `expand` appends.
    pub fn rewrite(&mut self, mut expand: impl FnMut(&mut Unit, Statement, &mut Vec<Statement>)) {
        for block in 0..self.blocks.len() {
            let mut statements = Vec::new();
            for statement in std::mem::take(&mut self.blocks[block].statements) {
                expand(self, statement, &mut statements);
            }
            self.blocks[block].statements = statements;
        }
    }
}

impl Residual {
    pub fn add_unit(&mut self, unit: Unit) -> UnitId {
        self.units.push(unit);
        UnitId::at(self.units.len() - 1)
    }

    /// The units that still have code.
    pub fn unit_ids(&self) -> Vec<UnitId> {
        (0..self.units.len()).map(UnitId::at).filter(|&id| !self[id].blocks.is_empty()).collect()
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.units.iter().flat_map(Unit::statements)
    }

    /// The units that are called from outside.
    pub fn roots(&self) -> Vec<UnitId> {
        self.entries.iter().map(|entry| entry.unit).chain(self.constants.iter().map(|&(.., unit)| unit)).collect()
    }

    pub fn is_global(&self, class: ClassId) -> bool {
        self[class].initial.is_some()
    }

    /// Adds a global object that the source does not have.
    pub fn add_global(&mut self, name: Name, fields: Vec<(Name, Operand)>) -> ClassId {
        let (names, values): (Vec<Name>, _) = fields.into_iter().map(|(name, value)| (name, Some(value))).unzip();
        self.classes.push(Class { name, fields: names.into(), constant: None, initial: Some(values), shadowed: false });
        ClassId::at(self.classes.len() - 1)
    }
}

indexed!(Residual, units, UnitId, Unit);
indexed!(Residual, classes, ClassId, Class);
indexed!(Unit, blocks, BlockId, Block);
indexed!(Unit, registers, Register, RegisterInfo);
