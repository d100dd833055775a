//! A calculus's table, as text.

use super::Paint;
use crate::calculi::Calculus;
use anstyle::Style;

pub(crate) fn text(paint: Paint, calculus: &Calculus) -> String {
    let mut text = format!("{}\n\n", paint.styled(Paint::STRONG, &format!("{}: {}", calculus.name, calculus.title)));
    text.extend(calculus.grammar.lines().map(|line| format!("  {line}\n")));
    text.extend(calculus.legend.iter().map(|sentence| paint.wrapped("  ", Paint::FAINT, sentence)));
    let conditions = |when: &[String]| -> String {
        when.iter().map(|condition| paint.wrapped("    ", Style::new(), &format!("where {condition}"))).collect()
    };
    for rule in &calculus.rules {
        let scope = if rule.strategies.is_empty() {
            String::new()
        } else {
            format!("  ({} time)", rule.strategies.join(" and "))
        };
        text += &format!("\n{}{}\n", paint.styled(Paint::RULE, &rule.name), paint.styled(Paint::FAINT, &scope));
        text += &format!("    {}\n  → {}\n", rule.from, rule.to);
        text += &conditions(&rule.when);
        text += &paint.wrapped("    ", Paint::FAINT, &rule.reason);
    }
    for error in &calculus.errors {
        text += &format!("\n{}\n", paint.styled(Paint::BAD, &error.name));
        text.extend(error.term.iter().map(|term| format!("    {term}\n")));
        text += &(conditions(&error.when) + &paint.wrapped("    ", Paint::FAINT, &error.reason));
    }
    text
}
