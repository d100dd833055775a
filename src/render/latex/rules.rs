//! A calculus's table: its grammar, then each rule with its conditions and its reason.

use super::escape;
use super::notation::{math, prose};
use crate::calculi::{Calculus, ErrorText, RuleText};

const MACROS: &str = r"\providecommand\calcitem[3]{{\raggedright\leftskip=#1\noindent\llap{\makebox[#1][l]{#2}}#3\par}}%
\providecommand\calcproduction[3]{\calcitem{5em}{\makebox[2.5em][r]{$#1$}\makebox[2.5em]{$#2$}}{#3}}%
\providecommand\calcentry[2]{\calcitem{8em}{\calcrule{#1}}{#2}}%
";

pub(crate) fn rules(calculi: &[Calculus]) -> String {
    let mut body = super::defining(MACROS);
    for calculus in calculi {
        body += &format!("\\bigbreak{{\\large\\bfseries {}\\par}}\\nobreak\\medskip\n", escape::text(&calculus.title));
        body.extend(calculus.grammar.lines().filter(|line| !line.trim().is_empty()).map(production));
        body.extend(calculus.legend.iter().map(|it| format!("\\calcitem{{5em}}{{}}{{\\small {}}}\n", prose(it))));
        body.extend(calculus.rules.iter().map(rule).chain(calculus.errors.iter().map(error)));
    }
    body
}

/// `u ::= n | z   a comment`, or a line that goes on from the last with `|`.
fn production(line: &str) -> String {
    let (name, sign, rest) = match (line.split_once("::="), line.trim_start().strip_prefix('|')) {
        (Some((name, rest)), None) => (name.trim(), "::=", rest),
        (_, Some(rest)) => ("", "|", rest),
        (None, None) => ("", "", line),
    };
    let (forms, comment) = rest.trim().split_once("  ").unwrap_or((rest.trim(), ""));
    let comment = match comment.trim() {
        "" => String::new(),
        words => format!("\\qquad{{\\small({})}}", prose(words)),
    };
    let forms: Vec<String> = forms.split(" | ").map(|form| format!("{{{}}}", math(form))).collect();
    format!("\\calcproduction{{{}}}{{{sign}}}{{${}${comment}}}\n", math(name), forms.join("\\;\\mid\\;"))
}

fn rule(rule: &RuleText) -> String {
    let scope = match rule.strategies.as_slice() {
        [] => String::new(),
        names => format!("\\qquad\\mbox{{\\small\\itshape({} time)}}", escape::text(&names.join(" and "))),
    };
    let (name, from, to) = (escape::text(&rule.name), math(&rule.from), math(&rule.to));
    format!("\\medbreak\\calcentry{{{name}}}{{${from}\\ \\ \\longrightarrow\\ \\ {to}${scope}}}\n")
        + &below(&rule.when, &rule.reason)
}

fn error(error: &ErrorText) -> String {
    let term = error.term.as_ref().map_or(String::new(), |term| format!("${}$\\qquad", math(term)));
    let name = escape::text(&error.name);
    format!("\\medbreak\\calcentry{{{name}}}{{{term}{{\\small error}}}}\n") + &below(&error.when, &error.reason)
}

fn below(conditions: &[String], reason: &str) -> String {
    let line = |text: String| format!("\\nobreak\\calcentry{{}}{{\\small{text}}}\n");
    let conditions: Vec<String> = conditions.iter().map(|condition| prose(condition)).collect();
    let conditions = (!conditions.is_empty()).then(|| line(format!(" where {}", conditions.join("; "))));
    conditions.unwrap_or_default() + &line(format!("\\slshape {}", prose(reason)))
}
