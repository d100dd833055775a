//! Structural comparison, of any engine's values.

use crate::memory::{self, Exhausted, Table};
use crate::syntax::print::View;
use crate::syntax::{Constant, Declared, Label, Op, Path};
use std::cmp::Ordering;

/// After this many pairs, each pair of objects is compared only once. So sharing costs nothing, and a cycle ends.
const UNREMEMBERED_PAIRS: usize = 1 << 10;

/// Tells an object from any other while a comparison lasts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Object {
    At(usize),
    Cell(usize),
}

pub(crate) enum Incomparable {
    /// A function or a package was reached.
    Function,
    /// Only in an untyped program.
    Mismatch,
    /// Whether two equal values are one object depends on how a compiler shares them.
    Sharing,
    Memory(Exhausted),
}

/// Gives the outside of a value, and the object that it is if it has parts.
pub(crate) trait Viewer<V>: FnMut(&V) -> (View<V>, Option<Object>) {}

impl<V, F: FnMut(&V) -> (View<V>, Option<Object>)> Viewer<V> for F {}

/// Left to right, as far as the first difference. A cell stands for what it holds.
pub(crate) fn order<V>(
    left: V,
    right: V,
    declared: &Declared,
    mut view: impl Viewer<V>,
) -> Result<Ordering, Incomparable> {
    let (mut pending, mut met, mut pairs) = (vec![(left, right)], Table::default(), 0);
    while let Some((left, right)) = pending.pop() {
        let ((left, a), (right, b)) = (view(&left), view(&right));
        pairs += 1;
        if pairs > UNREMEMBERED_PAIRS && a.zip(b).is_some_and(|objects| !met.insert(objects, ())) {
            continue;
        }
        memory::check().map_err(Incomparable::Memory)?;
        let outsides = match (left, right) {
            (View::Const(a), View::Const(b)) => of_constants(&a, &b).ok_or(Incomparable::Mismatch)?,
            (View::Data(a, these), View::Data(b, those)) => {
                let outsides = of_outsides(&a, &b, declared).ok_or(Incomparable::Mismatch)?;
                let (these, those) =
                    if same_labels(&a, &b) { (these, those) } else { (by_label(&a, these), by_label(&b, those)) };
                pending.extend(these.into_iter().zip(those).rev());
                outsides
            }
            (View::Function | View::Package, _) | (_, View::Function | View::Package) => {
                return Err(Incomparable::Function);
            }
            _ => return Err(Incomparable::Mismatch),
        };
        if outsides.is_ne() {
            return Ok(outsides);
        }
    }
    Ok(Ordering::Equal)
}

/// OCaml's `==`, wherever its manual says what that gives.
pub(crate) fn same<V: Clone>(
    left: V,
    right: V,
    declared: &Declared,
    mut view: impl Viewer<V>,
) -> Result<bool, Incomparable> {
    let mut has_identity = |value: &V| match view(value).0 {
        View::Const(constant) => !matches!(constant, Constant::Text(_)),
        View::Data(Op::Record(labels), _) => labels.iter().any(Label::is_mutable),
        View::Data(op, parts) => parts.is_empty() || matches!(op, Op::Cell(_)),
        View::Function | View::Package | View::Free(_) => false,
    };
    let is_decided = has_identity(&left);
    // Each cell counts as a constant of its own.
    let by_cell = |value: &V| match view(value) {
        (View::Data(Op::Cell(cell), _), _) => (View::Const(Constant::Int(cell.0 as i64)), None),
        (View::Function | View::Package, _) => (View::Const(Constant::Unit), None),
        other => other,
    };
    match order(left, right, declared, by_cell)?.is_eq() {
        true if !is_decided => Err(Incomparable::Sharing),
        is_equal => Ok(is_equal),
    }
}

pub(crate) fn of_constants(left: &Constant, right: &Constant) -> Option<Ordering> {
    match (left, right) {
        (Constant::Int(a), Constant::Int(b)) => Some(a.cmp(b)),
        (Constant::Unit, Constant::Unit) => Some(Ordering::Equal),
        (Constant::Bool(a), Constant::Bool(b)) => Some(a.cmp(b)),
        (Constant::Char(a), Constant::Char(b)) => Some(a.cmp(b)),
        (Constant::Text(a), Constant::Text(b)) => Some(a.cmp(b)),
        _ => Some(left.to_big()?.cmp(&right.to_big()?)),
    }
}

pub(crate) fn of_outsides(left: &Op, right: &Op, declared: &Declared) -> Option<Ordering> {
    match (left, right) {
        (Op::Pair, Op::Pair) | (Op::Cell(_), Op::Cell(_)) => Some(Ordering::Equal),
        (Op::Record(a), Op::Record(b)) => {
            (a.len() == b.len() && a.iter().all(|it| b.contains(it))).then_some(Ordering::Equal)
        }
        (Op::Nil | Op::Cons, Op::Nil | Op::Cons) => Some((*left == Op::Cons).cmp(&(*right == Op::Cons))),
        (Op::Channel(a), Op::Channel(b)) => Some(a.cmp(b)),
        (Op::Construct(a, _), Op::Construct(b, _)) if a == b => Some(Ordering::Equal),
        (Op::Construct(a, _), Op::Construct(b, _)) => {
            Some(rank(a, declared).cmp(&rank(b, declared)).then_with(|| a.cmp(b)))
        }
        _ => None,
    }
}

/// Constructors without an argument come first, and otherwise they go in the order declared.
fn rank(constructor: &Path, declared: &Declared) -> Option<(bool, usize)> {
    let variant = declared.constructors.get(constructor)?;
    let place = variant.of.as_ref()?.constructors().iter().position(|it| it.path == *constructor)?;
    Some((variant.constructor.argument.is_some(), place))
}

pub(crate) fn same_labels(left: &Op, right: &Op) -> bool {
    !matches!((left, right), (Op::Record(a), Op::Record(b)) if a != b)
}

/// The fields of a record that is not declared may be written in any order.
pub(crate) fn by_label<V>(op: &Op, parts: Vec<V>) -> Vec<V> {
    let Op::Record(labels) = op else { return parts };
    let mut fields: Vec<(&Label, V)> = labels.iter().zip(parts).collect();
    fields.sort_by_key(|(label, _)| *label);
    fields.into_iter().map(|(_, part)| part).collect()
}
