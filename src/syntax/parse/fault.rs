//! Syntax errors in the user's words.

use super::Rule;
use super::ocaml::left_out;
use crate::syntax::{Diagnostic, Result, Source, Span, Syntax, abridged};
use pest::Token;
use pest::iterators::Pairs;
use std::sync::Arc;

/// The construct that a missing piece belongs to.
#[derive(Clone, Copy)]
struct Enclosing {
    rule: Rule,
    start: usize,
}

/// Fails at the first place where the grammar recorded an absence.
pub(super) fn first(source: &Arc<Source>, pairs: Pairs<Rule>) -> Result<()> {
    let mut open: Vec<Enclosing> = Vec::new();
    for token in pairs.tokens() {
        let Token::Start { rule, pos } = token else {
            open.pop();
            continue;
        };
        let at = pos.pos();
        if rule == Rule::open_comment {
            let error = Diagnostic::syntax("this comment is never closed")
                .label(&Span::new(source, at..at + 2), "needs a `*)`");
            return Err(error.cut_short(true));
        }
        if let Some(wanted) = wanted(rule) {
            return Err(report(source, rule, wanted, at, open.last().copied()));
        }
        open.push(Enclosing { rule, start: at });
    }
    Ok(())
}

fn wanted(absence: Rule) -> Option<&'static str> {
    Some(match absence {
        Rule::no_argument => "an argument",
        Rule::no_arrow => "`->`",
        Rule::no_capital => "a name that starts with a capital",
        Rule::no_close_brace => "`}`",
        Rule::no_close_quote => "`\"`",
        Rule::no_close_round => "`)`",
        Rule::no_close_square => "`]`",
        Rule::no_colon => "`:` and a type",
        Rule::no_do => "`do`",
        Rule::no_done => "`done`",
        Rule::no_end_word => "`end`",
        Rule::no_rebinding => "an update (`skip` or `x <= e`)",
        Rule::no_structure => "`struct`, or the name of a module",
        Rule::no_to => "`to` or `downto`",
        Rule::no_dot => "`.` after the parameter",
        Rule::no_else => "`else`",
        Rule::no_end => "an operator or the end",
        Rule::no_equals => "`=`",
        Rule::no_expression => "an expression",
        Rule::no_in => "`in`",
        Rule::no_mark => "a mark, such as `M`",
        Rule::no_module => "`module`",
        Rule::no_name => "a name",
        Rule::no_open_brace => "`{`",
        Rule::no_parameter => "a parameter",
        Rule::no_pattern => "a pattern",
        Rule::no_then => "`then`",
        Rule::no_type => "a type",
        Rule::no_update => "an update (`skip`, `x <= e`, `module …` or `replace module …`)",
        Rule::no_version => "a version, as in `M^1`",
        Rule::no_with => "`with`",
        _ => return None,
    })
}

fn report(source: &Arc<Source>, absence: Rule, wanted: &str, at: usize, enclosing: Option<Enclosing>) -> Diagnostic {
    let text = source.text.as_str();
    if text.trim().is_empty() {
        return Diagnostic::syntax(format!("{} is empty: expected {wanted}", source.name));
    }
    // A string that a curly quote was meant to close runs on to the end of its line.
    let opened = enclosing.filter(|_| absence == Rule::no_close_quote).map_or(at, |string| string.start);
    let at = text[opened..at].find(['“', '”']).map_or(at, |offset| opened + offset);
    let found = token_at(text, at);
    let is_ocaml = source.syntax == Syntax::Ocaml;
    if let Some(features) = is_ocaml.then(|| left_out::at_fault(absence, &text[..at], &text[at..])).flatten() {
        return left_out::refusal(features, &Span::new(source, at..at + found.len()));
    }
    if let Some(error) = found.chars().next().and_then(look_alike) {
        return error.at(&Span::new(source, at..at + found.len()));
    }
    let (place, described) = match found {
        "" => (text.trim_end().len().min(at), "the end of the text".to_owned()),
        "\n" => (at, "the end of the line".to_owned()),
        _ => (at, format!("`{}`", abridged(found, 30))),
    };
    let here = Span::new(source, place..place + found.trim_end().len());
    let mut error = match absence {
        Rule::no_end if matches!(found, ")" | "]" | "}") => {
            return Diagnostic::syntax(format!("{described} closes nothing")).at(&here);
        }
        Rule::no_end => {
            Diagnostic::syntax(format!("unexpected {described}")).label(&here, format!("expected {wanted}"))
        }
        _ => Diagnostic::syntax(format!("expected {wanted}, but found {described}"))
            .label(&here, format!("expected {wanted}"))
            .cut_short(found.is_empty()),
    };
    if let Some(Enclosing { rule, start }) = enclosing
        && start < at
        && !matches!(rule, Rule::program | Rule::expression | Rule::lone_term | Rule::lone_update | Rule::declarations)
        && !matches!(rule, Rule::ml_program | Rule::ml_expression | Rule::ml_lone_term | Rule::ml_lone_update)
        && !matches!(rule, Rule::recursive | Rule::ml_pattern | Rule::lone_free | Rule::ml_lone_free)
    {
        let opener = token_at(text, start);
        error = error
            .label(&Span::new(source, start..start + opener.len()), format!("for this `{}`", abridged(opener, 30)));
    }
    let before = text[..at].trim_end();
    match if is_ocaml { ocaml_hint(absence, found) } else { hint(absence, before, found) } {
        Some(hint) => error.help(hint),
        None => error,
    }
}

const CONS: &str = "to put an element before a list, write `::`";

fn ocaml_hint(absence: Rule, found: &str) -> Option<String> {
    let is_word = found.starts_with(char::is_lowercase);
    Some(match (absence, found) {
        (Rule::no_name | Rule::no_parameter | Rule::no_pattern, _) if is_word => format!("`{found}` is a keyword"),
        (Rule::no_name, _) if found.starts_with(char::is_uppercase) => {
            "this name starts with a lower-case letter".into()
        }
        (_, "fun" | "function" | "if" | "match" | "try") => format!("as an argument, `{found} …` goes in parentheses"),
        (Rule::no_in, _) if found.is_empty() || matches!(found, "let" | "type" | ";") => {
            "a `let` inside an expression needs `in`; and after a `;`, even one at the margin is inside".into()
        }
        (Rule::no_end, "in") => {
            "this `in` belongs to no `let`; a `let` after another definition needs `;;` first".into()
        }
        (Rule::no_expression, "\\" | "λ") => "a function is written `fun x -> e`".into(),
        (Rule::no_close_square | Rule::no_close_brace, ",") => "these are separated by `;`".into(),
        (Rule::no_rebinding, "module" | "replace") => "only a `.calc` program has versioned modules".into(),
        (_, ":") => CONS.into(),
        _ => return None,
    })
}

fn hint(absence: Rule, before: &str, found: &str) -> Option<String> {
    let starts_form =
        matches!(found, "fun" | "\\" | "λ" | "if" | "match" | "try" | "fst" | "snd" | "not" | "ref" | "raise");
    let is_word = found.starts_with(char::is_lowercase);
    Some(match absence {
        Rule::no_name | Rule::no_parameter | Rule::no_pattern if is_word => format!("`{found}` is a keyword"),
        Rule::no_name if found.starts_with(char::is_uppercase) => {
            "this name starts with a lower-case letter or `_`".to_owned()
        }
        Rule::no_expression if found == "=" && before.ends_with('/') => "inequality is written `<>`".to_owned(),
        Rule::no_expression if found == ">" && before.ends_with('=') => "an arrow is written `->`".to_owned(),
        Rule::no_expression if found == "=" => "equality is written `=`".to_owned(),
        Rule::no_argument if found == "=" => "inequality is written `<>`".to_owned(),
        Rule::no_else => "every `if` has an `else`; write `else ()` for nothing".to_owned(),
        _ if matches!(found, "fst" | "snd" | "not") => {
            format!("`{found}` is no function: write `({found} x)` as an argument, or `(fun x -> {found} x)` for one")
        }
        _ if starts_form => format!("as an argument, `{found} …` goes in parentheses"),
        Rule::no_end | Rule::no_in if found == "," => "a pair needs its parentheses: `(a, b)`".to_owned(),
        Rule::no_close_square if found == "," => "the elements of a list are separated by `;`".to_owned(),
        Rule::no_close_brace if found == "=" || found == "type" => "fields are separated by `,`".to_owned(),
        Rule::no_dot if before.contains(':') && before.contains("->") => {
            "a type takes in every `->` after it, so write `λx : T. e`, or `fun (x : T) -> e`".to_owned()
        }
        Rule::no_end | Rule::no_close_round if found == "|" => "threads are written `t1: e | t2: e`".to_owned(),
        _ if found == "!" => "write `send c m`, or put the message in brackets: `c!(m)`".to_owned(),
        _ if found == ":" && absence != Rule::no_expression => CONS.to_owned(),
        _ if found == "^" => "strings are joined by `++`".to_owned(),
        _ if found == "." => "numbers are integers, and a field's dot has no space around it".to_owned(),
        Rule::no_expression if matches!(found, "type" | "exception" | "module" | "channel") => {
            "declarations come first, before any `let`".to_owned()
        }
        _ => return None,
    })
}

/// The word, or else the character, that starts at `at`.
fn token_at(text: &str, at: usize) -> &str {
    let rest = text.get(at..).unwrap_or("");
    let in_word = |c: char| (c.is_alphanumeric() && c != 'λ') || c == '_' || c == '\'';
    match rest.find(|c| !in_word(c)).unwrap_or(rest.len()) {
        0 => &rest[..rest.chars().next().map_or(0, char::len_utf8)],
        length => &rest[..length],
    }
}

/// Characters that word processors and PDFs put in place of the ones typed.
fn look_alike(c: char) -> Option<Diagnostic> {
    let meant = match c {
        '“' | '”' | '„' | '«' | '»' | '″' => "`\"`".to_owned(),
        '‘' | '’' | '′' | '´' => "`'`".to_owned(),
        '‐' | '‑' | '‒' | '–' | '—' => "`-`, or `--` for a comment".to_owned(),
        '∗' | '·' | '⋅' => "`*`".to_owned(),
        '÷' | '∕' | '⁄' => "`/`".to_owned(),
        '⇒' | '⟶' | '↦' => "`->`".to_owned(),
        '∣' | '¦' => "`|`".to_owned(),
        'ˆ' => "`^`".to_owned(),
        '\u{ff01}'..='\u{ff5e}' => format!("`{}`", char::from_u32(u32::from(c) - 0xfee0)?),
        _ if c == '\n' || c.is_ascii_graphic() || c.is_alphanumeric() || "→⇐×≤≥≠−".contains(c) => {
            return None;
        }
        _ => {
            return Some(
                Diagnostic::syntax(format!("unexpected character `{c}` (U+{:04X})", u32::from(c))).help("remove it"),
            );
        }
    };
    Some(
        Diagnostic::syntax(format!("unexpected character `{c}` (U+{:04X})", u32::from(c)))
            .help(format!("write {meant}")),
    )
}
