//! What one step does. The interpreter and the specialiser both run these rules.
//!
//! A [`Machine`] stores values and frames, and the rules decide everything else. When a rule has to look at a
//! value of which the machine knows too little, it hands the test or the invocation back as *undecided*. The
//! interpreter knows all its values, so for it that case has an empty type.

use super::basic::{Basic, Kind};
use super::builtin::{Builtin, Signature, StreamMethod};
use super::code::{
    Body, BodyId, Call, ConstantId, ConstructorId, Expression, Field, Instruction, Invocation, Message, Operand, Pc,
    Place, Program, Role, Variable,
};
use super::fault::{Fault, Sort};
use smallvec::SmallVec;

/// The name of a step, as in `calculi/simili.toml`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Copy,
    Identical,
    Builtin,
    Stream,
    Invoke,
    Perform,
    Create,
    Skip,
    Goto,
    IfTrue,
    IfFalse,
    Return,
}

/// What a machine knows of a value.
pub(crate) enum View<'a, U> {
    Basic(&'a Basic),
    Object(ConstructorId),
    Unknown(U),
}

/// How evaluating an expression or an invocation went.
pub(crate) enum Outcome<V> {
    /// A frame was pushed; the statement is completed when that frame returns.
    Entered,
    /// A procedure gives no value.
    Done(Option<V>),
}

pub(crate) type Values<V> = SmallVec<[V; 4]>;
pub(crate) type Evaluated<M> = Result<Outcome<<M as Machine>::Value>, <M as Machine>::Abort>;

/// The state that the rules act on. Reading gives `None` for what is unassigned.
pub(crate) trait Machine {
    type Value;
    /// Evidence that a value is not known.
    type Unknown;
    type Abort: From<Fault>;

    fn view<'a>(&self, value: &'a Self::Value) -> View<'a, Self::Unknown>;
    fn basic(&self, basic: Basic) -> Self::Value;
    fn identical(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;

    /// Where the innermost frame is.
    fn position(&self) -> Option<(BodyId, Pc)>;
    fn go_to(&mut self, pc: Pc);
    fn variable(&mut self, variable: Variable) -> Option<Self::Value>;
    fn field(&mut self, field: Field) -> Option<Self::Value>;
    fn constant(&mut self, constant: ConstantId) -> Option<Self::Value>;
    fn own(&mut self) -> Option<Self::Value>;
    fn assign(&mut self, place: Place, value: Self::Value);

    /// Runs `body` with `first` as its first variables.
    fn enter(&mut self, body: BodyId, own: Option<Self::Value>, first: Values<Option<Self::Value>>) -> Evaluated<Self>;
    /// Pops the innermost frame.
    fn leave(&mut self);
    /// The outermost frame has returned.
    fn finish(&mut self, result: Option<Self::Value>) -> Result<(), Self::Abort>;
    fn allocate(&mut self, constructor: ConstructorId, fields: Vec<Option<Self::Value>>) -> Self::Value;
    /// Makes an object with nothing assigned, and runs `body` in it.
    fn initialise(
        &mut self,
        constructor: ConstructorId,
        body: BodyId,
        first: Values<Option<Self::Value>>,
    ) -> Evaluated<Self>;

    fn stream(&mut self, method: StreamMethod, call: Request<'_, Self::Value>) -> Evaluated<Self>;
    fn undecided_invocation(&mut self, why: Self::Unknown, call: Request<'_, Self::Value>) -> Evaluated<Self>;
    fn undecided_test(&mut self, why: Self::Unknown, test: Self::Value, yes: Pc, no: Pc) -> Result<(), Self::Abort>;
}

/// An invocation with its operands evaluated.
pub(crate) struct Request<'a, V> {
    pub invocation: &'a Invocation,
    pub receiver: V,
    pub arguments: Values<V>,
}

/// Executes one statement or jump of the innermost frame, if there is one.
#[inline]
pub(crate) fn step<M: Machine>(program: &Program, machine: &mut M) -> Result<Rule, M::Abort> {
    let Some((body, pc)) = machine.position() else { return Ok(Rule::Skip) };
    let body = &program[body];
    let instruction = &body.code[pc.index()];
    let (rule, outcome) = match instruction {
        Instruction::Assign(_, expression) | Instruction::Branch(expression, ..) => {
            evaluate(program, machine, body, expression)?
        }
        Instruction::Perform(invocation) => invoke(program, machine, body, invocation, Rule::Perform)?,
        Instruction::Skip => (Rule::Skip, Outcome::Done(None)),
        Instruction::Goto(_) => (Rule::Goto, Outcome::Done(None)),
        Instruction::Return => return leave(program, machine, body).map(|()| Rule::Return),
    };
    match outcome {
        Outcome::Entered => Ok(rule),
        Outcome::Done(value) => Ok(complete(machine, instruction, pc, value)?.unwrap_or(rule)),
    }
}

/// Completes the statement or jump at `pc`, given the value of its expression. A test names its own rule.
#[inline]
pub(crate) fn complete<M: Machine>(
    machine: &mut M,
    instruction: &Instruction,
    pc: Pc,
    value: Option<M::Value>,
) -> Result<Option<Rule>, M::Abort> {
    match (instruction, value) {
        (Instruction::Assign(place, _), Some(value)) => {
            machine.assign(*place, value);
            machine.go_to(pc.next());
        }
        (Instruction::Branch(_, yes, no), Some(test)) => match machine.view(&test) {
            View::Basic(&Basic::Boolean(truth)) => {
                machine.go_to(if truth { *yes } else { *no });
                return Ok(Some(if truth { Rule::IfTrue } else { Rule::IfFalse }));
            }
            View::Basic(other) => return Err(Fault::NotBoolean(Sort::Basic(other.kind())).into()),
            View::Object(constructor) => return Err(Fault::NotBoolean(Sort::Object(constructor)).into()),
            View::Unknown(why) => machine.undecided_test(why, test, *yes, *no)?,
        },
        (Instruction::Goto(target), _) => machine.go_to(*target),
        _ => machine.go_to(pc.next()),
    }
    Ok(None)
}

fn leave<M: Machine>(program: &Program, machine: &mut M, body: &Body) -> Result<(), M::Abort> {
    let value = match body.role {
        Role::Function { result } | Role::Top { result: Some(result) } => {
            let unassigned = || Fault::NoResult(body.variables[result.index()].clone());
            Some(machine.variable(result).ok_or_else(unassigned)?)
        }
        Role::Procedure | Role::Top { result: None } => None,
        Role::Initially => machine.own(),
        Role::Assembly(constructor) => {
            let fields = (0..program[constructor].fields.len()).map(|field| machine.variable(Variable::at(field)));
            let fields = fields.collect();
            Some(machine.allocate(constructor, fields))
        }
    };
    machine.leave();
    match machine.position() {
        Some((caller, pc)) => complete(machine, &program[caller].code[pc.index()], pc, value).map(|_| ()),
        None => machine.finish(value),
    }
}

#[inline]
fn evaluate<M: Machine>(
    program: &Program,
    machine: &mut M,
    body: &Body,
    expression: &Expression,
) -> Result<(Rule, Outcome<M::Value>), M::Abort> {
    match expression {
        Expression::Operand(operand) => Ok((Rule::Copy, Outcome::Done(Some(read(program, machine, body, operand)?)))),
        Expression::Identical(a, b) => {
            let (a, b) = (read(program, machine, body, a)?, read(program, machine, body, b)?);
            Ok((Rule::Identical, Outcome::Done(Some(machine.identical(a, b)))))
        }
        Expression::Invoke(invocation) => invoke(program, machine, body, invocation, Rule::Invoke),
        Expression::Create(constructor) => Ok((Rule::Create, create(program, machine, *constructor)?)),
    }
}

#[inline]
pub(super) fn read<M: Machine>(
    program: &Program,
    machine: &mut M,
    body: &Body,
    operand: &Operand,
) -> Result<M::Value, Fault> {
    match *operand {
        Operand::Literal(ref basic) => Ok(machine.basic(basic.clone())),
        Operand::Variable(variable) => {
            machine.variable(variable).ok_or_else(|| Fault::Unassigned(body.variables[variable.index()].clone()))
        }
        Operand::Field(field) => machine.field(field).ok_or_else(|| {
            body.owner.map_or(Fault::Unfit, |owner| Fault::Unassigned(program[owner].fields[field.index()].clone()))
        }),
        Operand::Constant(constant) => {
            machine.constant(constant).ok_or_else(|| Fault::ConstantNotReady(program[constant].name.clone()))
        }
        Operand::Own => machine.own().ok_or(Fault::Unfit),
    }
}

fn create<M: Machine>(program: &Program, machine: &mut M, id: ConstructorId) -> Evaluated<M> {
    let constructor = &program[id];
    let unassigned = constructor.fields.iter().map(|_| None);
    let Some(body) = constructor.initially else {
        return Ok(Outcome::Done(Some(machine.allocate(id, unassigned.collect()))));
    };
    let captured = constructor.captures.iter().map(|&variable| machine.variable(variable));
    if program[body].role == Role::Initially {
        let first = captured.collect();
        machine.initialise(id, body, first)
    } else {
        let first = unassigned.chain(captured).collect();
        machine.enter(body, None, first)
    }
}

/// `rule` names the step if the receiver is a program object.
#[inline]
fn invoke<M: Machine>(
    program: &Program,
    machine: &mut M,
    body: &Body,
    invocation: &Invocation,
    rule: Rule,
) -> Result<(Rule, Outcome<M::Value>), M::Abort> {
    let receiver = read(program, machine, body, &invocation.receiver)?;
    let mut arguments = Values::new();
    for argument in &invocation.arguments {
        arguments.push(read(program, machine, body, argument)?);
    }
    let call = Request { invocation, receiver, arguments };
    match machine.view(&call.receiver) {
        View::Object(constructor) => {
            let missing = || Fault::NoMethod(Sort::Object(constructor), invocation.message.clone());
            let method = program[constructor].method(&invocation.message).ok_or_else(missing)?;
            Ok((rule, machine.enter(method, Some(call.receiver), call.arguments.into_iter().map(Some).collect())?))
        }
        View::Basic(receiver) => match apply_builtin(machine, receiver, &call)? {
            Applied::Value(value) => Ok((Rule::Builtin, Outcome::Done(Some(machine.basic(value))))),
            Applied::Stream(method) => Ok((Rule::Stream, machine.stream(method, call)?)),
            Applied::Undecided(why) => Ok((rule, machine.undecided_invocation(why, call)?)),
        },
        View::Unknown(why) => Ok((rule, machine.undecided_invocation(why, call)?)),
    }
}

enum Applied<U> {
    Value(Basic),
    Stream(StreamMethod),
    Undecided(U),
}

#[inline]
fn apply_builtin<M: Machine>(
    machine: &M,
    receiver: &Basic,
    call: &Request<'_, M::Value>,
) -> Result<Applied<M::Unknown>, Fault> {
    let message = &call.invocation.message;
    let Some((builtin, signature)) = builtin_method(receiver.kind(), call.invocation.builtin, message) else {
        return Err(match (receiver, call.arguments.first().map(|reason| machine.view(reason))) {
            (Basic::Nil, Some(View::Basic(reason))) if &*message.name == "error" => Fault::GaveUp(reason.clone()),
            _ => Fault::NoMethod(Sort::Basic(receiver.kind()), message.clone()),
        });
    };
    let mut arguments: SmallVec<[&Basic; 2]> = SmallVec::new();
    for (argument, &expected) in call.arguments.iter().zip(signature.parameters) {
        let wrong = |found| Fault::WrongArgument { method: message.name.clone(), expected, found };
        match machine.view(argument) {
            View::Basic(basic) if basic.kind() == expected => arguments.push(basic),
            View::Basic(basic) => return Err(wrong(Sort::Basic(basic.kind()))),
            View::Object(constructor) => return Err(wrong(Sort::Object(constructor))),
            View::Unknown(why) => return Ok(Applied::Undecided(why)),
        }
    }
    match builtin {
        Builtin::Stream(method) => Ok(Applied::Stream(method)),
        _ => builtin.apply(receiver, &arguments).map(Applied::Value),
    }
}

/// The method with which a built-in object of this kind answers `message`, whose name is that of `builtin`.
#[inline]
pub(crate) fn builtin_method(kind: Kind, builtin: Option<Builtin>, message: &Message) -> Option<(Builtin, Signature)> {
    let signature = builtin?.signature(kind)?;
    (signature.kind() == message.kind && signature.parameters.len() == message.arity).then_some((builtin?, signature))
}

/// A call from the command line means the function of that name and arity if there is one, else the procedure.
pub(crate) fn body_of_call(program: &Program, call: &Call, receiver: Sort) -> BodyId {
    let wanted = &call.message;
    let is_function = match receiver {
        Sort::Basic(kind) => builtin_method(kind, Builtin::named(&wanted.name), wanted).is_some(),
        Sort::Object(constructor) => program[constructor].method(wanted).is_some(),
    };
    if is_function { call.as_function } else { call.as_procedure }
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Rule::Copy => "copy",
            Rule::Identical => "identical",
            Rule::Builtin => "builtin",
            Rule::Stream => "stream",
            Rule::Invoke => "invoke",
            Rule::Perform => "perform",
            Rule::Create => "create",
            Rule::Skip => "skip",
            Rule::Goto => "goto",
            Rule::IfTrue => "if-true",
            Rule::IfFalse => "if-false",
            Rule::Return => "return",
        }
    }
}
