//! What may go in an open block of an OCaml key.
//!
//! There a phrase can hide an operator, a module or a constructor, and so change what the code that tests it means.

use super::splice::{REST, names_defined, taken_from_above};
use crate::check::spec::lines::{Bare, Text};
use crate::check::spec::preamble::{Block, Preamble};
use crate::syntax::{Body, Declaration, Declared, Ident, Kind, Library, Parsed, Result, Source, Syntax, Term};
use crate::syntax::{parse, piece_length};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

/// The calculus's words, which a program may bind.
const FORMS: [&str; 7] = ["mark", "marshal", "unmarshal", "marshalled", "update", "send", "recv"];

pub(super) struct OcamlSlot {
    contents: Contents,
    declared: Rc<Declared>,
    /// What the key's own code defines, and opens.
    own: BTreeSet<Ident>,
    opened: BTreeSet<String>,
    /// The modules that the key opens anywhere, even for one expression.
    unprefixed: BTreeSet<String>,
    /// The variables that later code takes from above the block, and all the words of that code.
    taken: BTreeSet<Ident>,
    later: BTreeSet<Ident>,
}

#[derive(Clone, Copy, PartialEq)]
enum Contents {
    Expression,
    /// Each `let … in`.
    Locals,
    Phrases,
    Arms,
    Updates,
}

impl OcamlSlot {
    pub fn new(preamble: &Preamble, bare: &Bare, block: &Block, declared: &Rc<Declared>) -> Result<OcamlSlot> {
        let code = bare.part(block.code.clone());
        let kinds = [Contents::Expression, Contents::Locals, Contents::Phrases, Contents::Arms, Contents::Updates];
        let read = kinds.into_iter().find_map(|kind| Some((kind, kind.read(code.text, declared).ok()??)));
        let (contents, own) = read.ok_or_else(|| {
            code.error("an open block of OCaml holds definitions, an expression, the arms of a `match` or updates")
                .note("it must make sense at the top level, so within a module its constructors need their prefix")
        })?;
        let (before, after) = preamble.blanked.split_at(block.code.end);
        let marker = match contents {
            Contents::Locals => format!("let {REST} = () in"),
            Contents::Phrases => format!(";; let {REST} = ()"),
            _ => String::new(),
        };
        let marked = parse::program(&source(format!("{before}\n{marker}\n{after}")));
        let taken = marked.iter().flat_map(taken_from_above);
        // Within a module, a name has that module's prefix.
        let unqualified = |name: Ident| match Library::named_in(Syntax::Ocaml, name.as_ref()) {
            Some(_) => name,
            None => name.as_ref().rsplit('.').next().unwrap_or_default().into(),
        };
        let later = words(bare.part(block.code.end..preamble.blanked.len()).text);
        Ok(OcamlSlot {
            contents,
            declared: declared.clone(),
            own,
            opened: opened(code.text),
            unprefixed: unprefixed(bare.part(0..preamble.blanked.len()).text),
            taken: taken.map(unqualified).collect(),
            later: later.into_iter().map(Ident::from).collect(),
        })
    }

    /// What stands before the code and after it, so that it cannot run into its neighbours.
    pub fn fences(&self) -> [&'static str; 2] {
        match self.contents {
            Contents::Expression => ["(\n", "\n)"],
            Contents::Phrases => [";;\n", "\n;;"],
            _ => ["\n", "\n"],
        }
    }

    pub fn admit(&self, code: Text) -> Result<()> {
        let wanted = match self.contents {
            Contents::Expression => return code.parse(|source| self.declared.parse_term(source)).map(drop),
            Contents::Locals => "only definitions belong here, each like `let x = … in`",
            Contents::Phrases => "only definitions belong here, each like `let x = …`",
            Contents::Arms => "only the arms of a `match` belong here",
            Contents::Updates => "only lines that start with `@update` belong here",
        };
        let defined =
            self.contents.read(code.text, &self.declared).map_err(|cause| code.error(wanted).noting(&cause))?;
        let defined = defined.ok_or_else(|| code.error(wanted))?;
        // The parser makes forms of some of these, and gives others a prefix, so they are not among the variables.
        let is_word_enough = |name: &Ident| {
            let word = name.as_ref();
            let mut in_library =
                self.unprefixed.iter().map(|module| format!("{module}.{word}")).chain([word.to_owned()]);
            word.starts_with(char::is_uppercase)
                || FORMS.contains(&word)
                || in_library.any(|name| Library::named_in(Syntax::Ocaml, &name).is_some())
        };
        let is_reserved = |name: &&Ident| match name.as_ref().strip_prefix('.') {
            Some(word) => self.later.contains(&word.into()),
            None if name.is_operator() => self
                .later
                .iter()
                .filter(|word| !matches!(word.as_ref(), "->" | "<-"))
                .any(|word| word.is_operator() && word.as_ref().contains(name.as_ref().trim_start_matches('~'))),
            None => self.taken.contains(name) || (is_word_enough(name) && self.later.contains(name)),
        };
        let added: Vec<Ident> = defined.difference(&self.own).map(|name| self.as_seen_later(name)).collect();
        if let Some(name) = added.iter().filter(|name| name.as_ref() != "_").find(is_reserved) {
            let name = name.as_ref().trim_start_matches('.');
            return Err(
                code.error(format!("`{name}` must not be defined here, since the rest of the program has its own"))
            );
        }
        match opened(code.text)
            .into_iter()
            .find(|module| self.contents != Contents::Arms && !self.opened.contains(module))
        {
            Some(module) => Err(code
                .error(format!("`{module}` must not be opened here, since that could hide the program's names"))
                .help(format!("write `{module}.(…)`, or `{module}.` before each of its names"))),
            None => Ok(()),
        }
    }

    /// Without its prefix, if it belongs to a module that the key opens.
    fn as_seen_later(&self, name: &Ident) -> Ident {
        let mut rest = name.as_ref();
        while let Some((module, inner)) = rest.split_once('.').filter(|_| rest.starts_with(char::is_uppercase)) {
            if self.unprefixed.contains(module) && !inner.starts_with(char::is_uppercase) {
                return inner.strip_prefix("( ").and_then(|it| it.strip_suffix(" )")).unwrap_or(inner).into();
            }
            rest = inner;
        }
        name.clone()
    }
}

impl Contents {
    /// The names that the code defines, with a dot before a type or a label; `None` if it is of another kind.
    fn read(self, code: &str, declared: &Declared) -> Result<Option<BTreeSet<Ident>>> {
        let term = |text| declared.parse_term(&source(text));
        let program = |text| declared.parse_threads(&source(text));
        let is_rest = |term: &Term| matches!(term.kind(), Kind::Var(name) if name.identifier() == REST);
        Ok(match self {
            Contents::Expression => term(code.to_owned()).map(|_| Some(BTreeSet::new()))?,
            Contents::Arms => term(format!("function {code}")).map(|_| Some(BTreeSet::new()))?,
            Contents::Locals => {
                let (names, last) = names_defined(&term(format!("{code}\n{REST}"))?);
                is_rest(&last).then_some(names)
            }
            Contents::Phrases => match program(format!("{code}\n;; {REST}"))? {
                Parsed { body: Body::Expression(term), declarations, updates, .. } if updates.is_empty() => {
                    let words = words(code);
                    let modules = words.windows(2).filter(|pair| pair[0] == "module").map(|pair| pair[1].into());
                    let (names, last) = names_defined(&term);
                    let names = names.into_iter().chain(modules).chain(declarations.iter().flat_map(names_declared));
                    is_rest(&last).then(|| names.collect())
                }
                _ => None,
            },
            Contents::Updates => {
                let is_only_updates = words(code).first().is_none_or(|word| *word == "@");
                program(format!("{REST} ;;\n{code}")).map(|_| is_only_updates.then(BTreeSet::new))?
            }
        })
    }
}

fn source(text: String) -> Arc<Source> {
    Source::verbatim(Syntax::Ocaml, String::new(), text)
}

fn names_declared(declaration: &Declaration) -> Vec<Ident> {
    let dotted = |word: &str| format!(".{word}").as_str().into();
    match declaration {
        Declaration::Type(ty) => {
            let labels = ty.fields().iter().map(|(label, _)| dotted(label.as_ref()));
            let constructors = ty.constructors().iter().map(|constructor| constructor.path.name.clone());
            labels.chain(constructors).chain([dotted(ty.path.name.as_ref())]).collect()
        }
        Declaration::Exception(exception) => vec![exception.path.name.clone()],
        Declaration::Channel(channel) => vec![dotted(channel.name.as_ref())],
        Declaration::Module(_) => Vec::new(),
    }
}

/// The modules that follow `include`, or an `open` that reaches beyond an expression.
fn opened(code: &str) -> BTreeSet<String> {
    let words: Vec<&str> = [""].into_iter().chain(words(code)).filter(|word| *word != "!").collect();
    let opens = |three: &&[&str]| three[0] != "let" && matches!(three[1], "open" | "include");
    words.windows(3).filter(opens).map(|three| three[2].to_owned()).collect()
}

/// Every module in the path after an `open`, an `include` or the `=` of an alias, or before `.(`, `.[` or `.{`.
fn unprefixed(code: &str) -> BTreeSet<String> {
    let is_of_path = |c: char| c.is_ascii_alphanumeric() || "_'.".contains(c);
    let paths = code.match_indices(|c: char| c.is_ascii_uppercase()).filter_map(|(at, _)| {
        let (before, rest) = code.split_at(at);
        let (path, after) = rest.split_at(rest.find(|c| !is_of_path(c)).unwrap_or(rest.len()));
        let before = before.trim_end_matches(|c: char| c.is_whitespace() || c == '!');
        let is_local = path.ends_with('.') && after.trim_start().starts_with(['(', '[', '{']);
        let is_aliased = before.strip_suffix('=').is_some_and(|it| it.split_whitespace().nth_back(1) == Some("module"));
        (is_local || is_aliased || before.ends_with("open") || before.ends_with("include")).then_some(path)
    });
    paths.flat_map(|path| path.split('.')).map(str::to_owned).collect()
}

/// The names, keywords and runs of symbols in code that has no comments.
fn words(mut code: &str) -> Vec<&str> {
    let is_symbol = |c: char| "!$%&*+-./:<=>?@^|~".contains(c);
    let mut words = Vec::new();
    while let Some(first) = code.chars().next() {
        let word;
        (word, code) = code.split_at(match is_symbol(first) {
            true => code.find(|c| !is_symbol(c)).unwrap_or(code.len()),
            false => piece_length(Syntax::Ocaml, code),
        });
        words.extend((first.is_ascii_alphabetic() || first == '_' || is_symbol(first)).then_some(word));
    }
    words
}
