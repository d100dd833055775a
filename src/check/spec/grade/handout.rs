//! The exercise without its answers.

use super::{Key, KeyRun, Question};
use crate::check::spec::Expectation;
use crate::check::spec::ending::Fact;
use crate::check::spec::preamble::BlockKind;
use crate::syntax::{Syntax, commented};
use std::ops::Range;

impl Key {
    pub fn handout(&self) -> String {
        let text = &self.spec.preamble.source.text;
        let sections = self.spec.expectations.iter().enumerate().filter_map(|(place, expectation)| {
            match self.questions.iter().find(|question| question.place == place) {
                None => Some(text[expectation.extent.clone()].to_owned()),
                Some(_) if self.is_open() => None,
                Some(question) => Some(question.blank(expectation, &self.vocabulary.dialect.names(), self.syntax())),
            }
        });
        [self.program_to_hand_out()].into_iter().chain(sections).collect::<Vec<_>>().join("\n\n") + "\n"
    }

    fn program_to_hand_out(&self) -> String {
        let preamble = &self.spec.preamble;
        // A comment after the program may be about the first test.
        let end =
            if self.is_open() { self.bare.next_line(self.bare.before_sections().range().end) } else { usize::MAX };
        let text = &preamble.source.text[..end.min(preamble.blanked.len())];
        let whole_lines = |Range { start, end }: Range<usize>| {
            text[..start].trim_end_matches([' ', '\t']).len()..self.bare.next_line(end).min(text.len())
        };
        let blocks = preamble.blocks.iter().map(|block| {
            let starter =
                block.starter.as_ref().and_then(|range| text.get(self.bare.next_line(range.start)..range.end));
            let starter = starter.unwrap_or("").trim_end_matches([' ', '\t']);
            let shown = match (block.kind, starter) {
                (BlockKind::Open, "") => "@open\n\n@end\n".to_owned(),
                (BlockKind::Open, _) => format!("@open\n{starter}@end\n"),
                (BlockKind::Hidden, _) => starter.to_owned(),
            };
            (whole_lines(block.whole.clone()), shown)
        });
        let trials = preamble.trials.iter().filter(|_| self.is_open());
        let mut changes: Vec<_> = blocks.chain(trials.map(|it| (whole_lines(it.clone()), String::new()))).collect();
        changes.sort_by_key(|(range, _)| range.start);
        let (mut handout, mut copied) = (String::new(), 0);
        for (range, shown) in changes {
            handout.extend([text.get(copied..range.start).unwrap_or(""), &shown]);
            copied = range.end;
        }
        (handout + &text[copied..]).trim_end().to_owned()
    }
}

impl Question {
    /// `all` are the strategies that a heading stands for if it names none.
    fn blank(&self, key: &Expectation, all: &[&str], syntax: Syntax) -> String {
        let names: Vec<&str> = self.runs.iter().flat_map(|run| &run.strategy).map(|it| it.name()).collect();
        let mut lines = vec![if names == all || names.is_empty() {
            "@expect".to_owned()
        } else {
            format!("@expect {}", names.join(" "))
        }];
        lines.extend(key.points.as_ref().map(|points| format!("points: {}", points.it)));
        lines.extend(key.own.entries.iter().map(|entry| entry.text().to_owned()));
        if key.written_steps().next().is_some() {
            let wishes: Vec<String> = self.runs.iter().map(KeyRun::wish).collect();
            match wishes.iter().all(|wish| *wish == wishes[0]) {
                true => lines.push(commented(syntax, &format!("Write {}.", wishes[0]))),
                false => lines.extend(
                    names
                        .iter()
                        .zip(wishes)
                        .map(|(name, wish)| commented(syntax, &format!("At {name} time, write {wish}."))),
                ),
            }
            lines.push("-> ?".to_owned());
        }
        // The same line stands for any end, which it would otherwise give away.
        let blank = |fact: Fact| match fact {
            Fact::End => {
                let others = "or `error: NAME`, or `outcome:` and `finished`, `deadlock`, `limit` or `type-error`";
                format!("result: ?  {}", commented(syntax, others))
            }
            Fact::Output => {
                let form = "one such line for each line printed, in double quotes; or `output: none`";
                format!("output: ?  {}", commented(syntax, form))
            }
            Fact::Steps => "steps: ?".to_owned(),
        };
        let asked = [Fact::Output, Fact::End, Fact::Steps].into_iter().filter(|fact| fact.span(key).is_some());
        lines.extend(asked.map(blank));
        lines.join("\n")
    }
}

impl KeyRun {
    fn wish(&self) -> String {
        let (stretches, last) = (self.asked.stretches(), self.report.as_ref().map_or(0, |report| report.steps));
        let form = if self.asked.wants_only_rules() { "`-> rule:`" } else { "`-> term` or `-> rule: term`" };
        let cells =
            if self.asked.wants_cells() { ", and after one that writes a cell, `store: @0 = term`" } else { "" };
        if stretches == [1..=last] {
            return format!("every step, as {form}{cells}");
        }
        let named = stretches.iter().map(|steps| match (steps.start(), steps.end()) {
            (first, end) if first == end => format!("step {first}"),
            (first, end) => format!("steps {first} to {end}"),
        });
        format!("{}, as {form}{cells}; a line `...` stands for others", named.collect::<Vec<_>>().join(", "))
    }
}
