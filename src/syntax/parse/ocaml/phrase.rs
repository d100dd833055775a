//! Programs and modules: phrases that become one chain of definitions.

use super::super::{Pair, Parts, Rule, distinct};
use super::binding::{Definition, Reach};
use super::{Lowering, TopLevel, constant};
use crate::syntax::{Body, Change, Channel, Constant, Declaration, Diagnostic, Op, Parsed, Result, Span, Term, Thread};
use crate::syntax::{Update, deep};
use std::rc::Rc;

#[derive(Default)]
struct Phrases {
    /// All but the threads, in order.
    sequence: Vec<Phrase>,
    threads: Vec<Thread>,
}

enum Phrase {
    Definition(Definition),
    Expression(Term),
    /// It does nothing, but an expression before it is not the last phrase.
    Declaration,
}

impl Lowering<'_> {
    pub(super) fn whole(&mut self, mut parts: Parts) -> Result<Parsed> {
        let mut phrases = Phrases::default();
        self.phrases(&mut parts, &mut phrases)?;
        let Phrases { mut sequence, threads } = phrases;
        distinct("thread", threads.iter().map(|thread| (&thread.name, &thread.span)))?;
        let result = match sequence.pop_if(|last| threads.is_empty() && matches!(last, Phrase::Expression(_))) {
            Some(Phrase::Expression(last)) => Some(last),
            _ => None,
        };
        let body = if threads.is_empty() {
            let unit = || constant(Constant::Unit, &Span::new(&self.builder.source, 0..0));
            Body::Expression(around(&sequence, result.clone().unwrap_or_else(unit)))
        } else {
            sequence.iter().try_for_each(can_be_copied)?;
            Body::Threads(
                threads.into_iter().map(|it| Thread { term: around(&sequence, it.term.clone()), ..it }).collect(),
            )
        };
        let updates = parts.each(Rule::ml_update, |update| self.update(update))?;
        let top_level = TopLevel {
            names: self.names.clone(),
            fresh_tags: self.builder.fresh_tags,
            preamble: std::mem::take(&mut self.preamble),
            result,
        };
        let declarations = std::mem::take(&mut self.declarations);
        Ok(Parsed { declarations, body, updates, top_level: Some(Rc::new(top_level)) })
    }

    fn phrases(&mut self, parts: &mut Parts, phrases: &mut Phrases) -> Result<()> {
        let mut is_separated = true;
        while let Some(pair) = parts.0.next_if(|pair| !matches!(pair.as_rule(), Rule::ml_update | Rule::EOI)) {
            let (rule, span) = (pair.as_rule(), self.span(&pair));
            let follows_separator = std::mem::replace(&mut is_separated, rule == Rule::ml_separator);
            let phrase = match rule {
                Rule::ml_separator => continue,
                Rule::ml_expression => Phrase::Expression(self.expression(pair)?),
                Rule::ml_definition => self.definition(Parts::of(pair))?,
                Rule::ml_thread if self.prefix.is_empty() => {
                    let mut parts = Parts::of(pair);
                    let (name, term) = (parts.take()?, self.expression(parts.take()?)?);
                    phrases.threads.push(Thread { name: name.as_str().into(), span: self.span(&name), term });
                    continue;
                }
                Rule::ml_module => self.define_module(Parts::of(pair), phrases).map(|()| Phrase::Declaration)?,
                _ => self.declare(pair).map(|()| Phrase::Declaration)?,
            };
            if let Some(thread) = phrases.threads.first() {
                return Err(Diagnostic::syntax("only threads may follow a thread").at(&span).label(&thread.span, ""));
            } else if matches!(phrase, Phrase::Expression(_)) && !follows_separator {
                let error = Diagnostic::syntax("an expression at the top level must follow `;;`").at(&span);
                return Err(error.help("write `;;` before it, or `let () = …`"));
            }
            phrases.sequence.push(phrase);
        }
        Ok(())
    }

    fn definition(&mut self, mut parts: Parts) -> Result<Phrase> {
        let bindings = parts.take()?;
        match parts.take_if(Rule::ml_expression) {
            None => self.bindings(bindings, Reach::Module).map(Phrase::Definition),
            Some(body) => self.scoped(|lowering| {
                let definition = lowering.bindings(bindings, Reach::Local)?;
                Ok(Phrase::Expression(definition.around(lowering.expression(body)?)))
            }),
        }
    }

    fn declare(&mut self, pair: Pair) -> Result<()> {
        let (rule, span, mut parts) = (pair.as_rule(), self.span(&pair), Parts::of(pair));
        match rule {
            Rule::ml_types => self.declare_types(parts)?,
            Rule::ml_exception => self.declare_exception(parts.take()?)?,
            Rule::ml_channel => {
                let (name, carries) = (parts.take()?, self.ty(parts.take()?)?);
                let channel = Channel { name: name.as_str().into(), carries, span: self.span(&name) };
                self.declarations.push(Declaration::Channel(channel));
            }
            Rule::ml_open | Rule::ml_include => {
                let module = self.module_at(parts.take()?)?;
                if rule == Rule::ml_open {
                    self.names.open(&module)
                } else {
                    self.export(|names| names.open(&module))
                }
                // A printed term gives each of the library's names its prefix, and `open` would change what the rest mean.
                if module.values.iter().any(|(_, name)| name.tag == crate::syntax::Tag::Library) {
                    return Ok(());
                }
            }
            _ => return Err(Diagnostic::syntax("a thread cannot be inside a module").at(&span)),
        }
        self.preamble.extend([span.text(), "\n"]);
        Ok(())
    }

    fn define_module(&mut self, mut parts: Parts, phrases: &mut Phrases) -> Result<()> {
        let (name, meaning) = (parts.take()?.as_str(), parts.take()?);
        let module = if meaning.as_rule() == Rule::ml_structure {
            self.preamble += &format!("module {name} = struct\n");
            let prefix = format!("{}{name}.", self.prefix);
            let outer =
                (self.names.clone(), std::mem::take(&mut self.own), std::mem::replace(&mut self.prefix, prefix));
            deep(|| self.phrases(&mut Parts::of(meaning), phrases))?;
            let (module, tagged, shapes) =
                (std::mem::take(&mut self.own), self.names.tagged.clone(), self.names.shapes.clone());
            (self.names, self.own, self.prefix) = outer;
            (self.names.tagged, self.names.shapes) = (tagged, shapes);
            self.preamble += "end\n";
            Rc::new(module)
        } else {
            self.preamble += &format!("module {name} = {}\n", meaning.as_str());
            self.module_at(meaning)?
        };
        self.export(|names| names.modules.insert(name.into(), module.clone()));
        Ok(())
    }

    pub(super) fn update(&mut self, pair: Pair) -> Result<Update> {
        let mut parts = Parts::of(pair);
        let inner = parts.take()?;
        let span = self.span(&inner);
        if inner.as_rule() == Rule::ml_skip {
            return Ok(Update { change: Change::Skip, span });
        }
        let mut parts = Parts::of(inner);
        let target = self.value(&self.written(parts.take()?)?)?.ident;
        Ok(Update { change: Change::Rebind { target, replacement: self.expression(parts.take()?)? }, span })
    }
}

fn around(phrases: &[Phrase], result: Term) -> Term {
    phrases.iter().rev().fold(result, |rest, phrase| match phrase {
        Phrase::Definition(definition) => definition.around(rest),
        Phrase::Expression(term) => {
            Term::form(Op::Sequence, vec![term.clone(), rest], term.span().clone().sugared(None))
        }
        Phrase::Declaration => rest,
    })
}

/// Threads share no binders, so each gets its own copy of the definitions before them.
fn can_be_copied(phrase: &Phrase) -> Result<()> {
    let computed = match phrase {
        Phrase::Definition(definition) => definition.bound().find(|bound| !bound.is_value()),
        Phrase::Expression(term) => Some(term),
        Phrase::Declaration => None,
    };
    computed.map_or(Ok(()), |term| {
        let error = Diagnostic::syntax("what comes before the threads must define a value, such as a function");
        Err(error.at(term.span()).help("threads share nothing but channels, so move this into one of them"))
    })
}
