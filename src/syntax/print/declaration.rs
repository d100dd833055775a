//! Declarations and whole programs, as source text.

use super::tokens::Tokens;
use super::{Class, Style, Tags, text};
use crate::syntax::{Body, Constructor, DataType, Declaration, Declared, Field, Module, Owner, Term, Update};

/// A program that parses back. Updates are copied from their source.
pub(crate) fn program(declared: &Declared, body: &Body, updates: &[Update], style: Style) -> String {
    let mut source = declarations(declared, style);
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
    source.extend(updates.iter().map(|update| format!("@update {}\n", update.span.text())));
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
    let constructors: Vec<String> = ty.constructors.iter().map(variant).collect();
    format!("{} {} = {}", type_keyword(ty), type_name(ty), constructors.join(" | "))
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
    format!("{parameters}{}", ty.path.name)
}

pub(crate) fn exception(constructor: &Constructor) -> String {
    format!("exception {}", variant(constructor))
}

fn variant(constructor: &Constructor) -> String {
    let name = &constructor.path.name;
    constructor.argument.as_ref().map_or_else(|| name.to_string(), |ty| format!("{name} of {ty}"))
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
        self.keyword(type_keyword(ty)).space().push(type_name(ty), Class::Type).space().symbol("=");
        self.indent(2, |tokens| {
            for (index, constructor) in ty.constructors.iter().enumerate() {
                if index == 0 { tokens.fill() } else { tokens.fill().symbol("|").space() }.variant(constructor);
            }
        });
    }

    fn variant(&mut self, constructor: &Constructor) {
        self.word(&constructor.path.name);
        if let Some(ty) = &constructor.argument {
            self.space().keyword("of").space().ty(ty);
        }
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
