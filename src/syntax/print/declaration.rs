//! Declarations and whole programs, as source text.

use super::tokens::Tokens;
use super::{Class, Style, Tags, text};
use crate::syntax::{
    Body, Constructor, DataType, Declaration, Declared, Definition, Field, Module, Owner, Term, Update,
};
use crate::syntax::{Head, Label, Path, Shape, Type};

/// A program that parses back. Updates are copied from their source.
pub(crate) fn program(declared: &Declared, body: &Body, updates: &[Update], style: Style) -> String {
    let style = Style { syntax: Some(declared.syntax), ..style };
    let (mut source, separator) = match &declared.top_level {
        Some(top_level) if top_level.preamble.is_empty() => (String::new(), ";; "),
        Some(top_level) => (format!("{};;\n", top_level.preamble), ";; "),
        None => (declarations(declared, style), ""),
    };
    match body {
        Body::Expression(term) => source += &format!("{}\n", text(term, style)),
        Body::Threads(threads) => {
            source.extend(
                threads
                    .iter()
                    .map(|thread| format!("thread {} {{\n  {}\n}}\n", thread.name, indented(&thread.term, 2, style))),
            );
        }
    }
    source.extend(updates.iter().map(|update| format!("{separator}@update {}\n", update.span.text())));
    source
}

/// Each on a line of its own.
fn declarations(declared: &Declared, style: Style) -> String {
    let types = declared.types.values().filter(|ty| ty.path.owner == Owner::Program).map(|ty| data_type(ty) + " in");
    let exceptions = declared.exceptions().map(|constructor| exception(constructor) + " in");
    let channels = declared.channels.values().map(|channel| format!("channel {} : {}", channel.name, channel.carries));
    let modules = declared.modules.values().map(|loaded| module(loaded, style));
    types.chain(exceptions).chain(channels).chain(modules).map(|line| line + "\n").collect()
}

pub(crate) fn data_type(ty: &DataType) -> String {
    super::plain(
        &super::document(super::Subject::Declaration(&Declaration::Type(ty.clone())), Style::default()).lines(None),
    )
}

fn type_keyword(ty: &DataType) -> &'static str {
    if ty.is_abstract { "abstract type" } else { "type" }
}

fn type_name(ty: &DataType) -> String {
    let parameters: Vec<String> = ty.parameters.iter().map(|variable| format!("'{variable}")).collect();
    let parameters = match parameters.as_slice() {
        [] => String::new(),
        [only] => format!("{only} "),
        several => format!("({}) ", several.join(", ")),
    };
    format!("{parameters}{}", declared_name(&ty.path))
}

/// A versioned module's prefix is left out, as the module stands around the declaration.
fn declared_name(path: &Path) -> String {
    if let Owner::Plain(_) = path.owner { path.to_string() } else { path.name.to_string() }
}

pub(crate) fn exception(constructor: &Constructor) -> String {
    let declaration = Declaration::Exception(constructor.clone());
    super::plain(&super::document(super::Subject::Declaration(&declaration), Style::default()).lines(None))
}

fn module(module: &Module, style: Style) -> String {
    let field = |field: &Field| {
        let ty = field.inferred.as_ref().filter(|_| style.typed).or(field.annotation.as_ref());
        format!(
            "{}{} = {}",
            field.name,
            ty.map_or(String::new(), |ty| format!(" : {ty}")),
            indented(&field.value, 2, style)
        )
    };
    let items = module.types.iter().map(data_type).chain(module.fields.iter().map(field));
    format!("module {} = {{\n{}}}", module.id, items.map(|item| format!("  {item},\n")).collect::<String>())
}

fn indented(term: &Term, columns: usize, style: Style) -> String {
    let style = Style { width: style.width.map(|width| width.saturating_sub(columns)), ..style };
    text(term, style).replace('\n', &format!("\n{:columns$}", ""))
}

impl Tokens<'_> {
    /// For a trace, in which it is laid out like a term.
    pub(super) fn declaration(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Type(ty) => self.data_type(ty),
            Declaration::Exception(constructor) => self.keyword("exception").space().variant(constructor),
            Declaration::Channel(channel) => {
                self.keyword("channel").space().word(&channel.name).annotation(Some(&channel.carries));
            }
            Declaration::Module(module) => _ = self.group(|tokens| tokens.module(module)),
        }
    }

    fn data_type(&mut self, ty: &DataType) {
        self.keyword(type_keyword(ty)).space().push(type_name(ty), Class::Type);
        self.indent(2, |tokens| match &ty.definition {
            Definition::Abbreviation(meaning) => _ = tokens.space().symbol("=").fill().ty(meaning),
            Definition::Record(fields) => tokens.space().symbol("=").fill().braced(fields.iter(), Self::field_type),
            Definition::Variants(constructors) => {
                for (index, constructor) in constructors.iter().enumerate() {
                    let before =
                        if index == 0 { tokens.space().symbol("=").fill() } else { tokens.fill().symbol("|").space() };
                    before.variant(constructor);
                }
            }
        });
    }

    fn field_type(&mut self, (label, ty): &(Label, Type)) {
        match ty.shape() {
            Shape::Apply(_, held) if label.is_mutable() => {
                self.keyword("mutable").space().word(label).annotation(held.first())
            }
            _ => self.word(label).annotation(Some(ty)),
        };
    }

    fn variant(&mut self, constructor: &Constructor) {
        self.word(&declared_name(&constructor.path));
        let Some(mut rest) = constructor.argument.as_ref() else { return };
        let mut arguments = Vec::new();
        while let Shape::Apply(Head::Pair, halves) = rest.shape()
            && let ([first, second], true) = (halves.as_slice(), arguments.len() + 1 < constructor.path.arguments())
        {
            arguments.push(first.clone());
            rest = second;
        }
        arguments.push(rest.clone());
        let product = Type::apply(Head::Record(Label::of_tuple(arguments.len())), arguments);
        let shown = if self.is_ocaml() { &product } else { rest };
        self.space().keyword("of").space().ty(shown);
    }

    fn module(&mut self, module: &Module) {
        self.keyword("module").space().word(&module.id).space().symbol("=").space().symbol("{");
        self.within = Some(module.id.clone());
        let fields = module.fields.iter().map(|field| (field, false));
        let fields = fields.chain(module.installs.iter().map(|install| (install, true)));
        self.indent(2, |tokens| {
            let mut is_first = true;
            let mut next = |tokens: &mut Self| {
                if !std::mem::take(&mut is_first) {
                    tokens.symbol(",");
                }
                tokens.line();
            };
            for ty in &module.types {
                next(tokens);
                tokens.data_type(ty);
            }
            for (field, is_install) in fields {
                next(tokens);
                if is_install {
                    tokens.keyword("install").space();
                }
                tokens.field_tags = Some(Tags::as_written(&field.value));
                tokens.word(&field.name).annotation(field.annotation.as_ref()).space();
                tokens.group(|tokens| tokens.field_definition(&field.value));
            }
        });
        self.line().symbol("}");
    }
}
