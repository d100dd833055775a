//! z3 as a child process, asked in SMT-LIB over its standard input and output.

use super::Answer;
use super::formula::Formula;
use super::goal::unknowns;
use super::polynomial::{Model, Polynomial, Unknown};
use crate::memory::deep;
use crate::syntax::Diagnostic;
use num_bigint::BigInt;
use num_traits::Signed;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

/// What one query may take, by z3's own count of its work, which does not depend on the machine.
const RESOURCES: u32 = 500_000;

/// Some of z3's procedures do not count their work. After this long it is killed, and the next query starts another.
const PATIENCE: Duration = Duration::from_secs(5);

/// z3 is told to print this line after each reply.
const END: &str = "end-of-reply";

#[derive(Debug)]
pub(super) struct Z3(Option<Process>);

/// A thread serves the pipes, so that waiting for it can time out.
#[derive(Debug)]
struct Process {
    child: Child,
    commands: Sender<String>,
    replies: Receiver<String>,
}

impl Z3 {
    pub(super) fn start() -> Result<Z3, Diagnostic> {
        let refusal = |message: String| {
            Diagnostic::usage(message).help("install z3 (on Debian, `apt-get install z3`), or use the embedded solver")
        };
        let mut process = Process::start().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => refusal("there is no `z3` on the PATH".into()),
            _ => refusal(format!("cannot run `z3`: {error}")),
        })?;
        match process.ask("(check-sat)").as_deref() {
            Some("sat") => Ok(Z3(Some(process))),
            _ => Err(refusal("the `z3` on the PATH does not answer in SMT-LIB".into())),
        }
    }

    pub(super) fn decide(&mut self, formulas: &[Formula]) -> Answer {
        let Some(mut process) = self.0.take().or_else(|| Process::start().ok()) else { return Answer::Unknown };
        let Some(answer) = process.decide(formulas) else { return Answer::Unknown };
        self.0 = Some(process);
        answer
    }
}

impl Process {
    fn start() -> io::Result<Process> {
        let mut command = Command::new("z3");
        command.args(["-smt2", "-in", "-memory:1024"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::null()).spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let ((commands, asked), (answered, replies)) = (channel::<String>(), channel());
        let process = Process { child, commands, replies };
        let (mut input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        std::thread::Builder::new().spawn(move || -> Option<()> {
            let mut lines = BufReader::new(output).lines();
            loop {
                input.write_all(asked.recv().ok()?.as_bytes()).ok()?;
                let mut reply = Vec::new();
                while let Some(line) = Some(lines.next()?.ok()?).filter(|line| line.trim_matches('"') != END) {
                    reply.push(line);
                }
                answered.send(reply.join("\n")).ok()?;
            }
        })?;
        Ok(process)
    }

    fn ask(&mut self, commands: &str) -> Option<String> {
        self.commands.send(format!("{commands}\n(echo \"{END}\")\n")).ok()?;
        self.replies.recv_timeout(PATIENCE).ok()
    }

    /// Nothing, if the process is of no more use.
    fn decide(&mut self, formulas: &[Formula]) -> Option<Answer> {
        let unknowns = unknowns(formulas);
        let names: Vec<String> = unknowns.iter().map(name).collect();
        let declarations: String = names.iter().map(|name| format!("(declare-const {name} Int)")).collect();
        let assertion = applied("and", "true", formulas.iter().map(formula));
        let query = format!("(reset)(set-option :rlimit {RESOURCES}){declarations}(assert {assertion})(check-sat)");
        // A verdict that comes with an error may be about another formula, so the whole reply must match.
        match self.ask(&query)?.as_str() {
            "unsat" => Some(Answer::Unsatisfiable),
            "sat" if names.is_empty() => Some(Answer::Satisfiable(Model::default())),
            "sat" => {
                model(&unknowns, &self.ask(&format!("(get-value ({}))", names.join(" ")))?).map(Answer::Satisfiable)
            }
            "unknown" => Some(Answer::Unknown),
            _ => None,
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // These fail only if it has ended already.
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn name(unknown: &Unknown) -> String {
    format!("u{}", unknown.0)
}

fn formula(written: &Formula) -> String {
    deep(|| match written {
        Formula::Zero(left) => format!("(= {} 0)", polynomial(left)),
        Formula::AtMostZero(left) => format!("(<= {} 0)", polynomial(left)),
        Formula::Not(inner) => format!("(not {})", formula(inner)),
        Formula::All(parts) => applied("and", "true", parts.iter().map(formula)),
        Formula::Any(parts) => applied("or", "false", parts.iter().map(formula)),
    })
}

fn polynomial(written: &Polynomial) -> String {
    let term = |(monomial, coefficient): (&[Unknown], &BigInt)| {
        let number = if coefficient.is_negative() { format!("(- {})", -coefficient) } else { coefficient.to_string() };
        applied("*", "1", [number].into_iter().chain(monomial.iter().map(name)))
    };
    applied("+", "0", written.terms().map(term))
}

/// SMT-LIB's operators take at least two operands.
fn applied(operator: &str, unit: &str, operands: impl Iterator<Item = String>) -> String {
    match operands.collect::<Vec<_>>().as_slice() {
        [] => unit.to_string(),
        [only] => only.clone(),
        operands => format!("({operator} {})", operands.join(" ")),
    }
}

/// Reads a reply such as `((u0 3) (u1 (- 5)))`.
fn model(unknowns: &[Unknown], reply: &str) -> Option<Model> {
    let mut words = reply.split(|c: char| c.is_whitespace() || c == '(' || c == ')').filter(|word| !word.is_empty());
    let mut model = Model::default();
    for unknown in unknowns {
        words.next().filter(|word| *word == name(unknown))?;
        let value = match words.next()? {
            "-" => -words.next()?.parse::<BigInt>().ok()?,
            digits => digits.parse().ok()?,
        };
        model.set(*unknown, value);
    }
    Some(model)
}
