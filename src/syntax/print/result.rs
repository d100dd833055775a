//! A program's result, such as `Node (Leaf, (1, Leaf))` or `[<fun>]`, from any engine's values.

use crate::memory::{self, Charge};
use crate::syntax::{Constant, Declared, Op};

/// The outside of a value, with its bindings substituted out and its marks dropped.
pub(crate) enum View<V> {
    Const(Constant),
    /// The operator is one that constructs.
    Data(Op, Vec<V>),
    Function,
    Package,
}

enum Task<V> {
    Text(String),
    Value(V),
    /// A constructor's argument, which may need parentheses.
    Argument(V),
    /// What follows an element of a list.
    Tail(V),
}

/// `None` if the result has more than `most` nodes, or a hundred times as many bytes, or passes the memory limit.
pub(crate) fn result<V>(
    value: V,
    declared: &Declared,
    most: u64,
    mut view: impl FnMut(&V) -> View<V>,
) -> Option<String> {
    let (mut text, mut tasks, mut nodes) = (String::new(), vec![Task::Value(value)], 0);
    let mut held = Charge::default();
    while let Some(task) = tasks.pop() {
        let (Task::Value(value) | Task::Argument(value) | Task::Tail(value)) = &task else {
            if let Task::Text(piece) = task {
                // The text is copied as it grows, and again to be written out.
                held.grow(4 * piece.len());
                text += &piece;
            }
            continue;
        };
        nodes += 1;
        if nodes > most || text.len() as u64 > 100 * most || memory::is_exhausted() {
            return None;
        }
        let (is_argument, is_tail) = (matches!(task, Task::Argument(_)), matches!(task, Task::Tail(_)));
        let words = |words: &str| Task::Text(words.to_owned());
        let next = match view(value) {
            View::Data(Op::Nil, _) if is_tail => vec![words("]")],
            View::Data(Op::Cons, parts) => {
                let mut parts = parts.into_iter();
                let opening = words(if is_tail { "; " } else { "[" });
                [Some(opening), parts.next().map(Task::Value), parts.next().map(Task::Tail)]
                    .into_iter()
                    .flatten()
                    .collect()
            }
            // Only an untyped program can end a list otherwise.
            _ if is_tail => match task {
                Task::Tail(value) => vec![words(" | "), Task::Value(value), words("]")],
                _ => Vec::new(),
            },
            View::Const(constant) if memory::check_room(4 * constant.length()).is_err() => return None,
            View::Const(constant) if is_argument && constant.is_negative() => vec![Task::Text(format!("({constant})"))],
            View::Const(constant) => vec![Task::Text(constant.to_string())],
            View::Function => vec![words("<fun>")],
            View::Package => vec![words("<marshalled>")],
            View::Data(Op::Construct(path, _), _) if declared.is_abstract(&path) => vec![words("<abstract>")],
            View::Data(Op::Construct(path, _), mut parts) => match parts.pop() {
                None => vec![words(path.name.as_ref())],
                Some(part) if is_argument => {
                    vec![Task::Text(format!("({} ", path.name)), Task::Argument(part), words(")")]
                }
                Some(part) => vec![Task::Text(format!("{} ", path.name)), Task::Argument(part)],
            },
            View::Data(Op::Pair, parts) => enclosed("(", parts.into_iter().map(|part| (String::new(), part)), ")"),
            View::Data(Op::Record(labels), parts) => {
                let mut fields: Vec<_> = labels.iter().zip(parts).collect();
                fields.sort_by_key(|(label, _)| *label);
                enclosed("{", fields.into_iter().map(|(label, part)| (format!("{label} = "), part)), "}")
            }
            View::Data(Op::Channel(name), _) => vec![words(name.as_ref())],
            View::Data(Op::Cell(_), _) => vec![words("<ref>")],
            View::Data(op, _) => vec![words(op.word())],
        };
        tasks.extend(next.into_iter().rev());
    }
    Some(text)
}

fn enclosed<V>(open: &str, parts: impl Iterator<Item = (String, V)>, close: &str) -> Vec<Task<V>> {
    let parts = parts.enumerate().flat_map(|(index, (label, part))| {
        [Task::Text(format!("{}{label}", if index == 0 { open } else { ", " })), Task::Value(part)]
    });
    parts.chain([Task::Text(close.to_owned())]).collect()
}
