//! Expressions, and the object constructors among them.

use super::scope::redeclared;
use super::{Lowering, Pair, Parts, Rule};
use crate::simili::builtin::Builtin;
use crate::simili::code::{Constructor, ConstructorId, Expression, Invocation, Message, MethodKind, Name, Role};
use crate::syntax::{Result, Span, deep};
use rustc_hash::FxHashMap;

impl Lowering<'_> {
    pub(super) fn expression(&mut self, pair: Pair<'_>) -> Result<Expression> {
        let mut parts = Parts::of(pair);
        let first = parts.part()?;
        Ok(match parts.next() {
            None if first.as_rule() == Rule::object => Expression::Create(deep(|| self.object(first))?),
            None => Expression::Operand(self.operand(&first)?),
            Some(second) if second.as_rule() == Rule::identical => {
                Expression::Identical(self.operand(&first)?, self.operand(&Parts::of(second).part()?)?)
            }
            Some(second) => Expression::Invoke(self.invocation(MethodKind::Function, &first, second)?),
        })
    }

    pub(super) fn invocation(&mut self, kind: MethodKind, receiver: &Pair<'_>, rest: Pair<'_>) -> Result<Invocation> {
        let receiver = self.operand(receiver)?;
        let mut parts = Parts::of(rest);
        let name = parts.part()?.as_str();
        let arguments = parts.map(|argument| self.operand(&argument)).collect::<Result<Vec<_>>>()?;
        let message = Message { kind, arity: arguments.len(), name: name.into() };
        Ok(Invocation { receiver, message, builtin: Builtin::named(name), arguments })
    }

    fn object(&mut self, pair: Pair<'_>) -> Result<ConstructorId> {
        let mut parts = Parts::of(pair);
        let name = parts.part()?;
        let fields = self.fields(parts.part()?)?;
        let id = ConstructorId::at(self.program.constructors.len());
        let constructor = Constructor { name: name.as_str().into(), span: self.span(&name), fields, ..<_>::default() };
        self.program.constructors.push(constructor);
        let mut declared: FxHashMap<(MethodKind, &str), Span> = FxHashMap::default();
        for part in parts {
            let kind = match part.as_rule() {
                Rule::function => MethodKind::Function,
                Rule::procedure => MethodKind::Procedure,
                Rule::initially => {
                    self.initially(id, part)?;
                    continue;
                }
                _ => continue,
            };
            let name = Parts::of(part.clone()).part()?;
            if let Some(first) = declared.insert((kind, name.as_str()), self.span(&name)) {
                return Err(redeclared(&kind.to_string(), &self.span(&name), &first));
            }
            self.method(id, kind, part)?;
        }
        Ok(id)
    }

    fn fields(&self, pair: Pair<'_>) -> Result<Vec<Name>> {
        let mut declared = FxHashMap::default();
        Parts::of(pair)
            .map(|name| match declared.insert(name.as_str(), self.span(&name)) {
                Some(first) => Err(redeclared("instance variable", &self.span(&name), &first)),
                None => Ok(name.as_str().into()),
            })
            .collect()
    }

    fn method(&mut self, owner: ConstructorId, kind: MethodKind, pair: Pair<'_>) -> Result<()> {
        let mut parts = Parts::of(pair);
        let name = parts.part()?;
        let parameters: Vec<Span> = Parts::of(parts.part()?).map(|name| self.span(&name)).collect();
        let result = if kind == MethodKind::Function { Some(self.span(&parts.part()?)) } else { None };
        let locals: Vec<Span> = Parts::of(parts.part()?).map(|name| self.span(&name)).collect();
        let message = Message { kind, arity: parameters.len(), name: name.as_str().into() };

        self.open(name.as_str(), self.span(&name), Role::Procedure, Some(owner));
        let scope = self.scope()?;
        scope.parameters = parameters.len();
        for parameter in parameters {
            scope.declare(parameter)?;
        }
        if let Some(result) = result {
            scope.body.role = Role::Function { result: scope.declare(result)? };
        }
        for local in locals {
            // The thesis's own residuals declare their parameters again.
            if !scope.is_parameter(local.text()) {
                scope.declare(local)?;
            }
        }
        let statements = parts.part()?;
        let end = self.span(&parts.part()?);
        self.body(statements, end)?;
        let (body, _) = self.close()?;
        self.program.constructors[owner.index()].methods.push((message, body));
        Ok(())
    }

    fn initially(&mut self, owner: ConstructorId, pair: Pair<'_>) -> Result<()> {
        let mut keywords = pair.clone().into_inner().map(|keyword| self.span(&keyword));
        let (start, end) = (keywords.next().unwrap_or_default(), keywords.next_back().unwrap_or_default());
        let statements = Parts::of(pair).part()?;
        if mentions_self(&statements) {
            self.open("initially", start, Role::Initially, Some(owner));
        } else {
            self.open("initially", start, Role::Assembly(owner), Some(owner));
            self.scope()?.body.variables = self.program[owner].fields.clone();
        }
        self.body(statements, end)?;
        let (body, captures) = self.close()?;
        let constructor = &mut self.program.constructors[owner.index()];
        (constructor.initially, constructor.captures) = (Some(body), captures);
        Ok(())
    }
}

/// The `self` of a nested constructor is another object.
fn mentions_self(statements: &Pair<'_>) -> bool {
    let mut pending = vec![statements.clone()];
    while let Some(pair) = pending.pop() {
        match pair.as_rule() {
            Rule::own => return true,
            Rule::object => {}
            _ => pending.extend(pair.into_inner()),
        }
    }
    false
}
