//! Writes the context that makes a play.
//!
//! `script` sorts the events into blocks: the context's main one, and one for each call of a function of its own.
//! Here they become text, with a value from the solver's model for each unknown. A function that is called several
//! times counts its calls, and what one block needs of another's goes through a cell.

mod script;
mod values;

use super::super::expression::Expr;
use super::super::hole::{Context, HOLE, at_int};
use super::play::{Contrast, Difference, Handle};
use super::position::{Object, Position};
use super::{Game, Gap, Side};
use crate::check::solver::{Model, Polynomial};
use crate::syntax::Type;
use script::{Block, End, Probe, Script, Statement};
use std::collections::BTreeSet;

/// A call that is made this often in a row is written as a loop.
const LEAST_REPEATED: usize = 4;

/// What is left to chance in a play, and may decide whether its context shows the difference.
#[derive(Clone, Copy)]
struct Style {
    /// A block that the play does not end raises, so that nothing runs after the difference.
    stops_by_raising: bool,
    /// A string of which nothing is known gets letters of its own, and is not empty.
    has_distinct_strings: bool,
}

impl Game {
    /// The candidates, the plainest first. Only running one shows that it tells the terms apart.
    pub(super) fn witnesses(
        &mut self,
        position: &Position,
        difference: &Difference,
        is_private: bool,
    ) -> Result<Vec<Context>, Gap> {
        let model = position.knowledge.model(&mut self.solver).ok_or(Gap::Arithmetic)?;
        let script = Script::of(position, difference).ok_or(Gap::Unconfirmed)?;
        let (mut contexts, mut texts) = (Vec::new(), Vec::new());
        for (stops_by_raising, has_distinct_strings) in [(false, false), (true, false), (true, true)] {
            let mut writer = Writer {
                game: self,
                position,
                script: &script,
                model: &model,
                style: Style { stops_by_raising, has_distinct_strings },
                prefix: if is_private { "_" } else { "" },
                used: BTreeSet::new(),
                passed: BTreeSet::new(),
                draft: Draft::default(),
            };
            // The first time finds out which handles are used, and where.
            let Some(text) = (0..3).map(|_| writer.context()).last().flatten() else { continue };
            let (declared, Draft { updates, input, .. }) = (&self.interface.declared, writer.draft);
            if !texts.contains(&(text.clone(), input.clone()))
                && let Ok(term) = declared.source("context", &text).and_then(|source| declared.parse_term(&source))
            {
                texts.push((text, input.clone()));
                contexts.push(Context { term, updates, input });
            }
        }
        Ok(contexts)
    }
}

#[derive(Default)]
struct Draft {
    /// The definitions before the hole.
    prelude: String,
    /// The handles that are in scope.
    visible: Vec<Handle>,
    /// The numbers of the strings that have been made up.
    strings: Vec<Polynomial>,
    updates: Vec<String>,
    input: Vec<String>,
}

struct Writer<'a> {
    game: &'a Game,
    position: &'a Position,
    script: &'a Script<'a>,
    model: &'a Model,
    style: Style,
    prefix: &'static str,
    used: BTreeSet<Handle>,
    /// Those that are used out of their scope.
    passed: BTreeSet<Handle>,
    draft: Draft,
}

impl Writer<'_> {
    fn context(&mut self) -> Option<String> {
        self.draft = Draft::default();
        for handle in self.passed.clone() {
            self.draft.prelude += &format!("let {} = ref [] in ", self.cell_for(handle));
        }
        let main = self.block(self.script.main(), "", None)?;
        self.draft.input = self.script.lines.iter().map(|line| self.line(line)).collect::<Option<_>>()?;
        for (name, value) in &self.script.updates {
            let value = self.value(value)?;
            let name = name.as_value(self.game.interface.declared.syntax);
            self.draft.updates.push(format!(
                "{name} <= {}",
                value.strip_prefix('(').and_then(|it| it.strip_suffix(')')).unwrap_or(&value)
            ));
        }
        Some(format!("{}{main}", self.draft.prelude))
    }

    fn name_of(&self, handle: Handle) -> String {
        format!("{}v{}", self.prefix, self.used.range(..=handle).count())
    }

    fn cell_for(&self, handle: Handle) -> String {
        format!("{}kept{}", self.prefix, self.passed.range(..=handle).count())
    }

    fn use_handle(&mut self, handle: Handle) -> String {
        self.used.insert(handle);
        if self.draft.visible.contains(&handle) {
            return self.script.alias(handle).map_or_else(|| self.name_of(handle), |subject| self.subject(subject));
        }
        self.passed.insert(handle);
        self.game.interface.declared.selection(&format!("!{}", self.cell_for(handle)), "_x :: _")
    }

    fn subject(&self, subject: script::Subject) -> String {
        match subject {
            script::Subject::Result(0) => format!("{}it", self.prefix),
            script::Subject::Result(number) => format!("{}r{number}", self.prefix),
            script::Subject::Parameter(number) => format!("{}x{number}", self.prefix),
        }
    }

    /// The opening that puts a handle in scope, if it is used.
    fn define(&mut self, handle: Handle, definition: &str) -> String {
        self.draft.visible.push(handle);
        let (is_alias, mut text) = (self.script.alias(handle).is_some(), String::new());
        if self.used.contains(&handle) && !is_alias {
            text += &format!("let {} = {definition} in ", self.name_of(handle));
        }
        if self.passed.contains(&handle) {
            text += &format!("{} := [{}]; ", self.cell_for(handle), self.use_handle(handle));
        }
        text
    }

    /// `result` is the type of a callback's block.
    fn block(&mut self, block: &Block, parameter: &str, result: Option<&Type>) -> Option<String> {
        let (visible, mut subject, mut openings) = (self.draft.visible.len(), parameter.to_owned(), Vec::new());
        let mut last = None;
        for statement in &block.statements {
            last = None;
            openings.push(match statement {
                Statement::Call { function, catches, result, is_used } => {
                    let call = match function {
                        Some((function, argument)) => {
                            format!("{} {}", self.use_handle(*function), self.value(argument)?)
                        }
                        None => HOLE.to_owned(),
                    };
                    let bottom = self.game.interface.declared.bottom();
                    subject = self.subject(*result);
                    last = is_used.then(|| subject.clone());
                    let is_used = *is_used || self.script.parts_of(*result).any(|handle| self.used.contains(&handle));
                    match (*catches, is_used) {
                        (true, true) => format!("let {subject} = (try (let _ = {call} in {bottom}) with _x -> _x) in "),
                        (true, false) => format!("(try (let _ = {call} in ()) with _ -> ()); "),
                        (false, true) => format!("let {subject} = ({call}) in "),
                        (false, false) => format!("let _ = ({call}) in "),
                    }
                }
                Statement::Keep(handle, access) => {
                    let definition =
                        if self.used.contains(handle) { self.access(access, &subject)? } else { String::new() };
                    self.define(*handle, &definition)
                }
                Statement::Make(object) => {
                    self.used.insert(object.handle);
                    let definition = self.new_object(object)?;
                    self.define(object.handle, &definition)
                }
                Statement::Write(object, cell, content) => {
                    let (object_text, content) = (self.use_handle(object.handle), self.value(content)?);
                    self.assignment(object, *cell, &object_text, &content)?
                }
                Statement::Update => "update; ".to_owned(),
                Statement::Probe(probe) => {
                    let (opening, shown) = self.probe(probe, &subject, result.is_some())?;
                    last = shown;
                    opening
                }
            });
        }
        let end = match (&block.end, result) {
            (Some(End::Return(value)), _) => self.value(value)?,
            (Some(End::Raise(value)), _) => format!("raise {}", self.value(value)?),
            (None, Some(_)) if self.style.stops_by_raising => self.game.interface.declared.bottom().to_owned(),
            (None, Some(ty)) => self.simplest(ty),
            (None, None) => last.unwrap_or("()".to_owned()),
        };
        self.draft.visible.truncate(visible);
        Some(format!("({}{end})", self.with_loops(&openings)))
    }

    fn with_loops(&self, openings: &[String]) -> String {
        let openings: Vec<&String> = openings.iter().filter(|opening| !opening.is_empty()).collect();
        let (letrec, [again, left]) =
            (self.game.interface.declared.letrec(), ["again", "n"].map(|it| format!("{}{it}", self.prefix)));
        let stretch = |same: &[&String]| match same.len() {
            times @ LEAST_REPEATED.. => format!(
                "{letrec} {again} {left} = if {left} = 0 then () else ({}{again} ({left} - 1)) in {again} {times}; ",
                same[0]
            ),
            times => same[0].repeat(times),
        };
        openings.chunk_by(|a, b| a == b).map(stretch).collect()
    }

    /// The function with this number, which does at each call what the play has it do.
    fn callback(&mut self, number: &Polynomial, result: &Type) -> Option<String> {
        let Some((subject, blocks)) = self.script.callback(number) else {
            return Some(format!("(fun _ -> {})", self.simplest(result)));
        };
        let parameter = self.subject(subject);
        let bodies = blocks.map(|block| crate::syntax::deep(|| self.block(block, &parameter, Some(result))));
        let mut bodies = bodies.collect::<Option<Vec<_>>>()?;
        while matches!(bodies.as_slice(), [.., earlier, last] if earlier == last) {
            bodies.pop();
        }
        let last = bodies.pop()?;
        if bodies.is_empty() {
            return Some(format!("(fun {parameter} -> {last})"));
        }
        let counter = parameter.replacen('x', "calls", 1);
        self.draft.prelude += &format!("let {counter} = ref 0 in ");
        let (mut cases, mut calls) = (String::new(), 0);
        for same in bodies.chunk_by(|a, b| a == b) {
            calls += same.len();
            cases +=
                &format!("if !{counter} {} {calls} then {} else ", if same.len() > 1 { "<=" } else { "=" }, same[0]);
        }
        Some(format!("(fun {parameter} -> {counter} := !{counter} + 1; {cases}{last})"))
    }

    fn assignment(&self, object: &Object, cell: usize, object_text: &str, content: &str) -> Option<String> {
        Some(match &object.cells.get(cell)?.field {
            Some((_, at)) => {
                let field = self.game.interface.declared.record_fields(&object.ty).into_iter().nth(*at)?;
                format!("{object_text}.{} <- {content}; ", field.label)
            }
            None => format!("{object_text} := {content}; "),
        })
    }

    /// An opening that makes the difference show; and in the main block, a result that does.
    fn probe(&mut self, probe: &Probe, subject: &str, is_nested: bool) -> Option<(String, Option<String>)> {
        let [print, _] = self.game.interface.declared.printers();
        let (mut opening, part, ty, contrast) = match probe {
            Probe::Announce(text) => return Some((format!("{print} \"{text}\"; "), None)),
            Probe::Part(access, ty, contrast) => {
                (String::new(), self.access(access, subject)?, at_int(ty), Contrast::clone(contrast))
            }
        };
        let (part, contrast) = match contrast {
            Contrast::Sharing(object) => {
                let (cell, other) = (object.cells.first()?, self.use_handle(object.handle));
                let (values, contrast) = self.two_values(&at_int(&cell.ty))?;
                opening += &self.assignment(&object, 0, &part, &values[Side::Left])?;
                opening += &self.assignment(&object, 0, &other, &values[Side::Right])?;
                let text = match &cell.field {
                    Some((_, at)) => {
                        self.game.interface.declared.projections(&Expr { text: part, ty }).into_iter().nth(*at)?.text
                    }
                    None => format!("(!{part})"),
                };
                (Expr { text, ty: at_int(&cell.ty) }, contrast)
            }
            contrast => (Expr { text: part, ty }, contrast),
        };
        if !is_nested {
            return Some((opening, Some(part.text)));
        }
        Some((format!("{opening}{print} {}; ", self.shown(&part, &contrast)?), None))
    }
}
