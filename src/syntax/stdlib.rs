//! The part of OCaml's library that is written in the language, in `stdlib/`.
//!
//! Each definition there starts a line with `let name : type =`, and names the others as a program would. So one can be
//! found without parsing any, and is parsed only when a program uses it.

use super::{Binder, Constant, Declared, Head, Kind, Name, Result, Source, Syntax, Tag, Term, Type, parse};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

pub(crate) const STDLIB: &str = "Stdlib";

pub(crate) const MODULES: [(&str, &str); 9] = [
    (STDLIB, include_str!("../../stdlib/stdlib.ml")),
    ("Bool", include_str!("../../stdlib/bool.ml")),
    ("Char", include_str!("../../stdlib/char.ml")),
    ("Fun", include_str!("../../stdlib/fun.ml")),
    ("Int", include_str!("../../stdlib/int.ml")),
    ("List", include_str!("../../stdlib/list.ml")),
    ("Option", include_str!("../../stdlib/option.ml")),
    ("Result", include_str!("../../stdlib/result.ml")),
    ("String", include_str!("../../stdlib/string.ml")),
];

/// One of the definitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Defined(u16);

struct Entry {
    /// As in `List.map`.
    word: String,
    module: &'static str,
    name: &'static str,
    text: &'static str,
}

/// In the order of their words.
static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let mut entries = Vec::new();
    for (module, text) in MODULES {
        let starts = text.match_indices("let ").map(|(at, _)| at).filter(|&at| at == 0 || text[..at].ends_with('\n'));
        let starts: Vec<usize> = starts.chain([text.len()]).collect();
        entries.extend(starts.windows(2).map(|ends| {
            let text = &text[ends[0]..ends[1]];
            let name = text.split(' ').skip(1).find(|word| *word != "(").unwrap_or_default();
            Entry { word: qualified(module, name), module, name, text }
        }));
    }
    entries.sort_unstable_by(|a, b| a.word.cmp(&b.word));
    entries
});

fn qualified(module: &str, name: &str) -> String {
    match module {
        STDLIB => name.to_owned(),
        _ => format!("{module}.{}", super::Ident::from(name).as_value(Syntax::Ocaml)),
    }
}

pub(crate) fn find(word: &str) -> Option<Defined> {
    ENTRIES.binary_search_by(|entry| entry.word.as_str().cmp(word)).ok().map(|index| Defined(index as u16))
}

pub(crate) fn all() -> impl Iterator<Item = Defined> {
    (0..ENTRIES.len() as u16).map(Defined)
}

impl Defined {
    fn entry(self) -> &'static Entry {
        &ENTRIES[usize::from(self.0)]
    }

    pub fn word(self) -> &'static str {
        &self.entry().word
    }

    /// Its name within the module, if it is that module's.
    pub fn name_in(self, module: &str) -> Option<&'static str> {
        (self.entry().module == module).then_some(self.entry().name)
    }

    /// With a variable for each type that it is polymorphic in.
    pub fn ty(self) -> Type {
        self.parsed().0
    }

    /// A function, or else a constant such as that of `max_int`.
    pub fn term(self) -> Term {
        self.parsed().1
    }

    fn parsed(self) -> (Type, Term) {
        thread_local! {
            static PARSED: RefCell<FxHashMap<Defined, (Type, Term)>> = RefCell::default();
        }
        PARSED.with_borrow(|parsed| parsed.get(&self).cloned()).unwrap_or_else(|| {
            // A test parses every definition.
            let parsed = self.parse().unwrap_or_else(|_| (Type::of(Head::Unit), Kind::Const(Constant::Unit).into()));
            PARSED.with_borrow_mut(|known| known.insert(self, parsed.clone()));
            parsed
        })
    }

    pub fn parse(self) -> Result<(Type, Term)> {
        let (name, text) = (format!("<{}>", self.word()), self.entry().text.to_owned());
        let source = Arc::new(Source { name, text, syntax: Syntax::Ocaml, is_library: true });
        let (declared, (ty, term)) = (Declared::new(Syntax::Ocaml), parse::library_definition(&source)?);
        let term = declared.resolver().term(&term)?.without_annotations();
        Ok((declared.resolver().ty(&ty)?, with_private_binders(&term)))
    }

    /// Its value, unless it is a function. That is told without parsing a function, which may name this one.
    pub fn constant(self) -> Option<Term> {
        self.entry().text.lines().next().is_some_and(|first| !first.contains("->")).then(|| self.term())
    }
}

/// No update can reach a name that starts with `_`, and nothing is rebound to a binder whose type is open.
fn with_private_binders(term: &Term) -> Term {
    let private = |name: &Name| match name.tag == Tag::Library || name.ident.is_private() {
        true => name.clone(),
        false => Name { ident: format!("_{}", name.ident).as_str().into(), tag: name.tag },
    };
    if let Kind::Var(name) = term.kind() {
        return Term::new(Kind::Var(private(name)), term.span().clone());
    }
    let rebind = |binder: &Rc<Binder>| {
        Rc::new(Binder { name: private(&binder.name), inferred: Some(Type::open()), ..Binder::clone(binder) })
    };
    term.map(rebind, with_private_binders)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Program;

    #[test]
    fn each_definition_is_as_general_as_its_declared_type() {
        assert!(all().count() > 200);
        for defined in all() {
            let (declared, _) = defined.parse().unwrap_or_else(|error| panic!("{error}"));
            let (_, body) = defined.entry().text.split_once(" : ").unwrap().1.split_once('=').unwrap();
            let program = Program::parse_in(Syntax::Ocaml, body).unwrap_or_else(|error| panic!("{error}"));
            let inferred = program.ty().unwrap();
            assert!(inferred.is_at_least_as_general_as(&declared), "{} : {inferred}", defined.word());
        }
    }
}
