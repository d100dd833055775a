//! The calls that have yet to return, so that a run which reaches its limit can say what it was stuck in.

use crate::engine::{Focus, Redex, Thread, Value};
use crate::extension::World;
use crate::syntax::{Declared, Kind, Op, Span, Term, counted};

/// Fewer calls than this are not worth a remark.
const FEWEST_CALLS: u64 = 5;

/// Those of one thread, outermost first.
#[derive(Clone, Default)]
pub(super) struct OpenCalls(Vec<Calls>);

/// The calls of one function at one depth of the context, as in a loop.
#[derive(Clone)]
struct Calls {
    function: Span,
    depth: usize,
    count: u64,
}

impl OpenCalls {
    /// Call this before each step of the thread.
    pub fn notice(&mut self, thread: &mut Thread, world: &World) {
        let contracts = matches!(thread.refocus(world), Some(Redex::Form));
        let lowest = thread.take_lowest_depth();
        while self.0.pop_if(|calls| calls.depth > lowest).is_some() {}
        let (Some(function), depth) = (called(thread).filter(|_| contracts), thread.frames().len()) else { return };
        let mut at_depth = self.0.iter_mut().rev().take_while(|calls| calls.depth == depth);
        match at_depth.find(|calls| is_same_place(&calls.function, function)) {
            Some(calls) => calls.count += 1,
            None => self.0.push(Calls { function: function.clone(), depth, count: 1 }),
        }
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(self.0.as_slice())
    }

    /// The function with the most of them, and how many.
    pub fn commonest(&self) -> Option<(&Span, u64)> {
        let mut totals: Vec<(&Span, u64)> = Vec::new();
        for Calls { function, count, .. } in &self.0 {
            match totals.iter_mut().find(|(known, _)| is_same_place(known, function)) {
                Some((_, total)) => *total += count,
                None => totals.push((function, *count)),
            }
        }
        // Of those that call each other, the first to be called is named.
        totals.into_iter().rev().max_by_key(|(_, total)| *total).filter(|(_, total)| *total >= FEWEST_CALLS)
    }
}

fn called(thread: &Thread) -> Option<&Span> {
    let Focus::Form(ready) = thread.focus() else { return None };
    let (Op::Apply, [function, _]) = (&ready.form.op, thread.operands(ready)) else { return None };
    match function.bare() {
        Value::Function(code, _) => Some(&code.span),
        Value::Unrolled(binding) => Some(&binding.member()?.function().span),
        _ => None,
    }
}

fn is_same_place(a: &Span, b: &Span) -> bool {
    a.range() == b.range() && a.source().map(std::sync::Arc::as_ptr) == b.source().map(std::sync::Arc::as_ptr)
}

/// `terms` are those of the program and its updates.
pub(super) fn remark(function: &Span, calls: u64, terms: &[Term], declared: &Declared) -> String {
    let defines = |value: &Term| {
        let curried = |term: &&'_ Term| matches!(term.kind(), Kind::Lambda { .. });
        let mut lambdas = std::iter::successors(Some(value), |term| Some(term.children().first()?.term));
        lambdas.by_ref().take_while(curried).any(|lambda| is_same_place(lambda.span(), function))
    };
    let fields = || declared.modules.values().flat_map(|module| module.fields.iter().map(move |field| (module, field)));
    let field = fields().find(|(_, field)| defines(&field.value));
    let mut subterms = terms.iter().chain(fields().map(|(_, field)| &field.value)).flat_map(Term::subterms);
    let name = field.map(|(module, field)| module.id.path(&field.name).to_string()).or_else(|| {
        let mut definitions = subterms.by_ref().flat_map(Term::definitions);
        definitions.find(|(_, bound)| defines(bound)).map(|(binder, _)| binder.name.ident.to_string())
    });
    let line = function.line().map_or(String::new(), |line| format!(" (line {line})"));
    let name = name.map_or_else(|| "a function".to_owned(), |name| format!("`{name}`"));
    format!("{name}{line} keeps calling itself: {} of it have not returned", counted(calls, "call"))
}
