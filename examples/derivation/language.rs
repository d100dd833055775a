//! The source language, and stage 0: what it means, in direct style.

use std::fmt;

pub type Name = char;

/// A variable that no `Sum` binds is 0, and arithmetic wraps, so that division by zero is the only failure.
#[derive(Clone, Debug)]
pub enum Expr {
    Int(i64),
    Var(Name),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// The divisor is evaluated first, and the dividend only if the divisor is not zero.
    Divide(Box<Expr>, Box<Expr>),
    /// The first, or the second if the first fails.
    Try(Box<Expr>, Box<Expr>),
    /// The sum of the body, for the variable from one below the bound down to 0.
    Sum(Name, i64, Box<Expr>),
}

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
}

impl Operator {
    pub fn apply(self, left: i64, right: i64) -> i64 {
        match self {
            Operator::Add => left.wrapping_add(right),
            Operator::Subtract => left.wrapping_sub(right),
            Operator::Multiply => left.wrapping_mul(right),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DivisionByZero;

pub type Answer = Result<i64, DivisionByZero>;

/// Innermost last.
pub type Bindings = [(Name, i64)];

pub fn look_up(name: Name, bindings: &Bindings) -> i64 {
    bindings.iter().rev().find(|(bound, _)| *bound == name).map_or(0, |(_, value)| *value)
}

pub fn extended<T: Copy>(outer: &[T], inner: T) -> Vec<T> {
    [outer, &[inner]].concat()
}

pub fn run(program: &Expr) -> Answer {
    eval(program, &[])
}

/// Rust's own calls hold the pending work, and its `?` finds the handler.
fn eval(expr: &Expr, bindings: &Bindings) -> Answer {
    match expr {
        Expr::Int(number) => Ok(*number),
        Expr::Var(name) => Ok(look_up(*name, bindings)),
        Expr::Binary(operator, left, right) => Ok(operator.apply(eval(left, bindings)?, eval(right, bindings)?)),
        Expr::Divide(dividend, divisor) => match eval(divisor, bindings)? {
            0 => Err(DivisionByZero),
            divisor => Ok(eval(dividend, bindings)?.wrapping_div(divisor)),
        },
        Expr::Try(body, handler) => eval(body, bindings).or_else(|_| eval(handler, bindings)),
        Expr::Sum(name, bound, body) => (0..*bound)
            .rev()
            .try_fold(0, |total: i64, index| Ok(total.wrapping_add(eval(body, &extended(bindings, (*name, index)))?))),
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expr::Int(number) => write!(f, "{number}"),
            Expr::Var(name) => write!(f, "{name}"),
            Expr::Binary(Operator::Add, left, right) => write!(f, "({left} + {right})"),
            Expr::Binary(Operator::Subtract, left, right) => write!(f, "({left} - {right})"),
            Expr::Binary(Operator::Multiply, left, right) => write!(f, "({left} * {right})"),
            Expr::Divide(dividend, divisor) => write!(f, "({dividend} / {divisor})"),
            Expr::Try(body, handler) => write!(f, "(try {body} with {handler})"),
            Expr::Sum(name, bound, body) => write!(f, "(sum {name} < {bound} of {body})"),
        }
    }
}
