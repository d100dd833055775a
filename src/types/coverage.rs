//! Warns of a `match` that misses a case, and of an arm that cannot be reached.
//!
//! Both ask whether some value fits one row of patterns and none of some others, by the method of Maranget,
//! *Warnings for pattern matching*.

use crate::syntax::{
    Arm, Constant, Declared, Diagnostic, Form, Kind, Label, Op, Pattern, PatternKind, Span, Sugar, Term, deep, print,
};
use std::collections::BTreeSet;

/// The question is exponential at worst, so the work on one `match` is bounded.
const BUDGET: usize = 2_000_000;

pub(crate) fn warnings(term: &Term, declared: &Declared) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for term in declared.runnable(term).subterms() {
        if let Kind::Form(form @ Form { op: Op::Match | Op::Try, .. }) = term.kind()
            && (Search { declared, work: 0 }).check(form, term.span(), &mut warnings).is_err()
        {
            warnings
                .push(Diagnostic::warning("these patterns are too many to check for missing cases").at(term.span()));
        }
    }
    warnings
}

/// Whether every value is known to fit one of the patterns.
pub(crate) fn is_exhaustive<'a>(patterns: impl Iterator<Item = &'a Pattern>, declared: &Declared) -> bool {
    let rows: Vec<Row> = patterns.map(|pattern| vec![Some(pattern)]).collect();
    matches!(Search { declared, work: 0 }.example(&rows, vec![None]), Ok(None))
}

/// Patterns for several values, the first last. `None` is `_`.
type Row<'a> = Vec<Option<&'a Pattern>>;

/// The outside of a value.
#[derive(Clone, PartialEq)]
enum Outside {
    Const(Constant),
    Data(Op, usize),
}

struct TooHard;

struct Search<'a> {
    declared: &'a Declared,
    work: usize,
}

impl Search<'_> {
    fn check<'p>(&mut self, form: &'p Form, span: &Span, warnings: &mut Vec<Diagnostic>) -> Result<(), TooHard> {
        // An arm whose guard can fail takes nothing for sure.
        let sure =
            |arms: &'p [Arm]| arms.iter().filter(|arm| !arm.is_guarded()).map(|arm| vec![Some(&arm.pattern)]).collect();
        let (rows, syntax): (Vec<Row>, _) = (sure(&form.arms), Some(self.declared.syntax));
        let is_of_outcome = form.operands.first().is_some_and(|subject| subject.span().sugar() == Some(Sugar::Outcome));
        if form.op == Op::Match
            && let Some(missed) = self.example(&rows, vec![None])?.and_then(|mut values| values.pop())
        {
            let missed = missed.children().first().filter(|_| is_of_outcome).unwrap_or(&missed);
            let message = format!("this match misses a case, for example `{}`", print::pattern(missed, syntax));
            warnings
                .push(Diagnostic::warning(message).at(span).note("a value that fits no arm raises `Match_failure`"));
        }
        let mut before = 0;
        for arm in &form.arms {
            let is_written = arm.pattern.parts().all(|part| part.span().sugar() != Some(Sugar::Reraise));
            if before > 0 && is_written && self.example(&rows[..before], vec![Some(&arm.pattern)])?.is_none() {
                let warning = Diagnostic::warning("this arm cannot be reached");
                warnings.push(warning.label(arm.pattern.span(), "the arms before it take all that it fits"));
            }
            before += usize::from(!arm.is_guarded());
        }
        Ok(())
    }

    /// Values, the first last, that fit `wanted` and none of `rows`.
    fn example(&mut self, rows: &[Row], mut wanted: Row) -> Result<Option<Vec<Pattern>>, TooHard> {
        self.work += 1 + rows.len() * wanted.len();
        if self.work > BUDGET {
            return Err(TooHard);
        }
        if rows.is_empty() {
            return Ok(Some(vec![any(); wanted.len()]));
        }
        let Some(&first) = wanted.last() else { return Ok(None) };
        if first.is_some_and(is_compound) {
            for alternative in alternatives(&wanted) {
                if let found @ Some(_) = deep(|| self.example(rows, alternative))? {
                    return Ok(found);
                }
            }
            return Ok(None);
        } else if rows.iter().any(|row| row.last().copied().flatten().is_some_and(is_compound)) {
            return deep(|| self.example(&rows.iter().flat_map(alternatives).collect::<Vec<_>>(), wanted));
        }
        let column: Vec<&Pattern> = rows.iter().filter_map(|row| *row.last()?).chain(first).collect();
        let used: Vec<Outside> = column.iter().flat_map(|pattern| outsides(pattern)).collect();
        let mut candidates = self.alternatives(&used);
        if let Some(PatternKind::Range(_)) = first.map(Pattern::kind) {
            candidates = first.map(outsides).unwrap_or_default();
        } else if let Some(only) =
            first.and_then(outside).filter(|only| !matches!(only, Outside::Data(Op::Record(_), _)))
        {
            candidates = vec![only];
        } else if candidates.is_empty() || candidates.iter().any(|candidate| !is_among(candidate, &used)) {
            let missing = candidates.into_iter().find(|candidate| !is_among(candidate, &used));
            let general =
                rows.iter().filter_map(|row| row.split_last()).filter(|(first, _)| first.and_then(outside).is_none());
            let general: Vec<Row> = general.map(|(_, rest)| rest.to_vec()).collect();
            wanted.pop();
            return Ok(deep(|| self.example(&general, wanted))?.map(|mut values| {
                values.push(missing.map_or_else(any, |missing| build(&missing, &mut vec![any(); missing.arity()])));
                values
            }));
        }
        for candidate in candidates {
            let rows: Vec<Row> = rows.iter().filter_map(|row| open(row, &candidate)).collect();
            if let Some(wanted) = open(&wanted, &candidate)
                && let Some(mut values) = deep(|| self.example(&rows, wanted))?
            {
                let whole = build(&candidate, &mut values);
                values.push(whole);
                return Ok(Some(values));
            }
        }
        Ok(None)
    }

    /// Every outside of the type in use; for an endless type, just one that is not used.
    fn alternatives(&self, used: &[Outside]) -> Vec<Outside> {
        let unused = |make: &dyn Fn(usize) -> Constant| {
            let taken = used
                .iter()
                .filter_map(|outside| if let Outside::Const(constant) = outside { Some(constant) } else { None });
            let taken: std::collections::HashSet<&Constant> = taken.collect();
            (0..).map(make).filter(|constant| !taken.contains(constant)).take(1).map(Outside::Const).collect()
        };
        match used.first() {
            None => Vec::new(),
            Some(Outside::Const(Constant::Bool(_))) => {
                [true, false].map(|truth| Outside::Const(Constant::Bool(truth))).into()
            }
            Some(Outside::Const(Constant::Int(_) | Constant::Big(_))) => unused(&|number| Constant::Int(number as i64)),
            Some(Outside::Const(Constant::Char(_))) => {
                (0..=u8::MAX).map(|byte| Outside::Const(Constant::Char(byte.wrapping_add(b'a')))).collect()
            }
            Some(Outside::Const(Constant::Text(_))) => unused(&|length| Constant::text("a".repeat(length))),
            Some(Outside::Data(Op::Nil | Op::Cons, _)) => vec![Outside::Data(Op::Nil, 0), Outside::Data(Op::Cons, 2)],
            Some(Outside::Data(Op::Construct(path, _), _)) => {
                let data = self.declared.constructors.get(path).and_then(|variant| variant.of.as_ref());
                (data.iter().flat_map(|data| data.constructors()))
                    .map(|each| {
                        Outside::Data(Op::Construct(each.path.clone(), None), usize::from(each.argument.is_some()))
                    })
                    .collect()
            }
            Some(Outside::Data(Op::Record(_), _)) => {
                let labels: BTreeSet<&Label> = used.iter().flat_map(Outside::labels).collect();
                vec![Outside::Data(Op::Record(labels.iter().copied().cloned().collect()), labels.len())]
            }
            Some(only) => vec![only.clone()],
        }
    }
}

impl Outside {
    fn arity(&self) -> usize {
        if let Outside::Data(_, arity) = self { *arity } else { 0 }
    }

    fn labels(&self) -> &[Label] {
        if let Outside::Data(Op::Record(labels), _) = self { labels } else { &[] }
    }
}

fn is_among(candidate: &Outside, used: &[Outside]) -> bool {
    !candidate.labels().is_empty() || used.contains(candidate)
}

fn any() -> Pattern {
    Pattern::new(PatternKind::Any, Span::default())
}

fn outside(pattern: &Pattern) -> Option<Outside> {
    match pattern.kind() {
        PatternKind::Any | PatternKind::Bind(_) | PatternKind::As(..) | PatternKind::Or(_) => None,
        PatternKind::Range(range) => Some(Outside::Const(Constant::Char(*range.start()))),
        PatternKind::Const(constant) => Some(Outside::Const(constant.clone())),
        PatternKind::Data(op, parts) => Some(Outside::Data(op.clone(), parts.len())),
    }
}

fn outsides(pattern: &Pattern) -> Vec<Outside> {
    match pattern.kind() {
        PatternKind::Range(range) => range.clone().map(|byte| Outside::Const(Constant::Char(byte))).collect(),
        _ => Vec::from_iter(outside(pattern)),
    }
}

fn is_compound(pattern: &Pattern) -> bool {
    matches!(pattern.kind(), PatternKind::As(..) | PatternKind::Or(_))
}

/// The rows that together fit what this one does, and have no `as` or `|` outermost in their first patterns.
fn alternatives<'a>(row: &Row<'a>) -> Vec<Row<'a>> {
    let Some((Some(first), rest)) = row.split_last() else { return vec![row.clone()] };
    let (mut rows, mut pending) = (Vec::new(), vec![*first]);
    while let Some(pattern) = pending.pop() {
        match is_compound(pattern) {
            true => pending.extend(pattern.children()),
            false => rows.push([rest, &[Some(pattern)]].concat()),
        }
    }
    rows
}

/// The row for the parts of a first value that looks like `candidate`, unless the row refuses such a value.
fn open<'a>(row: &Row<'a>, candidate: &Outside) -> Option<Row<'a>> {
    let (first, rest) = row.split_last()?;
    let parts: Row = match first.map(Pattern::kind) {
        None | Some(PatternKind::Any | PatternKind::Bind(_)) => vec![None; candidate.arity()],
        Some(PatternKind::Data(Op::Record(own), parts)) => {
            candidate.labels().iter().map(|label| parts.get(own.iter().position(|own| own == label)?)).collect()
        }
        Some(PatternKind::Range(range)) if matches!(candidate, Outside::Const(Constant::Char(it)) if range.contains(it)) => {
            Vec::new()
        }
        _ if first.and_then(outside).as_ref() != Some(candidate) => return None,
        _ => first.iter().flat_map(|first| first.children()).map(Some).collect(),
    };
    Some(rest.iter().copied().chain(parts.into_iter().rev()).collect())
}

/// Takes its parts off the end of `values`.
fn build(outside: &Outside, values: &mut Vec<Pattern>) -> Pattern {
    let kind = match outside {
        Outside::Const(constant) => PatternKind::Const(constant.clone()),
        Outside::Data(op, arity) => PatternKind::Data(op.clone(), (0..*arity).filter_map(|_| values.pop()).collect()),
    };
    Pattern::new(kind, Span::default())
}
