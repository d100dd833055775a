//! A line that the user types at the foot of the screen.

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Question {
    Step,
    Rule,
    Update,
    Input,
}

pub(super) struct Prompt {
    pub question: Question,
    /// The text on either side of the cursor.
    pub before: String,
    pub after: String,
}

impl Prompt {
    pub fn new(question: Question) -> Prompt {
        Prompt { question, before: String::new(), after: String::new() }
    }

    pub fn label(&self) -> &'static str {
        match self.question {
            Question::Step => "go to step: ",
            Question::Rule => "run to rule: ",
            Question::Update => "update: ",
            Question::Input => "read_line: ",
        }
    }

    pub fn hint(&self) -> &'static str {
        match self.question {
            Question::Step => "Enter goes there, Esc cancels",
            Question::Rule => "such as `unmarshal` or `inst*`; ↑ recalls the last, Esc cancels",
            Question::Update => "such as `x <= 1` or `module M^2 = {…}`; ↑ recalls the last, Esc cancels",
            Question::Input => "the program is reading a line; Ctrl-D ends its input, Esc cancels",
        }
    }

    pub fn text(&self) -> String {
        format!("{}{}", self.before, self.after)
    }

    /// `last` is the previous answer to this question.
    pub fn edit(&mut self, key: KeyEvent, last: Option<&str>) {
        match (key.code, key.modifiers == KeyModifiers::CONTROL) {
            (KeyCode::Char(c), false) => self.before.push(c),
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => _ = self.before.pop(),
            (KeyCode::Delete, _) if !self.after.is_empty() => _ = self.after.remove(0),
            (KeyCode::Left, _) => self.before.pop().into_iter().for_each(|c| self.after.insert(0, c)),
            (KeyCode::Right, _) if !self.after.is_empty() => self.before.push(self.after.remove(0)),
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => {
                self.after.insert_str(0, &std::mem::take(&mut self.before))
            }
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => self.before += &std::mem::take(&mut self.after),
            (KeyCode::Char('u'), true) => self.before.clear(),
            (KeyCode::Char('k'), true) => self.after.clear(),
            (KeyCode::Up, _) => (self.before, self.after) = (last.unwrap_or("").to_owned(), String::new()),
            _ => {}
        }
    }
}
