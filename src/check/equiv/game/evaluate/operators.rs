//! Arithmetic, comparisons and the library's primitives, on unknowns.
//!
//! A comparison always gives `true` or `false`, after a question. What the solver has no theory of, such as joining
//! strings, gives a new unknown: that allows more than can really happen, which is safe for a proof.

use super::{Evaluator, Stepped, give};
use crate::check::equiv::game::Gap;
use crate::check::equiv::game::knowledge::{Stop, is_between};
use crate::check::equiv::game::symbol::{Sort, Symbol};
use crate::check::solver::{Formula, Polynomial};
use crate::engine::{Ready, Thread, Value};
use crate::extension::compare::{by_label, of_constants, of_outsides, same_labels};
use crate::extension::prim;
use crate::extension::store::cell_named_by;
use crate::syntax::{Constant, Head, Label, Op, Prim, Primitive, Syntax};
use std::cmp::Ordering;

/// A comparison of more pairs than this may be going round a cycle.
const MOST_PAIRS: usize = 100_000;

impl Evaluator<'_> {
    fn seen_operands(&mut self, thread: &Thread, ready: &Ready) -> Result<Vec<Value>, Gap> {
        thread.operands(ready).iter().map(|operand| self.seen(operand)).collect()
    }

    fn number(&mut self, value: &Value) -> Result<Polynomial, Gap> {
        Ok(self.symbols.symbol_of(value).ok_or(Gap::Failure)?.number)
    }

    pub(super) fn uninterpreted(&mut self, op: &Op, operands: &[Value]) -> Result<Polynomial, Gap> {
        let numbers = operands.iter().map(|operand| self.number(operand)).collect::<Result<_, _>>()?;
        *self.work += self.knowledge.facts().len() as u64;
        self.knowledge.apply(self.symbols, op, numbers)
    }

    pub(super) fn operate(&mut self, thread: &mut Thread, ready: &Ready, prim: Prim) -> Result<Stepped, Stop> {
        let operands = self.seen_operands(thread, ready)?;
        let [left, right] = operands.as_slice() else { return Err(Gap::Failure.into()) };
        if let (Some(a), Some(b)) = (left.as_constant(), right.as_constant()) {
            *self.work += (a.length() + b.length()) as u64 / 8;
            return self.contract_with(thread, ready, &operands);
        }
        *self.work += 10;
        if prim.compares() {
            return match self.holds(prim, left, right)? {
                Some(truth) => Ok(give(thread, ready, Value::Const(Constant::Bool(truth)))),
                None => self.compare_functions(thread, ready),
            };
        }
        let (a, b, zero) = (self.number(left)?, self.number(right)?, Polynomial::constant(0));
        let number = match prim {
            Prim::Join => {
                let is_either_empty = a == zero || b == zero;
                let joined = if is_either_empty { &a + &b } else { self.uninterpreted(&ready.form.op, &operands)? };
                return Ok(give(thread, ready, self.symbols.text(joined)));
            }
            Prim::Add => &a + &b,
            Prim::Subtract => &a - &b,
            Prim::Multiply => a.times(&b).ok_or(Gap::Arithmetic)?,
            _ if self.knowledge.decide(&Formula::equal(&b, &zero))? => {
                return self.contract_with(thread, ready, &[0, 0].map(|it| Value::Const(Constant::Int(it))));
            }
            _ => {
                let quotient = self.uninterpreted(&Op::Prim(Prim::Divide), &operands)?;
                self.knowledge.assume(&Formula::quotient(&quotient, &a, &b).ok_or(Gap::Arithmetic)?)?;
                if prim == Prim::Divide { quotient } else { &a - &b.times(&quotient).ok_or(Gap::Arithmetic)? }
            }
        };
        *self.work += 4 * number.terms().count() as u64;
        Ok(give(thread, ready, self.symbols.integer(number)))
    }

    pub(super) fn call_primitive(
        &mut self,
        thread: &mut Thread,
        ready: &Ready,
        primitive: Primitive,
    ) -> Result<Stepped, Stop> {
        let operands = self.seen_operands(thread, ready)?;
        let result = match (primitive, operands.as_slice()) {
            _ if operands.iter().all(|it| it.as_constant().is_some()) => {
                return self.contract_with(thread, ready, &operands);
            }
            (Primitive::Compare, [left, right]) => match self.order(left, right, true)? {
                Some(order) => Value::Const(Constant::Int(order as i64)),
                None => return self.compare_functions(thread, ready),
            },
            (Primitive::Same, [left, right]) => Value::Const(Constant::Bool(self.is_same(left, right)?)),
            (Primitive::CodeOfChar, [character]) => self.number(character).map(|it| self.symbols.integer(it))?,
            (Primitive::CharOfCode, [code]) => match self.number(code)? {
                code if self.knowledge.decide(&is_between(&code, u8::MIN, u8::MAX))? => self.symbols.character(code),
                _ => return Err(Gap::Arithmetic.into()),
            },
            _ => {
                let number = self.uninterpreted(&ready.form.op, &operands)?;
                match primitive {
                    Primitive::Substring | Primitive::StringOfChar => self.symbols.text(number),
                    Primitive::CharAt => {
                        self.knowledge.assume(&is_between(&number, u8::MIN, u8::MAX))?;
                        self.symbols.character(number)
                    }
                    Primitive::Length => {
                        self.knowledge.assume(&Formula::at_most(&Polynomial::constant(0), &number))?;
                        self.symbols.integer(number)
                    }
                    _ => self.symbols.integer(number),
                }
            }
        };
        Ok(give(thread, ready, result))
    }

    /// `None` if the comparison reaches a function.
    fn holds(&mut self, prim: Prim, left: &Value, right: &Value) -> Result<Option<bool>, Stop> {
        let is_equality = matches!(prim, Prim::Equal | Prim::NotEqual);
        // One question settles this, where the order would take two.
        if let Some([a, b]) = self.scalars(left, right).filter(|[a, _]| a.sort().is_ordered() && !is_equality) {
            let (a, b) = if matches!(prim, Prim::Less | Prim::LessOrEqual) { (a, b) } else { (b, a) };
            let relation = if matches!(prim, Prim::Less | Prim::Greater) { Formula::less } else { Formula::at_most };
            return self.knowledge.decide(&relation(&a.number, &b.number)).map(Some);
        }
        let order = self.order(left, right, !is_equality)?;
        Ok(order.map(|order| prim::holds(prim, order).is_ok_and(|truth| truth == Constant::Bool(true))))
    }

    fn scalars(&mut self, left: &Value, right: &Value) -> Option<[Symbol; 2]> {
        let symbols = [self.symbols.symbol_of(left)?, self.symbols.symbol_of(right)?];
        if self.world.declared.syntax == Syntax::Ocaml && symbols.iter().any(|it| it.sort() == Sort::Generic) {
            self.gap.get_or_insert(Gap::Polymorphism);
        }
        symbols.iter().all(|symbol| symbol.sort().is_scalar()).then_some(symbols)
    }

    /// Whether the two are one unknown, in which a comparison can reach no function.
    fn is_one_unknown(&self, left: &Value, right: &Value) -> bool {
        let Some((a, b)) = left.as_object::<Symbol>().zip(right.as_object::<Symbol>()) else { return false };
        let is_plain = || {
            let heads = self.world.declared.heads_reached([&a.ty]);
            (a.ty.is_ground() || self.world.declared.syntax == Syntax::Calc) && heads.into_iter().all(Head::is_of_data)
        };
        a.number == b.number && a.sort() == Sort::Data && is_plain()
    }

    /// As the engine compares. Unless `needs_order`, values that differ may be said to be in either order.
    fn order(&mut self, left: &Value, right: &Value, needs_order: bool) -> Result<Option<Ordering>, Stop> {
        let mut pending = vec![(left.clone(), right.clone())];
        for _ in 0..MOST_PAIRS {
            let Some((left, right)) = pending.pop() else { return Ok(Some(Ordering::Equal)) };
            *self.work += 4;
            let (left, right) = (self.seen(&left)?, self.seen(&right)?);
            if self.is_one_unknown(&left, &right) {
                continue;
            }
            let (left, right) = (self.outside(&left)?, self.outside(&right)?);
            let order = match (&left, &right) {
                (Value::Const(a), Value::Const(b)) => of_constants(a, b).ok_or(Gap::Failure)?,
                (Value::Data(a), Value::Data(b)) => {
                    let (a_op, b_op) = (&a.form.op, &b.form.op);
                    let [these, those] = [(&left, a), (&right, b)].map(|(whole, data)| {
                        let parts = self.world.store.held_by(whole).into_iter().chain(&data.parts).cloned().collect();
                        if same_labels(a_op, b_op) { parts } else { by_label(&data.form.op, parts) }
                    });
                    pending.extend(these.into_iter().zip(those).rev());
                    let order = of_outsides(a_op, b_op, &self.world.declared).ok_or(Gap::Failure)?;
                    // Where the context's own exceptions stand among the others is not known.
                    if needs_order && [a_op, b_op].into_iter().any(|op| self.is_undeclared(op)) {
                        self.gap.get_or_insert(Gap::Polymorphism);
                    }
                    order
                }
                _ => match self.scalars(&left, &right) {
                    Some([a, b]) => self.order_of_scalars(&a, &b, needs_order)?,
                    None => return Ok(None),
                },
            };
            if order.is_ne() {
                return Ok(Some(order));
            }
        }
        Err(Gap::Steps.into())
    }

    fn is_undeclared(&self, op: &Op) -> bool {
        matches!(op, Op::Construct(path, _) if !self.world.declared.constructors.contains_key(path))
    }

    fn order_of_scalars(&mut self, a: &Symbol, b: &Symbol, needs_order: bool) -> Result<Ordering, Stop> {
        if self.knowledge.decide(&Formula::equal(&a.number, &b.number))? {
            return Ok(Ordering::Equal);
        }
        let is_less = match a.sort() {
            _ if !needs_order => true,
            Sort::Text => {
                // The order of two strings is unknown, but it is the reverse if they change places.
                let is_swapped = a.number > b.number;
                let (first, second) = if is_swapped { (b, a) } else { (a, b) };
                let operands = vec![first.number.clone(), second.number.clone()];
                let sign = self.knowledge.apply(self.symbols, &Op::Primitive(Primitive::Compare), operands)?;
                self.knowledge.decide(&Formula::less(&sign, &Polynomial::constant(0)))? != is_swapped
            }
            _ => self.knowledge.decide(&Formula::less(&a.number, &b.number))?,
        };
        Ok(if is_less { Ordering::Less } else { Ordering::Greater })
    }

    /// OCaml's `==`, where it cannot fail.
    fn is_same(&mut self, left: &Value, right: &Value) -> Result<bool, Stop> {
        let (left, right) = (self.outside(left)?, self.outside(right)?);
        if let Some([a, b]) = self.scalars(&left, &right).filter(|[a, _]| a.sort().is_ordered()) {
            return self.knowledge.decide(&Formula::equal(&a.number, &b.number));
        }
        match (&left, &right) {
            (Value::Const(a), Value::Const(b)) if !matches!(a, Constant::Text(_)) => Ok(a == b),
            (Value::Data(a), Value::Data(b)) if a.parts.is_empty() || b.parts.is_empty() => {
                Ok(a.form.op.looks_like(&b.form.op))
            }
            (Value::Data(a), Value::Data(b)) if let Op::Record(labels) = &a.form.op => {
                let field = labels.iter().position(Label::is_mutable).ok_or(Gap::Failure)?;
                let mut cell = |parts: &[Value]| cell_named_by(&self.world.see_through(parts.get(field)?));
                Ok(cell(&a.parts).ok_or(Gap::Failure)? == cell(&b.parts).ok_or(Gap::Failure)?)
            }
            _ => Err(Gap::Failure.into()),
        }
    }
}
