//! Bodies, sugared or in labelled blocks, to flat code.
//!
//! Sugar becomes the basic blocks that one would write by hand, where nothing falls through: each arm of an `if`
//! ends in a `goto`, and a loop is entered by one. These jumps are steps like any other.

use super::scope::redeclared;
use super::{Lowering, Pair, Parts, Rule};
use crate::simili::code::{Instruction, MethodKind, Pc, Role};
use crate::syntax::{Diagnostic, Result, Span, deep};
use rustc_hash::FxHashMap;

/// Stands for a jump's target until that is known.
const LATER: Pc = Pc::at(0);

/// The `exit when` tests of the innermost `loop`, if there is one.
type Exits = Option<Vec<Pc>>;

impl Lowering<'_> {
    /// `end` is where a sugared body returns.
    pub(super) fn body(&mut self, statements: Pair<'_>, end: Span) -> Result<()> {
        if Parts::of(statements.clone()).next().is_some_and(|first| first.as_rule() == Rule::label) {
            return self.blocks(statements, &end);
        }
        self.sugar(statements, &mut None)?;
        self.scope()?.emit(Instruction::Return, end);
        Ok(())
    }

    fn blocks(&mut self, statements: Pair<'_>, end: &Span) -> Result<()> {
        let labels = self.labels(statements.clone())?;
        let target = |this: &Self, name: Pair<'_>| match labels.get(name.as_str()) {
            Some((pc, _)) => Ok(*pc),
            None => Err(Diagnostic::syntax(format!("the label `{}` is not declared in this body", name.as_str()))
                .at(&this.span(&name))
                .suggest(name.as_str(), labels.keys())),
        };
        let unended = |span: &Span| {
            Diagnostic::syntax("the block before this does not end in a jump")
                .at(span)
                .help("nothing falls through: end each block with `goto`, `if … then goto … else goto …` or `return`")
        };
        let mut in_block = false;
        for statement in Parts::of(statements) {
            let (span, mut parts) = (self.span(&statement), Parts::of(statement.clone()));
            let jump = match statement.as_rule() {
                Rule::label if in_block => return Err(unended(&span)),
                Rule::label => {
                    in_block = true;
                    continue;
                }
                _ if !in_block => {
                    return Err(Diagnostic::syntax("a jump ends its block, so a label must follow").at(&span));
                }
                Rule::goto => Instruction::Goto(target(self, parts.part()?)?),
                Rule::leave => Instruction::Return,
                Rule::conditional if is_jump(&statement) => {
                    let (test, mut names) = (self.expression(parts.part()?)?, Parts::of(parts.part()?));
                    Instruction::Branch(test, target(self, names.part()?)?, target(self, names.part()?)?)
                }
                _ => {
                    self.simple(statement)?;
                    continue;
                }
            };
            self.scope()?.emit(jump, span);
            in_block = false;
        }
        if in_block { Err(unended(end)) } else { Ok(()) }
    }

    /// In blocks each statement is one instruction, so the labels' places are known beforehand.
    fn labels<'t>(&self, statements: Pair<'t>) -> Result<FxHashMap<&'t str, (Pc, Span)>> {
        let (mut labels, mut pc) = (FxHashMap::default(), Pc::at(0));
        for statement in Parts::of(statements) {
            if statement.as_rule() != Rule::label {
                pc = pc.next();
                continue;
            }
            let name = Parts::of(statement).part()?;
            if let Some((_, first)) = labels.insert(name.as_str(), (pc, self.span(&name))) {
                return Err(redeclared("label", &self.span(&name), &first));
            }
        }
        Ok(labels)
    }

    /// A statement that both syntaxes have.
    fn simple(&mut self, statement: Pair<'_>) -> Result<()> {
        let (span, rule) = (self.span(&statement), statement.as_rule());
        let mut parts = Parts::of(statement);
        let instruction = match rule {
            Rule::assignment => Instruction::Assign(self.place(&parts.part()?)?, self.expression(parts.part()?)?),
            Rule::perform if self.scope()?.body.role == Role::Procedure => {
                Instruction::Perform(self.invocation(MethodKind::Procedure, &parts.part()?, parts.part()?)?)
            }
            Rule::perform => {
                return Err(Diagnostic::syntax("only a procedure may call a procedure")
                    .at(&span)
                    .help("to call a function, assign its value: `x <- receiver.method[…]`"));
            }
            Rule::skip => Instruction::Skip,
            _ => {
                return Err(Diagnostic::syntax("this body mixes labelled blocks with structured statements")
                    .at(&span)
                    .note("a body that starts with a label has jumps; any other has `if … end if` and loops"));
            }
        };
        self.scope()?.emit(instruction, span);
        Ok(())
    }

    fn sugar(&mut self, statements: Pair<'_>, exits: &mut Exits) -> Result<()> {
        Parts::of(statements).try_for_each(|statement| deep(|| self.structured(statement, exits)))
    }

    fn structured(&mut self, statement: Pair<'_>, exits: &mut Exits) -> Result<()> {
        let mut keywords = statement.clone().into_inner().map(|keyword| self.span(&keyword));
        let (first, last) = (keywords.next().unwrap_or_default(), keywords.next_back().unwrap_or_default());
        let mut parts = Parts::of(statement.clone());
        match statement.as_rule() {
            Rule::conditional if !is_jump(&statement) => self.conditional(parts, &last, exits),
            Rule::while_loop => {
                let head = self.enter_loop(first)?;
                let test = self.test(parts.part()?)?;
                self.sugar(parts.part()?, exits)?;
                self.scope()?.emit(Instruction::Goto(head), last);
                self.patch(test, |_, no, here| *no = here)
            }
            Rule::repeat_loop => {
                let head = self.enter_loop(first)?;
                self.sugar(parts.part()?, exits)?;
                let test = self.test(parts.part()?)?;
                self.patch(test, |_, no, _| *no = head)
            }
            Rule::endless_loop => {
                let (head, mut own_exits) = (self.enter_loop(first)?, Some(Vec::new()));
                self.sugar(parts.part()?, &mut own_exits)?;
                self.scope()?.emit(Instruction::Goto(head), last);
                own_exits.into_iter().flatten().try_for_each(|test| self.patch(test, |yes, _, here| *yes = here))
            }
            Rule::exit => {
                let outside = || Diagnostic::syntax("`exit when` stands outside any `loop`").at(&self.span(&statement));
                let exits = exits.as_mut().ok_or_else(outside)?;
                exits.push(self.test(parts.part()?)?);
                Ok(())
            }
            _ => self.simple(statement),
        }
    }

    fn conditional(&mut self, mut parts: Parts<'_>, end: &Span, exits: &mut Exits) -> Result<()> {
        let mut jumps_to_end = Vec::new();
        while let Some(part) = parts.next() {
            let test = if part.as_rule() == Rule::expression { Some(self.test(part.clone())?) } else { None };
            self.sugar(if test.is_some() { parts.part()? } else { part }, exits)?;
            jumps_to_end.push(self.scope()?.emit(Instruction::Goto(LATER), end.clone()));
            test.into_iter().try_for_each(|test| self.patch(test, |_, no, here| *no = here))?;
        }
        let scope = self.scope()?;
        for jump in jumps_to_end {
            scope.body.code[jump.index()] = Instruction::Goto(scope.here());
        }
        Ok(())
    }

    /// Jumps to a new block, and gives its place.
    fn enter_loop(&mut self, span: Span) -> Result<Pc> {
        let scope = self.scope()?;
        let head = scope.here().next();
        scope.emit(Instruction::Goto(head), span);
        Ok(head)
    }

    /// A branch that goes on to the next instruction either way, until it is patched.
    fn test(&mut self, test: Pair<'_>) -> Result<Pc> {
        let (span, test) = (self.span(&test), self.expression(test)?);
        let scope = self.scope()?;
        let next = scope.here().next();
        Ok(scope.emit(Instruction::Branch(test, next, next), span))
    }

    /// Lets `change` set a branch's two targets, given the place of the next instruction.
    fn patch(&mut self, test: Pc, change: impl FnOnce(&mut Pc, &mut Pc, Pc)) -> Result<()> {
        let scope = self.scope()?;
        let here = scope.here();
        if let Instruction::Branch(_, yes, no) = &mut scope.body.code[test.index()] {
            change(yes, no, here);
        }
        Ok(())
    }
}

fn is_jump(conditional: &Pair<'_>) -> bool {
    Parts::of(conditional.clone()).nth(1).is_some_and(|part| part.as_rule() == Rule::targets)
}
