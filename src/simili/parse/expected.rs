//! Puts a parser's failure into words: "expected `then`, found `do`".

use super::{RESERVED, Rule};
use crate::syntax::{Diagnostic, Source, Span, abridged};
use pest::error::{Error, ErrorVariant, InputLocation};
use std::sync::Arc;

pub(super) fn explain(source: &Arc<Source>, error: &Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let rest = source.text.get(start..).unwrap_or_default();
    let word = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len());
    let found = &rest[..word.max(rest.chars().next().map_or(0, char::len_utf8))];
    let span = Span::new(source, start..start + found.len());
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        return Diagnostic::syntax("this is nested too deeply").at(&span);
    };
    if rest.starts_with("(*") {
        return Diagnostic::syntax("this comment is never closed by `*)`").at(&span);
    }
    if matches!(found, "\"" | "'") && !rest[1..].lines().next().unwrap_or_default().contains(found) {
        return Diagnostic::syntax("this literal is not closed on its line").at(&span);
    }
    let shown = if found.is_empty() { "the end of the text".into() } else { format!("`{}`", abridged(found, 40)) };
    let diagnostic = Diagnostic::syntax(format!("expected {}, found {shown}", alternatives(positives))).at(&span);
    let wants = |rule| positives.contains(&rule);
    match found {
        "." | "(" | "+" | "-" | "*" | "=" | "<" | ">"
            if wants(Rule::k_end) || wants(Rule::p_close) || wants(Rule::k_then) || wants(Rule::k_do) =>
        {
            diagnostic.note("expressions do not nest, and there are no operators but `==`: write `t <- a.plus[b]`")
        }
        "var" if wants(Rule::k_end) => diagnostic.note("variables are declared before any method or statement"),
        _ if RESERVED.contains(&found) && positives[..] == [Rule::name] => {
            diagnostic.note(format!("`{found}` is reserved, and cannot be a name"))
        }
        _ => diagnostic,
    }
}

fn alternatives(rules: &[Rule]) -> String {
    let at_statement = rules.contains(&Rule::k_skip) || rules.contains(&Rule::statements);
    let at_operand = rules.contains(&Rule::integer);
    let mut words: Vec<String> = Vec::new();
    for &rule in rules {
        let word = match rule {
            Rule::name | Rule::integer | Rule::character | Rule::string if at_statement => "a statement".into(),
            Rule::name if at_operand => "a value".into(),
            Rule::own | Rule::truth | Rule::nil | Rule::unix if at_statement || at_operand => continue,
            _ => describe(rule, at_statement),
        };
        if !words.contains(&word) {
            words.push(word);
        }
    }
    match words.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
        None => "something else".into(),
    }
}

fn describe(rule: Rule, at_statement: bool) -> String {
    use Rule::*;
    let words = match rule {
        k_if | k_while | k_repeat | k_loop | k_exit | k_goto | k_return | k_skip if at_statement => "a statement",
        statements | assignment | label | perform => "a statement",
        name | call => "a name",
        integer | character | string | own | truth | nil | unix => "a value",
        expression => "an expression",
        unknown => "`?`",
        program | constant => "`const`",
        EOI => "the end of the text",
        p_close => "`]`",
        p_colon => "`:`",
        p_dot | invocation => "`.`",
        p_gets => "`<-`",
        p_gives => "`->`",
        p_open | parameters => "`[`",
        p_same | identical => "`==`",
        fields | locals => "`var`",
        // The rest are named after their keyword.
        keyword => return format!("`{}`", format!("{keyword:?}").trim_start_matches("k_")),
    };
    words.into()
}
