//! What specialising gave and what verifying found, in any language.

use super::driver::Journal;
use crate::syntax::{Diagnostic, counted, printable};
use serde_json::{Value, json};
use std::fmt;

/// A residual program as text, and how it came about.
pub struct Specialised {
    pub(crate) text: String,
    pub(crate) journal: Journal,
    pub(crate) warnings: Vec<Diagnostic>,
    /// The explanation if the journal is empty.
    pub(crate) if_no_decisions: &'static str,
}

/// What running a source beside its residual found.
#[derive(Default)]
pub(crate) struct Verification {
    /// Inputs on which both ended alike, and the steps that each took over all of those.
    pub agreed: u64,
    pub source_steps: u64,
    pub residual_steps: u64,
    /// The contexts in which the results on those inputs were used.
    pub probes: u64,
    /// Inputs that were left open, and why the last was, unless its own runs reached a limit.
    pub undecided: u64,
    pub why_undecided: Option<String>,
    pub difference: Option<Difference>,
    /// What the two have the same of, such as "output".
    pub compared: &'static str,
    /// The reason to give if no input could be tried.
    pub if_no_inputs: &'static str,
}

pub(crate) struct Difference {
    /// The arguments or calls on which the two differ.
    pub input: Vec<String>,
    /// What each of them does there.
    pub description: String,
}

impl Specialised {
    /// The residual program.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Doubts about the source, or why it was left unchanged.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// What was unfolded, generalised or kept, and why, with a line for each decision.
    pub fn explanation(&self) -> String {
        let lines: Vec<String> = self.journal.decisions().iter().map(ToString::to_string).collect();
        if lines.is_empty() { self.if_no_decisions.to_owned() } else { lines.join("\n") }
    }

    pub(crate) fn json(&self, explain: bool, verification: Option<&Verification>) -> Value {
        let mut object = json!({"residual": self.text});
        if explain {
            object["explanation"] = self.journal.decisions().iter().map(ToString::to_string).collect();
        }
        if let Some(verification) = verification {
            object["verification"] = json!({
                "agreed": verification.agreed,
                "undecided": verification.undecided,
                "source_steps": verification.source_steps,
                "residual_steps": verification.residual_steps,
                "differs_on": verification.difference.as_ref().map(|difference| &difference.input),
            });
        }
        object
    }
}

impl fmt::Debug for Specialised {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Specialised").field("text", &self.text).finish_non_exhaustive()
    }
}

impl Verification {
    pub fn agree(&mut self, source_steps: u64, residual_steps: u64) {
        self.agreed += 1;
        self.source_steps += source_steps;
        self.residual_steps += residual_steps;
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let &Verification { agreed, source_steps, residual_steps, undecided, probes, compared, .. } = self;
        if let Some(Difference { input, description }) = &self.difference {
            let input = if input.is_empty() { String::new() } else { format!(" on {}", input.join(" ")) };
            return f.write_str(printable(&format!("the residual differs{input}: {description}")).trim_end());
        }
        let why = self.why_undecided.as_ref().map_or("a limit was reached".to_owned(), |why| format!("{why},"));
        let by = if probes > 0 { format!(" with {}", counted(probes, "probe")) } else { String::new() };
        match (agreed, undecided) {
            (0, 0) => return write!(f, "not verified: {}", self.if_no_inputs),
            (0, _) => return write!(f, "not verified: {why} on {}", counted(undecided, "input")),
            _ => write!(f, "verified{by} on {}: the same {compared}", counted(agreed, "input"))?,
        }
        if undecided > 0 {
            write!(f, " ({why} on {undecided} more)")?;
        }
        let saved = source_steps.saturating_sub(residual_steps);
        write!(f, "\nsteps: {source_steps} in the source, {residual_steps} in the residual; {saved} saved")?;
        if saved > 0 && residual_steps > 0 {
            write!(f, ", {:.1} times fewer", source_steps as f64 / residual_steps as f64)?;
        }
        Ok(())
    }
}
