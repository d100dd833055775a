//! What OCaml has and `calc` does not, by name.

use super::super::Rule;
use crate::syntax::{Diagnostic, Span, stdlib};

pub(in crate::syntax) fn refusal(features: &str, span: &Span) -> Diagnostic {
    Diagnostic::syntax(format!("calc's OCaml leaves out {features}")).at(span)
}

pub(super) fn assignment(arrow: &Span) -> Diagnostic {
    let error = Diagnostic::syntax("only a mutable field can stand before `<-`").at(arrow);
    error.help("a reference is assigned with `:=`, and a string cannot be changed")
}

const FLOATS: &str = "floats";

/// The feature that starts `after` the place where the grammar recorded an absence.
pub(in crate::syntax::parse) fn at_fault(absence: Rule, before: &str, after: &str) -> Option<&'static str> {
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '\'';
    let word = &after[..after.find(|c| !is_in_word(c)).unwrap_or(after.len())];
    let before = before.trim_end();
    let last = &before[before.trim_end_matches(is_in_word).len()..];
    let follows_module = || before[..before.len() - last.len()].trim_end().ends_with("module");
    let starts = |symbols: &[&str]| symbols.iter().any(|symbol| after.starts_with(symbol));
    Some(match (last, word) {
        _ if word.starts_with(|c: char| c.is_ascii_digit()) => match word {
            _ if after[word.len()..].starts_with('.') => FLOATS,
            _ if word.ends_with(['l', 'L', 'n']) => "`int32`, `int64` and `nativeint`",
            _ if word.contains(['e', 'E']) => FLOATS,
            _ => return None,
        },
        (_, "object" | "class" | "new" | "method" | "inherit" | "initializer" | "virtual") => "objects and classes",
        (_, "functor") => "functors",
        (_, "sig") | ("module", "type") => "signatures",
        (_, "val") if !before.ends_with('(') => "signatures",
        ("module", "rec") => "recursive modules",
        ("let", "module") => "local modules",
        ("let", "exception") => "local exceptions",
        _ if before.rsplit_once("let exception ").is_some_and(|(_, rest)| !rest.contains(['=', '|', '\n'])) => {
            "local exceptions"
        }
        (_, "module" | "val") if before.ends_with('(') => "first-class modules",
        (_, "type") if before.ends_with(['(', ':']) => "locally abstract types",
        (_, "struct") => "modules without a name",
        (_, "lazy") => "`lazy`",
        (_, "external") => "`external`",
        (_, "private") => "private types",
        (_, "constraint") => "type constraints",
        (_, "as") if absence != Rule::no_expression => "aliases in types",
        ("let", "") | ("and", "") if starts(&["*", "+", "$", "&", "@", "^", "|", "<", ">", "/"]) => "binding operators",
        (_, "let" | "and") if before.ends_with('(') => "binding operators",
        _ if follows_module() && starts(&[":"]) => "signatures",
        _ if starts(&["("]) && last.starts_with(char::is_uppercase) => "functors",
        _ if starts(&["[|", ".("]) || (starts(&["|"]) && before.ends_with('[')) => "arrays",
        _ if (starts(&["::"]) && before.ends_with('(')) || (starts(&["[]"]) && absence == Rule::no_type) => {
            "`[]` and `(::)` as the names of constructors"
        }
        _ if starts(&["`", "[`", "[<", "[>", "[ `"]) => "polymorphic variants",
        _ if starts(&["~", "?"]) => "labelled and optional arguments",
        _ if starts(&["-.", "+."]) => FLOATS,
        _ if starts(&["%"]) => "extension nodes",
        _ if starts(&[":>"]) => "coercions",
        _ if starts(&["#"])
            && (before.is_empty() || before.ends_with(";;") || after[1..].starts_with(['u', 'l', 'r'])) =>
        {
            "the toplevel's directives"
        }
        _ if starts(&["#"]) || (starts(&["<"]) && absence == Rule::no_type) => "objects and classes",
        _ if starts(&["..", "+="]) => "extensible types",
        _ if starts(&["."]) && last.starts_with('\'') => "explicitly polymorphic annotations",
        _ if starts(&[":"]) && absence == Rule::no_end && last.starts_with(char::is_uppercase) => "GADTs",
        _ if starts(&["="]) && absence == Rule::no_end => "a second definition of a type or an exception",
        _ => return None,
    })
}

/// For a variable that nothing binds.
pub(crate) fn name(word: &str, span: &Span) -> Option<Diagnostic> {
    const OF_FLOATS: &str = "+. -. *. /. ** ~-. sqrt exp log log10 sin cos tan asin acos atan atan2 floor ceil float \
        truncate nan infinity neg_infinity epsilon_float hypot";
    const OF_CHANNELS: &str = "stdin stdout stderr flush flush_all exit at_exit open_in open_out close_in close_out \
        input_line input_char output_string output_char";
    let is_among = |words: &str| words.split_whitespace().any(|known| known == word);
    let features = match word {
        _ if is_among(OF_FLOATS) || word.split('_').any(|part| part == "float") => FLOATS.to_owned(),
        _ if is_among(OF_CHANNELS) || word.starts_with("prerr_") => format!("`{word}`, with files and channels"),
        "Option.value" | "Option.fold" | "Option.to_result" | "Fun.protect" | "Result.value" | "Result.fold" => {
            format!("`{word}`, which has labelled arguments")
        }
        "List.memq" | "List.assq" | "List.assq_opt" | "List.mem_assq" | "List.remove_assq" => {
            format!("`{word}`, which uses `==`")
        }
        "List.partition_map" => "`Either`".into(),
        _ if word.ends_with("_seq") && stdlib::MODULES.iter().any(|(module, _)| word.starts_with(module)) => {
            "`Seq`".into()
        }
        _ => return None,
    };
    Some(refusal(&features, span))
}

pub(super) fn module(name: &str, span: &Span) -> Option<Diagnostic> {
    const OTHERS: &str = "Arg Atomic Bigarray Buffer Bytes Complex Digest Either Filename Format Gc Hashtbl In_channel \
        Int32 Int64 Lazy Lexing ListLabels Map Marshal Nativeint Obj Out_channel Parsing Printexc Printf Queue Random \
        Scanf Seq Set Stack StdLabels Str Stream StringLabels Sys Uchar Unit Unix";
    let error = match name {
        "Array" | "ArrayLabels" => return Some(refusal("arrays", span)),
        "Float" => return Some(refusal(FLOATS, span)),
        _ => refusal(&format!("the module `{}`", OTHERS.split_whitespace().find(|known| *known == name)?), span),
    };
    Some(match name {
        "Printf" | "Format" => error.help("print with `print_string`, `print_int` and `print_endline`"),
        _ => error,
    })
}

pub(super) fn ty(name: &str, span: &Span) -> Option<Diagnostic> {
    match name {
        "float" => Some(refusal(FLOATS, span)),
        "array" => Some(refusal("arrays", span)),
        "bytes" | "int32" | "int64" | "nativeint" | "lazy_t" | "format" | "in_channel" | "out_channel" => {
            Some(refusal(&format!("the type `{name}`"), span))
        }
        _ => None,
    }
}
