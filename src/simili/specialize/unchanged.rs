//! The residual of last resort: the source as it is, behind objects that supply the known arguments.
//!
//! ```text
//! const m_2 == object … end m
//! const m == object m
//!   function power[x] -> [result]  result <- m_2.power[x, 5]  end power
//! end m
//! ```

use super::emit::names::Names;
use super::entries::{Group, group};
use crate::simili::basic::Basic;
use crate::simili::code::{Call, ConstantId, Expression, Instruction, MethodKind, Name, Operand, Program};
use crate::syntax::{Result, Source};
use std::collections::BTreeMap;
use std::fmt::Write;

pub(super) fn unchanged(program: &Program, source: &Source) -> Result<String> {
    let kinds: Vec<MethodKind> = program.calls.iter().map(|call| kind_of(call, program)).collect();
    let groups = group(program, &kinds)?;
    let mut names = Names::default();
    let variables = program.bodies.iter().filter(|body| body.owner.is_some()).flat_map(|body| &body.variables);
    let fields = program.constructors.iter().flat_map(|constructor| &constructor.fields);
    variables
        .chain(fields)
        .chain(program.constants.iter().map(|constant| &constant.name))
        .for_each(|name| names.reserve(name));
    let mut renamed = BTreeMap::new();
    for call in &program.calls {
        renamed.entry(call.receiver).or_insert_with(|| names.fresh(&program[call.receiver].name));
    }
    let mut text = rename(program, source, &renamed);
    let mut writer =
        Facades { program, renamed: &renamed, stage: names.fresh(&"stage".into()), names, text: &mut text };
    renamed.keys().for_each(|&constant| writer.object(constant, &groups, &kinds));
    Ok(text)
}

/// Nothing has been run, so the receiver's methods are known only if its constructor is written in its declaration.
fn kind_of(call: &Call, program: &Program) -> MethodKind {
    let has_function = match program[program[call.receiver].body].code[0] {
        Instruction::Assign(_, Expression::Create(constructor)) => program[constructor].method(&call.message).is_some(),
        _ => program.constructors.iter().any(|constructor| constructor.method(&call.message).is_some()),
    };
    if has_function { MethodKind::Function } else { MethodKind::Procedure }
}

/// The source's declarations, with the called constants under their new names.
fn rename(program: &Program, source: &Source, renamed: &BTreeMap<ConstantId, Name>) -> String {
    let in_source =
        program.mentions.iter().filter(|(_, span)| span.source().is_some_and(|own| std::ptr::eq(&**own, source)));
    let mut places: Vec<_> =
        in_source.filter_map(|(constant, span)| Some((span.range(), renamed.get(constant)?))).collect();
    places.sort_by_key(|(range, _)| range.start);
    let (mut text, mut done) = (String::new(), 0);
    for (range, name) in places {
        text += &source.text[done..range.start];
        text += name;
        done = range.end;
    }
    let last = program.constants.last().and_then(|constant| program[constant.body].spans.first());
    text + &source.text[done..last.map_or(done, |expression| expression.range().end.max(done))] + "\n"
}

struct Facades<'a> {
    program: &'a Program,
    renamed: &'a BTreeMap<ConstantId, Name>,
    names: Names<'static>,
    /// A field of the first facade: the number of procedure calls so far.
    stage: Name,
    text: &'a mut String,
}

impl Facades<'_> {
    fn object(&mut self, constant: ConstantId, groups: &[Group<'_>], kinds: &[MethodKind]) {
        let name = &self.program[constant].name;
        let staged = groups.iter().any(|group| group.stages.len() > 1);
        if staged && self.renamed.keys().next() == Some(&constant) {
            let _ = write!(self.text, "\nconst {} == object Stage\n{COUNTER}end Stage\n", self.stage);
        }
        let _ = write!(self.text, "\nconst {name} == object {name}\n");
        for group in groups.iter().filter(|group| group.first.receiver == constant) {
            let parameters: Vec<Name> = group.first.unknowns.iter().map(|(name, _)| self.names.fresh(name)).collect();
            let (result, method) = (self.names.fresh(&"answer".into()), &group.message.name);
            let gives =
                if group.message.kind == MethodKind::Function { format!(" -> [{result}]") } else { String::new() };
            let _ = writeln!(self.text, "  {} {method}[{}]{gives}", group.message.kind, parameters.join(", "));
            for &(stage, index) in &group.stages {
                let call = self.call(&self.program.calls[index], &parameters);
                let call = if kinds[index] == MethodKind::Function { format!("{result} <- {call}") } else { call };
                let _ = match staged {
                    true => writeln!(self.text, "    if {}.is[{stage}] then {call} end if", self.stage),
                    false => writeln!(self.text, "    {call}"),
                };
            }
            if staged && group.message.kind == MethodKind::Procedure {
                let _ = writeln!(self.text, "    {}.advance[]", self.stage);
            }
            let _ = writeln!(self.text, "  end {method}");
        }
        let _ = writeln!(self.text, "end {name}");
    }

    fn call(&self, call: &Call, parameters: &[Name]) -> String {
        let write = |operand: &Operand| match operand {
            Operand::Variable(unknown) => parameters[unknown.index()].to_string(),
            Operand::Constant(constant) => {
                self.renamed.get(constant).unwrap_or(&self.program[*constant].name).to_string()
            }
            Operand::Literal(Basic::Unix) => "unix".into(),
            Operand::Literal(literal) => literal.to_string(),
            Operand::Field(_) | Operand::Own => "nil".into(),
        };
        let operands: Vec<String> = self.program[call.as_function].code[0].operands().into_iter().map(write).collect();
        format!("{}.{}[{}]", operands[0], call.message.name, operands[1..].join(", "))
    }
}

const COUNTER: &str = "  var calls
  function is[n] -> [result]  result <- calls == n  end is
  procedure advance[]  calls <- calls.plus[1]  end advance
  initially  calls <- 0  end initially
";
