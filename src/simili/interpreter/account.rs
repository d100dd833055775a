//! The latest step in words, for a trace.
//!
//! ```text
//! statement   half <- n.div[2]
//! effect      half = 2
//! ```

use super::{Interpreter, Step};
use crate::simili::code::{Body, Expression, Instruction, Pc, Place, Role};
use crate::simili::rules::{Machine, Rule};
use crate::simili::value::Value;
use crate::syntax::abridged;

/// The most characters shown of a value.
const LONGEST_VALUE: usize = 200;

pub(crate) struct Account {
    pub rule: Rule,
    /// Such as `Counter.add`.
    pub method: String,
    pub line: usize,
    /// The number of methods that were active.
    pub depth: usize,
    pub statement: String,
    /// What was assigned, or where control went.
    pub effect: String,
}

impl Interpreter<'_> {
    pub fn last_rule(&self) -> Option<Rule> {
        self.last.map(|step| step.rule)
    }

    /// Right only until the next step is begun.
    pub fn account(&mut self) -> Option<Account> {
        let step = self.last?;
        let body = &self.program[step.body];
        Some(Account {
            rule: step.rule,
            method: self.program.title(step.body),
            line: line(body, step.pc),
            depth: step.depth,
            statement: statement(body, step.pc),
            effect: self.effect(step).unwrap_or_default(),
        })
    }

    fn effect(&mut self, step: Step) -> Option<String> {
        let ((id, now), program) = (self.position()?, self.program);
        let body = &program[id];
        // The outermost frame is not counted in a step's depth.
        if self.frames.len() > step.depth + 1 {
            let assigned = body.variables.iter().zip(&self.variables[self.base..]);
            let passed: Vec<String> =
                assigned.filter_map(|(name, value)| Some(self.binding(name, value.as_ref()?))).collect();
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

    fn binding(&self, name: &str, value: &Value) -> String {
        format!("{name} = {}", abridged(&value.show(self.program), LONGEST_VALUE))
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
