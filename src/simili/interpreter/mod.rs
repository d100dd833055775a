//! Runs a program: loads its constants in order, then makes its calls.
//!
//! Frames live on the heap, so calls nest as deeply as memory allows. A step is one executed statement or jump.

mod look;

pub(crate) use look::Statement;

use super::basic::Basic;
use super::builtin::{Builtin, StreamMethod};
use super::code::{BodyId, ConstantId, ConstructorId, Expression, Field, Instruction, Pc, Place, Program, Variable};
use super::fault::Fault;
use super::rules::{self, Evaluated, Machine, Outcome, Request, Rule, Values, View};
use super::streams::Streams;
use super::value::{Copies, Object, Value};
use crate::engine::runner::{Process, Progress};
use crate::memory;
use crate::syntax::{Diagnostic, counted};
use std::convert::Infallible;
use std::rc::Rc;

/// Output is handed over once there is this much.
const OUTPUT_PER_SLICE: usize = 1 << 12;
/// The most callers that an error lists.
const CALLERS_SHOWN: usize = 5;

pub(crate) struct Interpreter {
    program: Rc<Program>,
    /// Those that have been loaded.
    constants: Vec<Value>,
    calls_made: usize,
    frames: Vec<Frame>,
    /// The variables of all frames, end to end.
    variables: Vec<Option<Value>>,
    /// Where the innermost frame's variables start.
    base: usize,
    /// The statement that the latest `return` went back to.
    resumed: Option<Pc>,
    /// Set when the runner should get control back before the fuel is spent.
    pause: bool,
    /// The program may read a stream.
    reads: bool,
    pub streams: Streams,
    last: Option<Step>,
    /// The value of the latest call, if that was of a function.
    pub result: Option<String>,
}

struct Frame {
    body: BodyId,
    pc: Pc,
    own: Option<Value>,
    base: usize,
}

/// A step that was taken.
#[derive(Clone, Copy)]
struct Step {
    rule: Rule,
    body: BodyId,
    pc: Pc,
    /// The number of methods that were active, the one that took the step included.
    depth: usize,
}

impl Interpreter {
    pub fn new(program: Rc<Program>, streams: Streams) -> Self {
        Interpreter {
            constants: Vec::new(),
            calls_made: 0,
            frames: Vec::new(),
            variables: Vec::new(),
            base: 0,
            resumed: None,
            pause: false,
            reads: program.bodies.iter().flat_map(|body| &body.code).any(opens_input),
            program,
            streams,
            last: None,
            result: None,
        }
    }

    /// The error, with the statement that failed and the calls that led to it.
    pub fn diagnose(&self, fault: &Fault) -> Diagnostic {
        let span = |frame: &Frame| &self.program[frame.body].spans[frame.pc.index()];
        let mut diagnostic = fault.diagnostic(&self.program);
        let mut frames = self.frames.iter().rev();
        if let Some(failed) = frames.next() {
            diagnostic = diagnostic.at(span(failed));
        }
        for caller in frames.by_ref().take(CALLERS_SHOWN) {
            let place = span(caller).location().map_or_else(String::new, |place| place.to_string());
            diagnostic = diagnostic.note(format!("called from `{}` at {place}", self.program.title(caller.body)));
        }
        match frames.len() {
            0 => diagnostic,
            more => diagnostic.note(format!("and from {}", counted(more as u64, "more call"))),
        }
    }

    /// Starts on the next constant or call. Says whether there was one.
    fn start_next(&mut self) -> bool {
        let body = match (self.program.constants.get(self.constants.len()), self.program.calls.get(self.calls_made)) {
            (Some(constant), _) => constant.body,
            (None, Some(call)) => {
                self.calls_made += 1;
                rules::body_of_call(&self.program, call, self.constants[call.receiver.index()].sort())
            }
            (None, None) => return false,
        };
        self.push(body, None, Values::new());
        true
    }

    fn push(&mut self, body: BodyId, own: Option<Value>, first: Values<Option<Value>>) {
        self.base = self.variables.len();
        self.variables.extend(first);
        self.variables.resize(self.base + self.program[body].variables.len(), None);
        self.frames.push(Frame { body, pc: Pc::at(0), own, base: self.base });
    }

    fn own_object(&self) -> Option<&Object> {
        match self.frames.last()?.own.as_ref()? {
            Value::Object(object) => Some(object),
            Value::Basic(_) => None,
        }
    }
}

/// Objects are changed in place, so each is copied.
impl Clone for Interpreter {
    fn clone(&self) -> Interpreter {
        let mut copies = Copies::default();
        let frame = |frame: &Frame| Frame { own: frame.own.as_ref().map(|own| copies.of(own)), ..*frame };
        Interpreter {
            frames: self.frames.iter().map(frame).collect(),
            constants: self.constants.iter().map(|value| copies.of(value)).collect(),
            variables: self.variables.iter().map(|value| Some(copies.of(value.as_ref()?))).collect(),
            program: self.program.clone(),
            streams: self.streams.clone(),
            result: self.result.clone(),
            ..*self
        }
    }
}

/// Objects may refer to each other in a circle, so each is emptied.
impl Drop for Interpreter {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.variables);
        pending.extend(self.constants.drain(..).map(Some).chain(self.frames.drain(..).map(|frame| frame.own)));
        while let Some(value) = pending.pop() {
            if let Some(Value::Object(object)) = value {
                pending.append(&mut object.fields.borrow_mut());
            }
        }
    }
}

fn opens_input(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Assign(_, Expression::Invoke(call))
        if matches!(call.builtin, Some(Builtin::Stdin | Builtin::Stream(StreamMethod::OpenIn))))
}

impl Process for Interpreter {
    type End = Result<(), Fault>;

    /// A stack is held twice while it grows.
    fn uncounted_bytes(&self) -> usize {
        2 * (size_of_val(self.frames.as_slice()) + size_of_val(self.variables.as_slice()))
    }

    fn advance(&mut self, fuel: u64) -> Progress<Self::End> {
        let (program, mut steps) = (self.program.clone(), 0);
        let end = loop {
            if steps > 0 && (std::mem::take(&mut self.pause) || steps == fuel || memory::is_exhausted()) {
                break None;
            }
            let Some((body, pc)) = self.position() else {
                if self.start_next() {
                    continue;
                }
                break Some(Ok(()));
            };
            // The outermost frame is a constant's expression or a call, which is not a statement.
            let depth = self.frames.len() - 1;
            if depth > 0 && steps == fuel {
                break None;
            }
            match rules::step(&program, self) {
                Ok(rule) if depth > 0 => {
                    steps += 1;
                    self.last = Some(Step { rule, body, pc, depth });
                }
                Ok(_) => {}
                Err(fault) => break Some(Err(fault)),
            }
        };
        Progress { steps, end }
    }
}

impl Machine for Interpreter {
    type Value = Value;
    type Unknown = Infallible;
    type Abort = Fault;

    fn view<'a>(&self, value: &'a Value) -> View<'a, Infallible> {
        match value {
            Value::Basic(basic) => View::Basic(basic),
            Value::Object(object) => View::Object(object.constructor),
        }
    }

    fn basic(&self, basic: Basic) -> Value {
        Value::Basic(basic)
    }

    fn identical(&mut self, a: Value, b: Value) -> Value {
        Value::Basic(Basic::Boolean(a.identical(&b)))
    }

    fn position(&self) -> Option<(BodyId, Pc)> {
        self.frames.last().map(|frame| (frame.body, frame.pc))
    }

    fn go_to(&mut self, pc: Pc) {
        if let Some(frame) = self.frames.last_mut() {
            frame.pc = pc;
        }
    }

    fn variable(&mut self, variable: Variable) -> Option<Value> {
        self.variables[self.base + variable.index()].clone()
    }

    fn field(&mut self, field: Field) -> Option<Value> {
        self.own_object()?.fields.borrow()[field.index()].clone()
    }

    fn constant(&mut self, constant: ConstantId) -> Option<Value> {
        self.constants.get(constant.index()).cloned()
    }

    fn own(&mut self) -> Option<Value> {
        self.frames.last()?.own.clone()
    }

    fn assign(&mut self, place: Place, value: Value) {
        match place {
            Place::Variable(variable) => self.variables[self.base + variable.index()] = Some(value),
            Place::Field(field) => {
                if let Some(object) = self.own_object() {
                    object.fields.borrow_mut()[field.index()] = Some(value);
                }
            }
        }
    }

    fn enter(&mut self, body: BodyId, own: Option<Value>, first: Values<Option<Value>>) -> Evaluated<Self> {
        self.push(body, own, first);
        Ok(Outcome::Entered)
    }

    fn leave(&mut self) {
        self.frames.pop();
        self.variables.truncate(self.base);
        let caller = self.frames.last();
        self.base = caller.map_or(0, |caller| caller.base);
        self.resumed = caller.map(|caller| caller.pc);
    }

    fn finish(&mut self, result: Option<Value>) -> Result<(), Fault> {
        match result {
            Some(value) if self.calls_made == 0 => self.constants.push(value),
            Some(value) => {
                let shown = value.show(&self.program);
                self.streams.printed.extend(shown.bytes().chain([b'\n']));
                self.result = Some(shown);
                self.pause = true;
            }
            None => self.result = None,
        }
        Ok(())
    }

    fn allocate(&mut self, constructor: ConstructorId, fields: Vec<Option<Value>>) -> Value {
        Value::Object(Rc::new(Object::new(constructor, fields)))
    }

    fn initialise(
        &mut self,
        constructor: ConstructorId,
        body: BodyId,
        first: Values<Option<Value>>,
    ) -> Evaluated<Self> {
        let object = self.allocate(constructor, vec![None; self.program[constructor].fields.len()]);
        self.enter(body, Some(object), first)
    }

    fn stream(&mut self, method: StreamMethod, call: Request<'_, Value>) -> Evaluated<Self> {
        let receiver = call.receiver.as_basic().ok_or(Fault::Unfit)?;
        let result = self.streams.apply(method, receiver, call.arguments.first().and_then(Value::as_basic))?;
        // A prompt must show before the program waits for its answer.
        let waiting = self.streams.printed.len();
        self.pause |= waiting > OUTPUT_PER_SLICE || waiting > 0 && self.reads && self.streams.may_wait();
        Ok(Outcome::Done(result.map(Value::Basic)))
    }

    fn undecided_invocation(&mut self, never: Infallible, _: Request<'_, Value>) -> Evaluated<Self> {
        match never {}
    }

    fn undecided_test(&mut self, never: Infallible, _: Value, _: Pc, _: Pc) -> Result<(), Fault> {
        match never {}
    }
}
