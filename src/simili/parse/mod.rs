//! Text to [`Program`]: the grammar, then one pass that resolves names and flattens bodies.
//!
//! A program is built up by [`Program::load`] for each file and [`Program::add_call`] for each call. A file
//! sees its own constants and those loaded before it, so F never sees G's.

mod body;
mod expected;
mod literal;
mod object;
mod scope;

use super::code::{
    BodyId, Call, Constant, ConstantId, Expression, Instruction, Invocation, Message, MethodKind, Name, Operand, Place,
    Program, Role, Variable,
};
use crate::simili::builtin::Builtin;
use crate::syntax::{Diagnostic, Result, Source, Span, with_parser_stack};
use pest::Parser;
use rustc_hash::FxHashMap;
use scope::Scope;
use std::sync::Arc;

#[derive(pest_derive::Parser)]
#[grammar = "simili/parse/simili.pest"]
struct Grammar;

type Pair<'t> = pest::iterators::Pair<'t, Rule>;

/// The words that cannot be names.
pub(crate) const RESERVED: [&str; 27] = [
    "const",
    "do",
    "else",
    "elseif",
    "end",
    "exit",
    "false",
    "function",
    "goto",
    "if",
    "initially",
    "loop",
    "nil",
    "object",
    "procedure",
    "repeat",
    "return",
    "self",
    "skip",
    "then",
    "true",
    "unix",
    "Unix",
    "until",
    "var",
    "when",
    "while",
];

/// Turns one text's parse tree into code.
struct Lowering<'a> {
    program: &'a mut Program,
    source: &'a Arc<Source>,
    /// The constants in sight.
    constants: FxHashMap<Name, ConstantId>,
    /// The bodies being built, outermost first.
    scopes: Vec<Scope>,
}

/// The children of a pair, less its keywords and punctuation.
struct Parts<'t> {
    pairs: pest::iterators::Pairs<'t, Rule>,
}

impl<'t> Parts<'t> {
    fn of(pair: Pair<'t>) -> Self {
        Parts { pairs: pair.into_inner() }
    }

    /// A child that the grammar guarantees.
    fn part(&mut self) -> Result<Pair<'t>> {
        self.next().ok_or_else(|| Diagnostic::syntax("this construct is incomplete"))
    }
}

impl<'t> Iterator for Parts<'t> {
    type Item = Pair<'t>;

    fn next(&mut self) -> Option<Pair<'t>> {
        use Rule::*;
        self.pairs.find(|pair| {
            let rule = pair.as_rule();
            !matches!(rule, k_const | k_do | k_else | k_elseif | k_end | k_exit | k_function | k_goto | k_if | EOI)
                && !matches!(rule, k_initially | k_loop | k_object | k_procedure | k_repeat | k_then | k_until)
                && !matches!(rule, k_var | k_when | k_while)
                && !matches!(rule, p_close | p_colon | p_dot | p_gets | p_gives | p_open | p_same)
        })
    }
}

fn parse(rule: Rule, source: &Arc<Source>) -> Result<Pair<'_>> {
    with_parser_stack(&source.text, || match Grammar::parse(rule, &source.text) {
        Ok(pairs) => Parts { pairs }.part(),
        Err(error) => Err(expected::explain(source, &error)),
    })
}

impl Program {
    /// Adds a file's constants.
    pub fn load(&mut self, source: &Arc<Source>) -> Result<()> {
        let declarations: Vec<Pair<'_>> = Parts::of(parse(Rule::program, source)?).collect();
        let first = self.constants.len();
        let mut lowering = Lowering::new(self, source);
        for declaration in &declarations {
            lowering.declare_constant(&Parts::of(declaration.clone()).part()?, first)?;
        }
        for (index, declaration) in declarations.into_iter().enumerate() {
            let mut parts = Parts::of(declaration);
            let (name, expression) = (parts.part()?, parts.part()?);
            let span = lowering.span(&expression);
            lowering.open(name.as_str(), lowering.span(&name), Role::Top { result: None }, None);
            let expression = lowering.expression(expression)?;
            lowering.program.constants[first + index].body = lowering.close_with_value(expression, span)?;
        }
        Ok(())
    }

    /// Adds a call such as `Obj.method[3, ?n]`.
    pub fn add_call(&mut self, source: &Arc<Source>) -> Result<()> {
        let call = Lowering::new(self, source).call(parse(Rule::call, source)?)?;
        self.calls.push(call);
        Ok(())
    }
}

impl<'a> Lowering<'a> {
    fn new(program: &'a mut Program, source: &'a Arc<Source>) -> Self {
        let named = program.constants.iter().enumerate();
        let constants = named.map(|(index, constant)| (constant.name.clone(), ConstantId::at(index))).collect();
        Lowering { program, source, constants, scopes: Vec::new() }
    }

    fn span(&self, pair: &Pair<'_>) -> Span {
        let start = pair.as_span().start();
        // A pair that ends in an optional part takes in the blanks and comments after it.
        let mut last = pair.clone();
        while matches!(last.as_rule(), Rule::assignment | Rule::expression | Rule::exit)
            && let Some(child) = last.clone().into_inner().next_back()
        {
            last = child;
        }
        Span::new(self.source, start..last.as_span().end())
    }

    /// `first` is the number of constants that earlier files declared, which this one may hide.
    fn declare_constant(&mut self, name: &Pair<'_>, first: usize) -> Result<()> {
        let (id, span) = (ConstantId::at(self.program.constants.len()), self.span(name));
        let name: Name = name.as_str().into();
        if let Some(earlier) = self.constants.insert(name.clone(), id).filter(|earlier| earlier.index() >= first) {
            return Err(scope::redeclared("constant", &span, &self.program[earlier].span));
        }
        self.program.mentions.push((id, span.clone()));
        self.program.constants.push(Constant { name, span, body: BodyId::default() });
        Ok(())
    }

    fn call(&mut self, pair: Pair<'_>) -> Result<Call> {
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        let (receiver, method) = (self.constant(&parts.part()?)?, parts.part()?);
        let (mut arguments, mut unknowns) = (Vec::new(), Vec::new());
        for argument in parts {
            arguments.push(match argument.as_rule() {
                Rule::unknown => {
                    let name = Some(&argument.as_str()[1..]).filter(|name| !name.is_empty()).unwrap_or("x");
                    unknowns.push((Name::from(name), self.span(&argument)));
                    Operand::Variable(Variable::at(unknowns.len() - 1))
                }
                _ => self.operand(&argument)?,
            });
        }
        let message = Message { kind: MethodKind::Function, arity: arguments.len(), name: method.as_str().into() };
        let mut body = |kind| {
            let invocation = Invocation {
                receiver: Operand::Constant(receiver),
                message: Message { kind, ..message.clone() },
                builtin: Builtin::named(&message.name),
                arguments: arguments.clone(),
            };
            self.open(span.text(), span.clone(), Role::Top { result: None }, None);
            self.scope()?.body.variables.extend(unknowns.iter().map(|(name, _)| name.clone()));
            match kind {
                MethodKind::Function => self.close_with_value(Expression::Invoke(invocation), span.clone()),
                MethodKind::Procedure => self.close_with(Instruction::Perform(invocation), span.clone()),
            }
        };
        let (as_function, as_procedure) = (body(MethodKind::Function)?, body(MethodKind::Procedure)?);
        Ok(Call { receiver, message, unknowns, as_function, as_procedure, span })
    }

    /// Ends a body whose whole job is to give the value of `expression`.
    fn close_with_value(&mut self, expression: Expression, span: Span) -> Result<BodyId> {
        let body = &mut self.scope()?.body;
        let result = Variable::at(body.variables.len());
        body.variables.push("result".into());
        body.role = Role::Top { result: Some(result) };
        self.close_with(Instruction::Assign(Place::Variable(result), expression), span)
    }

    fn close_with(&mut self, instruction: Instruction, span: Span) -> Result<BodyId> {
        let scope = self.scope()?;
        scope.emit(instruction, span.clone());
        scope.emit(Instruction::Return, span);
        Ok(self.close()?.0)
    }
}
