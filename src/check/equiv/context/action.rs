//! What a context does with the values that it has: call, read, write, take apart, unmarshal, or show them.

use super::super::expression::{Expr, patterns};
use super::choices::{LIKELY, UNLIKELY};
use super::writer::Writer;
use crate::syntax::{Head, Shape, Type};

const MOST_ACTIONS: usize = 40;
/// How often the plainest context takes apart what it has just got, calls aside. A stream has no end.
const MOST_UNASKED: usize = 3;

/// A way to use a value of some type.
#[derive(Clone)]
enum Use {
    Call(Type, Type),
    Read(Type),
    Write(Type),
    /// The mutable field with this label.
    Assign(String, Type),
    /// By a pattern that binds `_x`.
    Select(String, Type),
    Open(Type),
    /// As an argument of a module's function, which is the only way to look at an abstract value.
    Pass(Expr, usize),
    /// Within a callback, whose arguments nobody else sees.
    Show,
}

#[derive(Clone, Copy)]
enum Next {
    Finish,
    /// The first use of what was got last.
    GoOn,
    UseAny,
    PrintCall,
    Mark,
    Update,
    ReadCallersBinder,
}

impl Writer<'_> {
    /// Acts until it chooses to stop, and gives what it got last. In a callback, the plainest is to stop at once.
    pub(super) fn act_on(&mut self, mut last: Expr) -> Expr {
        let (in_callback, vocabulary, mut unasked) = (self.nesting > 0, self.vocabulary, 0);
        for _ in 0..MOST_ACTIONS {
            let onward = self.uses(&vocabulary.declared.components(&last)).into_iter().next();
            let onward =
                onward.filter(|(_, how)| !in_callback && (unasked < MOST_UNASKED || matches!(how, Use::Call(..))));
            let all = if vocabulary.is_stateless && !in_callback {
                self.uses(&vocabulary.declared.components(&last))
            } else {
                self.uses(&self.scope)
            };
            let may_rebind = vocabulary.rebinding && self.prelude.is_some();
            let others = [
                (Next::Finish, LIKELY, onward.is_some()),
                (Next::UseAny, LIKELY, all.len() > usize::from(onward.is_some())),
                (Next::PrintCall, LIKELY, in_callback),
                (Next::Mark, LIKELY, vocabulary.marshals),
                (Next::Update, LIKELY, may_rebind && (in_callback || !vocabulary.declared.modules.is_empty())),
                (Next::ReadCallersBinder, LIKELY, may_rebind && in_callback),
            ];
            match self.choices.pick(if onward.is_some() { Next::GoOn } else { Next::Finish }, &others) {
                Next::Finish => break,
                Next::GoOn => {
                    unasked += usize::from(!matches!(onward, Some((_, Use::Call(..)))));
                    last = onward.and_then(|(expr, how)| self.perform(&expr, &how)).unwrap_or(last);
                }
                Next::UseAny => {
                    last = self.choices.any(&all).and_then(|(expr, how)| self.perform(expr, how)).unwrap_or(last);
                }
                Next::PrintCall => {
                    let name = self.fresh("call ");
                    let [print, _] = vocabulary.declared.printers();
                    self.block += &format!("{print} \"{}\"; ", name.trim_start_matches('_'));
                }
                Next::Mark => self.mark(),
                Next::Update => self.update(),
                Next::ReadCallersBinder => self.read_callers_binder(),
            }
        }
        last
    }

    fn uses(&self, values: &[Expr]) -> Vec<(Expr, Use)> {
        values.iter().flat_map(|expr| self.uses_of(&expr.ty).into_iter().map(|how| (expr.clone(), how))).collect()
    }

    fn uses_of(&self, ty: &Type) -> Vec<Use> {
        let (declared, Shape::Apply(head, parts)) = (&self.vocabulary.declared, ty.shape()) else { return Vec::new() };
        let mut uses = match (head, parts.as_slice()) {
            (Head::Function, [from, to]) => vec![Use::Call(from.clone(), to.clone())],
            (Head::Ref, [held]) => vec![Use::Read(held.clone()), Use::Write(held.clone())],
            (Head::Marsh, [carried]) => vec![Use::Open(carried.clone())],
            (Head::List, [element]) if declared.may_hide(element) => {
                vec![Use::Select("_x :: _".to_owned(), element.clone()), Use::Select("_ :: _x".to_owned(), ty.clone())]
            }
            _ if declared.hides(head) => {
                let takers = self.vocabulary.fields().into_iter();
                let mut takers: Vec<_> = takers
                    .filter_map(|field| Some((field.ty.signature().0.iter().position(|from| *from == ty)?, field)))
                    .collect();
                takers.sort_by_key(|(_, field)| declared.may_hide(field.ty.signature().1));
                takers.into_iter().map(|(position, field)| Use::Pass(field, position)).collect()
            }
            _ => (declared.simplest_variants(ty).into_iter())
                .flat_map(|(path, argument)| argument.map_or(Vec::new(), |held| patterns(&path, &held)))
                .filter(|(_, ty)| declared.may_hide(ty))
                .map(|(pattern, ty)| Use::Select(pattern, ty))
                .collect(),
        };
        let mutable = declared.record_fields(ty).into_iter().filter(|field| field.is_mutable);
        uses.extend(mutable.flat_map(|field| {
            [Use::Select(format!("{{{} = _x; _}}", field.label), field.ty.clone()), Use::Assign(field.label, field.ty)]
        }));
        let is_plain = matches!(head, Head::Int | Head::String | Head::Bool);
        let is_data =
            matches!(head, Head::Char | Head::List | Head::Data(_) | Head::Exn | Head::Chan) && !declared.hides(head);
        uses.extend((self.nesting > 0 && (is_plain || (is_data && self.prelude.is_some()))).then_some(Use::Show));
        uses
    }

    /// Gives what the use yields, if it is of any interest.
    fn perform(&mut self, expr: &Expr, how: &Use) -> Option<Expr> {
        let value = &expr.text;
        let (text, ty) = match how {
            Use::Call(from, to) => {
                let call = format!("({value} {})", self.argument(from, 0));
                let call = Expr { text: self.repeated(call), ty: to.clone() };
                let Expr { text, ty } = self.guarded(call);
                (text, ty)
            }
            Use::Read(ty) => (format!("(!{value})"), ty.clone()),
            Use::Select(pattern, ty) => (self.vocabulary.declared.selection(value, pattern), ty.clone()),
            Use::Open(ty) => (self.opened(value), ty.clone()),
            Use::Pass(function, position) => {
                let (parameters, result) = function.ty.signature();
                let argument = |(index, ty)| if index == *position { value.clone() } else { self.argument(ty, 0) };
                let arguments: Vec<String> = parameters.into_iter().enumerate().map(argument).collect();
                (format!("({} {})", function.text, arguments.join(" ")), result.clone())
            }
            Use::Write(ty) => {
                let new = self.argument(ty, 0);
                self.block += &format!("{value} := {new}; ");
                return None;
            }
            Use::Assign(label, ty) => {
                let new = self.argument(ty, 0);
                self.block += &format!("{value}.{label} <- {new}; ");
                return None;
            }
            Use::Show => {
                self.show(expr);
                return None;
            }
        };
        Some(self.bind(Expr { text, ty }))
    }

    pub(super) fn show(&mut self, Expr { text, ty }: &Expr) {
        let [print, show] = self.vocabulary.declared.printers();
        let statement = match ty.shape() {
            Shape::Apply(Head::Int, _) => format!("{print} ({show} {text}); "),
            Shape::Apply(Head::String, _) => format!("{print} {text}; "),
            Shape::Apply(Head::Bool, _) => format!("{print} (if {text} then \"true\" else \"false\"); "),
            _ => {
                let log = self.global("seen", "ref []");
                self.logs.push(log.clone());
                format!("{log} := {text} :: !{log}; ")
            }
        };
        self.block += &statement;
    }

    /// A function with state may show it only after many calls.
    fn repeated(&mut self, call: String) -> String {
        let integers = &self.vocabulary.integers;
        if !self.choices.opt(UNLIKELY, self.vocabulary.writes) {
            return call;
        }
        let times = [integers.own.as_slice(), &integers.near].concat();
        let (again, times) = (self.fresh("again"), self.choices.any(&times).map_or("2", String::as_str));
        let letrec = self.vocabulary.declared.letrec();
        format!(
            "({letrec} {again} _n = let _last = {call} in if _n < 1 then _last else {again} (_n - 1) in {again} {times})"
        )
    }

    /// The term as it is; or whether it raises, so that the context can go on; or what an exception of it carries.
    pub(super) fn guarded(&mut self, term: Expr) -> Expr {
        let declared = &self.vocabulary.declared;
        // What a built-in exception carries is shown already.
        let variants = declared.simplest_variants(&Type::of(Head::Exn)).into_iter();
        let own = variants.filter(|(path, _)| declared.exceptions().any(|own| own.path == *path));
        let carriers: Vec<_> = own.filter_map(|(path, argument)| Some(patterns(&path, &argument?))).flatten().collect();
        let (text, bottom) = (&term.text, declared.bottom());
        if self.choices.opt(UNLIKELY, self.vocabulary.writes) {
            return Expr { text: format!("(try (let _ = {text} in false) with _ -> true)"), ty: Type::of(Head::Bool) };
        }
        match self.choices.opt(LIKELY, !carriers.is_empty()).then(|| self.choices.any(&carriers)).flatten() {
            Some((pattern, ty)) => {
                Expr { text: format!("(try (let _ = {text} in {bottom}) with {pattern} -> _x)"), ty: ty.clone() }
            }
            None => term,
        }
    }
}
