//! The latest step, and the state, in words.
//!
//! ```text
//! statement   half <- n.div[2]
//! effect      half = 2
//! ```

use super::{Frame, Interpreter, Step};
use crate::run::view::{Entry, Listing};
use crate::simili::basic::{Basic, StreamId};
use crate::simili::builtin::Builtin;
use crate::simili::code::{Body, Expression, Instruction, Pc, Place, Role};
use crate::simili::rules::{self, Machine, Rule};
use crate::simili::value::Value;
use crate::syntax::abridged;

/// The most characters shown of a value.
const LONGEST_VALUE: usize = 200;
/// The most lines of a method that are listed on either side of a statement.
const LINES_AROUND: usize = 12;

#[derive(Clone)]
pub(crate) struct Statement {
    /// Such as `Counter.add`.
    pub method: String,
    pub line: usize,
    /// The number of methods that were active.
    pub depth: usize,
    pub text: String,
    /// What was assigned, or where control went.
    pub effect: String,
}

impl Interpreter {
    pub fn last_rule(&self) -> Option<Rule> {
        self.last.map(|step| step.rule)
    }

    /// Right only until the next step is begun.
    pub fn last_statement(&mut self) -> Option<Statement> {
        let step = self.last?;
        let body = &self.program[step.body];
        Some(Statement {
            method: self.program.title(step.body),
            line: line(body, step.pc),
            depth: step.depth,
            text: statement(body, step.pc),
            effect: self.effect(step).unwrap_or_default(),
        })
    }

    fn effect(&mut self, step: Step) -> Option<String> {
        let ((id, now), program) = (self.position()?, self.program.clone());
        let body = &program[id];
        // The outermost frame is not counted in a step's depth.
        if self.frames.len() > step.depth + 1 {
            let passed = self.bindings(&body.variables, &self.variables[self.base..]);
            return Some(format!("enters {}[{}]", program.title(id), passed.join(", ")));
        }
        let completed = if step.rule == Rule::Return { self.resumed? } else { step.pc };
        let (name, value) = match body.code[completed.index()] {
            Instruction::Assign(Place::Variable(variable), _) => {
                let is_top = matches!(body.role, Role::Top { .. });
                (if is_top { &body.name } else { &body.variables[variable.index()] }, self.variable(variable)?)
            }
            Instruction::Assign(Place::Field(field), _) => {
                (&program[body.owner?].fields[field.index()], self.field(field)?)
            }
            _ if matches!(body.role, Role::Top { .. }) => return Some(format!("{} is done", body.name)),
            _ => return Some(format!("on to line {}", line(body, now))),
        };
        Some(self.binding(name, &value))
    }

    /// The text of a method around the statement that the last step took, or else around the next one.
    fn method_listing(&self, at_step: bool) -> Option<Listing> {
        let (id, pc) = self.last.filter(|_| at_step).map(|step| (step.body, step.pc)).or_else(|| self.position())?;
        let (body, current) = (&self.program[id], line(&self.program[id], pc));
        let last = body.spans.iter().max_by_key(|span| span.range().end)?;
        let (first, last) = (body.span.line()?.min(current), last.line()? + last.text().matches('\n').count());
        let shown = first.max(current.saturating_sub(LINES_AROUND))..=last.min(current + LINES_AROUND);
        let lines = (1..).zip(body.spans[pc.index()].source()?.text.lines()).take(*shown.end());
        let lines: Vec<(usize, &str)> = lines.filter(|(number, _)| shown.contains(number)).collect();
        let indents = lines.iter().filter_map(|(_, text)| text.find(|c| c != ' ' && c != '\t'));
        let indent = indents.min().unwrap_or(0);
        let entries = lines.into_iter().map(|(number, text)| {
            let text = abridged(text.get(indent..).unwrap_or(""), LONGEST_VALUE).replace('\t', "  ");
            match number == current {
                true => Entry::Prominent(format!("→ {number:>3} {text}")),
                false => Entry::Plain(format!("  {number:>3} {text}")),
            }
        });
        Some(Listing::new(self.program.title(id), entries))
    }

    /// That method, the variables of the one that is running, those of its object, and the calls that led to it.
    pub fn listings(&self, at_step: bool) -> Vec<Listing> {
        let variables =
            self.position().map(|(id, _)| self.bindings(&self.program[id].variables, &self.variables[self.base..]));
        let fields =
            self.own_object().map(|own| self.bindings(&self.program[own.constructor].fields, &own.fields.borrow()));
        let call = |frame: &Frame| {
            format!("{}, line {}", self.program.title(frame.body), line(&self.program[frame.body], frame.pc))
        };
        let state = [
            Listing::plain("variables", variables.unwrap_or_default()),
            Listing::plain("instance variables", fields.unwrap_or_default()),
            Listing::plain("calls, innermost first", self.frames.iter().skip(1).rev().map(call)),
        ];
        self.method_listing(at_step).into_iter().chain(state).collect()
    }

    /// Whether the next statement reads input that has yet to come.
    pub fn awaits_input(&mut self) -> bool {
        let (program, Some((id, pc))) = (self.program.clone(), self.position()) else { return false };
        let (Instruction::Assign(_, Expression::Invoke(call))
        | Instruction::Branch(Expression::Invoke(call), ..)
        | Instruction::Perform(call)) = &program[id].code[pc.index()]
        else {
            return false;
        };
        let Some(Builtin::Stream(method)) = call.builtin else { return false };
        let mut basic = |operand| rules::read(&program, self, &program[id], operand).ok()?.as_basic().cloned();
        let (stream, argument) = (basic(&call.receiver), call.arguments.first().and_then(basic));
        stream == Some(Basic::InStream(StreamId::STANDARD)) && self.streams.awaits_input(method, argument.as_ref())
    }

    /// Those that have been assigned.
    fn bindings(&self, names: &[impl AsRef<str>], values: &[Option<Value>]) -> Vec<String> {
        names
            .iter()
            .zip(values)
            .filter_map(|(name, value)| Some(self.binding(name.as_ref(), value.as_ref()?)))
            .collect()
    }

    fn binding(&self, name: &str, value: &Value) -> String {
        format!("{name} = {}", abridged(&value.show(&self.program), LONGEST_VALUE))
    }
}

fn line(body: &Body, pc: Pc) -> usize {
    body.spans[pc.index()].line().unwrap_or_default()
}

/// The source's own text, but for the jumps that sugar leaves unwritten.
fn statement(body: &Body, pc: Pc) -> String {
    let text = body.spans[pc.index()].text();
    let one_line = || text.lines().map(str::trim).collect::<Vec<_>>().join(" ");
    match &body.code[pc.index()] {
        Instruction::Return => "return".into(),
        Instruction::Goto(target) if !text.starts_with("goto") => {
            let enters = *target == pc.next() && text != "if";
            if enters { text.into() } else { format!("end {text}") }
        }
        Instruction::Assign(_, Expression::Create(_)) if text.contains('\n') => {
            format!("{} …", text.lines().next().unwrap_or_default().trim_end())
        }
        Instruction::Branch(..) if text.split_whitespace().next() != Some("if") => format!("if {}", one_line()),
        _ => one_line(),
    }
}
