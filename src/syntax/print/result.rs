//! A program's result, such as `Node (Leaf, (1, Leaf))` or `[<fun>]`, from any engine's values.

use crate::memory::{self, Charge};
use crate::syntax::{Cell, Constant, Declared, Ident, Label, Op, Owner, Path, Syntax};
use std::collections::BTreeSet;

/// The outside of a value, with its bindings substituted out and its marks dropped.
pub(crate) enum View<V> {
    Const(Constant),
    /// The operator is one that constructs. A cell has what it holds as its one part.
    Data(Op, Vec<V>),
    Function,
    Package,
    /// A free variable of an open program.
    Free(Ident),
}

enum Task<V> {
    Text(String),
    Value(V),
    /// A constructor's argument, which may need parentheses.
    Argument(V),
    /// What follows an element of a list.
    Tail(V),
    /// The nested pairs of this many arguments of a constructor.
    Arguments(V, usize),
    /// The cell of a mutable field, of which only the contents are written.
    Mutable(V),
    /// The contents of this cell have been written.
    Leave(Cell),
}

/// `None` if the result has more than `most` nodes, or a hundred times as many bytes, or passes the memory limit.
pub(crate) fn result<V: Clone>(
    value: V,
    declared: &Declared,
    most: u64,
    mut view: impl FnMut(&V) -> View<V>,
) -> Option<String> {
    let (mut text, mut tasks, mut nodes) = (String::new(), vec![Task::Value(value)], 0);
    let (mut held, mut open_cells) = (Charge::default(), BTreeSet::new());
    let is_ocaml = declared.syntax == Syntax::Ocaml;
    while let Some(task) = tasks.pop() {
        let value = match &task {
            Task::Value(value) | Task::Argument(value) | Task::Tail(value) => value,
            Task::Arguments(value, _) | Task::Mutable(value) => value,
            Task::Leave(cell) => {
                open_cells.remove(cell);
                continue;
            }
            Task::Text(piece) => {
                // The text is copied as it grows, and again to be written out.
                held.grow(4 * piece.len());
                text += piece;
                continue;
            }
        };
        nodes += 1;
        if nodes > most || text.len() as u64 > 100 * most || memory::is_exhausted() {
            return None;
        }
        let (is_argument, is_tail) = (matches!(task, Task::Argument(_)), matches!(task, Task::Tail(_)));
        let next = match (view(value), task) {
            (View::Data(Op::Nil, _), Task::Tail(_)) => vec![words("]")],
            (View::Data(Op::Cons, parts), _)
                if !is_tail
                    && !declared.free.is_empty()
                    && let Some(parts) = open_list(&parts, &mut view) =>
            {
                let brackets = if is_argument { ["(", " :: ", ")"] } else { ["", " :: ", ""] };
                enclosed(brackets, parts.into_iter().map(|part| (String::new(), Task::Argument(part))))
            }
            (View::Data(Op::Cons, parts), _) => {
                let mut parts = parts.into_iter();
                let opening = words(if is_tail { "; " } else { "[" });
                [Some(opening), parts.next().map(Task::Value), parts.next().map(Task::Tail)]
                    .into_iter()
                    .flatten()
                    .collect()
            }
            // Only an untyped program can end a list otherwise.
            (_, Task::Tail(value)) => vec![words(" | "), Task::Value(value), words("]")],
            (View::Data(Op::Pair, halves), Task::Arguments(_, count)) => {
                let rest = |rest| if count > 2 { Task::Arguments(rest, count - 1) } else { Task::Value(rest) };
                let mut halves = halves.into_iter();
                [halves.next().map(Task::Value), Some(words(", ")), halves.next().map(rest)]
                    .into_iter()
                    .flatten()
                    .collect()
            }
            (View::Const(constant), _) if memory::check_room(4 * constant.length()).is_err() => return None,
            (View::Const(constant), _) if is_argument && constant.is_negative() => {
                vec![Task::Text(format!("({constant})"))]
            }
            (View::Const(constant), _) => vec![Task::Text(constant.written_in(declared.syntax))],
            (View::Function, _) => vec![words("<fun>")],
            (View::Free(ident), _) => vec![words(ident.as_ref())],
            (View::Package, _) => vec![words("<marshalled>")],
            (View::Data(Op::Construct(path, _), _), _) if declared.is_abstract(&path) => vec![words("<abstract>")],
            (View::Data(Op::Construct(path, _), mut parts), _) => constructed(&path, parts.pop(), is_argument),
            (View::Data(Op::Pair, parts), _) => tuple(parts),
            (View::Data(Op::Record(labels), parts), _) if Label::are_of_tuple(&labels) => tuple(parts),
            (View::Data(Op::Record(labels), parts), _) => {
                let mut fields: Vec<_> = labels.iter().zip(parts).collect();
                if !is_ocaml {
                    fields.sort_by_key(|(label, _)| *label);
                }
                let field = |(label, part): (&Label, V)| {
                    (format!("{label} = "), if label.is_mutable() { Task::Mutable(part) } else { Task::Value(part) })
                };
                enclosed(["{", if is_ocaml { "; " } else { ", " }, "}"], fields.into_iter().map(field))
            }
            (View::Data(Op::Channel(name), _), _) => vec![words(name.as_ref())],
            (View::Data(Op::Cell(_), _), _) if !is_ocaml => vec![words("<ref>")],
            (View::Data(Op::Cell(cell), _), _) if !open_cells.insert(cell) => vec![words("<cycle>")],
            (View::Data(Op::Cell(cell), held), task) => {
                let brackets = if let Task::Mutable(_) = task { ["", "", ""] } else { ["{contents = ", "", "}"] };
                let mut tasks = enclosed(brackets, held.into_iter().map(|it| (String::new(), Task::Value(it))));
                tasks.push(Task::Leave(cell));
                tasks
            }
            (View::Data(op, _), _) => vec![words(op.word())],
        };
        tasks.extend(next.into_iter().rev());
    }
    Some(text)
}

/// The elements and then the tail of a list with these two parts, if it ends in a free variable.
fn open_list<V: Clone>(parts: &[V], view: &mut impl FnMut(&V) -> View<V>) -> Option<Vec<V>> {
    let mut all = parts.to_vec();
    loop {
        match view(all.last()?) {
            View::Data(Op::Cons, parts) => _ = all.splice(all.len() - 1.., parts),
            View::Free(_) => return Some(all),
            _ => return None,
        }
    }
}

fn words<V>(words: &str) -> Task<V> {
    Task::Text(words.to_owned())
}

fn constructed<V>(path: &Path, argument: Option<V>, is_argument: bool) -> Vec<Task<V>> {
    let name = format!("{}{}", if let Owner::Plain(plain) = &path.owner { &plain.prefix } else { "" }, path.name);
    let Some(argument) = argument else { return vec![Task::Text(name)] };
    let [open, close] = if is_argument { ["(", ")"] } else { ["", ""] };
    match path.arguments() {
        count @ 2.. => {
            vec![Task::Text(format!("{open}{name} (")), Task::Arguments(argument, count), words(")"), words(close)]
        }
        _ => vec![Task::Text(format!("{open}{name} ")), Task::Argument(argument), words(close)],
    }
}

fn tuple<V>(components: Vec<V>) -> Vec<Task<V>> {
    enclosed(["(", ", ", ")"], components.into_iter().map(|component| (String::new(), Task::Value(component))))
}

/// Each part comes with the text before it.
fn enclosed<V>([open, separator, close]: [&str; 3], parts: impl Iterator<Item = (String, Task<V>)>) -> Vec<Task<V>> {
    let parts = parts.enumerate().flat_map(|(index, (label, part))| {
        [Task::Text(format!("{}{label}", if index == 0 { open } else { separator })), part]
    });
    parts.chain([words(close)]).collect()
}
