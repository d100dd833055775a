//! Declarations and whole programs, as source text.

use super::{Style, text};
use crate::syntax::{Body, Constructor, DataType, Declared, Field, Module, Owner, Term, Update};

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
    let parameters: Vec<String> = ty.parameters.iter().map(|variable| format!("'{variable}")).collect();
    let parameters = match parameters.as_slice() {
        [] => String::new(),
        [only] => format!("{only} "),
        several => format!("({}) ", several.join(", ")),
    };
    let constructors: Vec<String> = ty.constructors.iter().map(variant).collect();
    format!(
        "{}type {parameters}{} = {}",
        if ty.is_abstract { "abstract " } else { "" },
        ty.path.name,
        constructors.join(" | ")
    )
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
