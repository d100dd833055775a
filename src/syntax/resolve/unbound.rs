//! The likely cause of a name that means nothing.

use crate::syntax::{Binder, Diagnostic, Library, Name, Span, Syntax, parse, stdlib};

/// `defined` is the function of this name, if one is being defined around it without `rec`.
pub(super) fn name(
    name: &Name,
    span: &Span,
    syntax: Syntax,
    defined: Option<&Binder>,
    known: impl Iterator<Item = String>,
) -> Diagnostic {
    let (word, unbound) = (name.to_string(), Diagnostic::syntax(format!("unbound name `{name}`")));
    let error = unbound.label(span, "not bound here");
    if let Some(binder) = defined {
        let error = error.label(&binder.span, "this is not in scope in its own definition");
        return error.help(format!("a function that calls itself needs `rec`: write `let rec {}`", name.ident));
    }
    if syntax == Syntax::Calc && looks_like_field(span) {
        return error.help("if this starts a field of a module or a record, end the one before it with a comma");
    }
    let library: Vec<&str> = match syntax {
        Syntax::Ocaml if let Some(error) = parse::left_out_name(&word, span) => return error,
        Syntax::Ocaml if let Some(help) = parse::ocaml_spelling(&word) => return error.help(help),
        Syntax::Ocaml => stdlib::all().map(|it| it.word()).chain(["print_string", "string_of_int"]).collect(),
        Syntax::Calc if let Some(help) = parse::calc_spelling(&word) => return error.help(help),
        Syntax::Calc if Library::named_in(Syntax::Ocaml, &word).is_some() && word.contains('_') => {
            return error.note(format!("`{word}` is in OCaml's library, which only `.ml` programs have"));
        }
        Syntax::Calc => Vec::new(),
    };
    let library = library.into_iter().chain(Library::ALL.map(Library::word)).map(str::to_owned);
    error.suggest(&word, known.chain(library).filter(|known| known != "_"))
}

/// Whether the name starts a line such as `g x = …`, inside braces. The paper puts no commas between a module's fields.
fn looks_like_field(name: &Span) -> bool {
    let Some((before, after)) = name.source().and_then(|source| source.text.split_at_checked(name.range().start))
    else {
        return false;
    };
    let rest = after.trim_start_matches(|c: char| c.is_alphanumeric() || "_' ".contains(c));
    before.trim_end_matches([' ', '\t']).ends_with('\n')
        && rest.starts_with('=')
        && before.matches('{').count() > before.matches('}').count()
}

pub(in crate::syntax) fn constructor<S: AsRef<str>>(
    error: Diagnostic,
    word: &str,
    known: impl IntoIterator<Item = S>,
) -> Diagnostic {
    match word {
        "True" | "False" => error.help(format!("write `{}`, in lower case", word.to_lowercase())),
        "Just" | "SOME" => error.help("write `Some`"),
        "Nothing" | "NONE" => error.help("write `None`"),
        _ => error.suggest(word, known),
    }
}
