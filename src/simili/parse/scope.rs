//! What a name means: a method variable first, then an instance variable, then a constant.
//!
//! In `initially` the method variables are those of the creating method, and it assigns only the new object's
//! variables. So there `x <- x` copies a parameter into an instance variable.

use super::{Lowering, Pair, Rule, literal};
use crate::simili::basic::Basic;
use crate::simili::code::{
    Body, BodyId, ConstantId, ConstructorId, Field, Instruction, Name, Operand, Pc, Place, Role, Variable,
};
use crate::syntax::{Diagnostic, Result, Span};
use rustc_hash::FxHashMap;

/// A body being built.
pub(super) struct Scope {
    pub body: Body,
    /// The method variables that have a name here.
    variables: FxHashMap<Name, (Variable, Span)>,
    pub parameters: usize,
    /// For an `initially`: the variables that it reads from the scope around it.
    captures: Vec<Variable>,
}

pub(super) fn redeclared(what: &str, again: &Span, first: &Span) -> Diagnostic {
    Diagnostic::syntax(format!("the {what} `{}` is declared twice", again.text()))
        .at(again)
        .label(first, "first declared here")
}

impl Scope {
    pub fn here(&self) -> Pc {
        Pc::at(self.body.code.len())
    }

    pub fn emit(&mut self, instruction: Instruction, span: Span) -> Pc {
        let pc = self.here();
        self.body.code.push(instruction);
        self.body.spans.push(span);
        pc
    }

    pub fn is_parameter(&self, name: &str) -> bool {
        self.variables.get(name).is_some_and(|(variable, _)| variable.index() < self.parameters)
    }

    pub fn declare(&mut self, span: Span) -> Result<Variable> {
        let (name, variable) = (Name::from(span.text()), Variable::at(self.body.variables.len()));
        self.body.variables.push(name.clone());
        match self.variables.insert(name, (variable, span.clone())) {
            Some((_, first)) => Err(redeclared("variable", &span, &first)),
            None => Ok(variable),
        }
    }

    fn is_initially(&self) -> bool {
        matches!(self.body.role, Role::Initially | Role::Assembly(_))
    }
}

impl Lowering<'_> {
    pub(super) fn open(&mut self, name: &str, span: Span, role: Role, owner: Option<ConstructorId>) {
        let body =
            Body { name: name.into(), span, role, owner, variables: Vec::new(), code: Vec::new(), spans: Vec::new() };
        self.scopes.push(Scope { body, variables: FxHashMap::default(), parameters: 0, captures: Vec::new() });
    }

    /// Ends the innermost body, and gives what it captured.
    pub(super) fn close(&mut self) -> Result<(BodyId, Vec<Variable>)> {
        let scope = self.scopes.pop().ok_or_else(outside)?;
        self.program.bodies.push(scope.body);
        Ok((BodyId::at(self.program.bodies.len() - 1), scope.captures))
    }

    pub(super) fn scope(&mut self) -> Result<&mut Scope> {
        self.scopes.last_mut().ok_or_else(outside)
    }

    pub(super) fn operand(&mut self, pair: &Pair<'_>) -> Result<Operand> {
        let span = self.span(pair);
        Ok(Operand::Literal(match pair.as_rule() {
            Rule::name => return self.named(pair),
            Rule::own if self.owner().is_some() => return Ok(Operand::Own),
            Rule::own => return Err(Diagnostic::syntax("`self` stands outside any object").at(&span)),
            Rule::integer => literal::integer(&span)?,
            Rule::character => literal::character(&span)?,
            Rule::string => Basic::string(literal::codes(&span)?),
            Rule::truth => Basic::Boolean(pair.as_str() == "true"),
            Rule::unix => Basic::Unix,
            _ => Basic::Nil,
        }))
    }

    fn named(&mut self, name: &Pair<'_>) -> Result<Operand> {
        if let Some(variable) = self.method_variable(name.as_str()) {
            return Ok(Operand::Variable(variable));
        }
        match self.instance_variable(name.as_str()) {
            Some(Place::Variable(variable)) => Ok(Operand::Variable(variable)),
            Some(Place::Field(field)) => Ok(Operand::Field(field)),
            None => self.constant(name).map(Operand::Constant),
        }
    }

    pub(super) fn constant(&mut self, name: &Pair<'_>) -> Result<ConstantId> {
        let id = *self.constants.get(name.as_str()).ok_or_else(|| self.undeclared(name))?;
        self.program.mentions.push((id, self.span(name)));
        Ok(id)
    }

    /// What an assignment to `name` sets.
    pub(super) fn place(&mut self, name: &Pair<'_>) -> Result<Place> {
        let (text, span) = (name.as_str(), self.span(name));
        let refuse = |why: &str| Err(Diagnostic::syntax(format!("`{text}` cannot be assigned: {why}")).at(&span));
        let field = self.instance_variable(text);
        let scope = self.scope()?;
        match (scope.variables.get(text).map(|(variable, _)| *variable), field) {
            (_, Some(place)) if scope.is_initially() => Ok(place),
            (Some(_), _) if scope.is_parameter(text) => refuse("it is a parameter"),
            (Some(variable), _) if !scope.is_initially() => Ok(Place::Variable(variable)),
            (None, Some(place)) if scope.body.role == Role::Procedure => Ok(place),
            (None, Some(_)) => refuse("it is an instance variable, and only a procedure may change one"),
            _ => match self.named(name)? {
                Operand::Constant(_) => refuse("it is a constant"),
                _ => refuse("`initially` sets only the new object's variables"),
            },
        }
    }

    fn owner(&self) -> Option<ConstructorId> {
        self.scopes.last()?.body.owner
    }

    /// Looks through any number of `initially` parts to the creating method, and captures the variable in each.
    fn method_variable(&mut self, name: &str) -> Option<Variable> {
        let home = self.scopes.iter().rposition(|scope| scope.variables.contains_key(name) || !scope.is_initially())?;
        let (mut variable, span) = self.scopes[home].variables.get(name)?.clone();
        for scope in &mut self.scopes[home + 1..] {
            scope.captures.push(variable);
            variable = scope.declare(span.clone()).ok()?;
        }
        Some(variable)
    }

    fn instance_variable(&self, name: &str) -> Option<Place> {
        let index = self.program[self.owner()?].fields.iter().position(|field| **field == *name)?;
        Some(match self.scopes.last()?.body.role {
            Role::Assembly(_) => Place::Variable(Variable::at(index)),
            _ => Place::Field(Field::at(index)),
        })
    }

    fn undeclared(&self, name: &Pair<'_>) -> Diagnostic {
        let text = name.as_str();
        let fields = |scope: &Scope| scope.body.owner.map_or(&[][..], |owner| &self.program[owner].fields);
        let diagnostic = Diagnostic::syntax(format!("`{text}` is not declared")).at(&self.span(name));
        if self.scopes.iter().any(|scope| scope.body.variables.iter().chain(fields(scope)).any(|own| **own == *text)) {
            return diagnostic
                .note("an object's methods see nothing of the method or object that created it")
                .help("`initially` can copy a variable of the creating method into an instance variable");
        }
        let near = self.scopes.last().into_iter().flat_map(|scope| scope.body.variables.iter().chain(fields(scope)));
        diagnostic.suggest(text, near.chain(self.constants.keys()))
    }
}

fn outside() -> Diagnostic {
    Diagnostic::syntax("this stands outside any body")
}
