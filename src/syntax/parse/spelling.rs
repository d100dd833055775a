//! How each syntax spells what people bring from another language.

/// For a word that a `.calc` program does not bind.
pub(in crate::syntax) fn calc_spelling(word: &str) -> Option<&'static str> {
    Some(match word {
        "function" => "write `fun x -> match x with …`",
        "mod" => "the remainder is written `%`",
        "begin" | "end" => "write brackets in place of `begin` and `end`",
        "and" => "`and` joins the functions of a `let rec`; otherwise write a second `let`, or `&&`",
        "or" => "write `||`",
        "for" | "while" => "a loop is a function that calls itself, with `let rec`",
        "print_endline" => "`print` writes a line",
        "string_of_int" => "`show` gives an integer's digits",
        "modules" => "write `modules { module M^1 = {…} } in e`",
        _ => return None,
    })
}

/// For a word or an operator that an OCaml program does not bind.
pub(in crate::syntax) fn ocaml_spelling(word: &str) -> Option<&'static str> {
    Some(match word {
        "/=" | "!==" | "=/=" => "inequality is written `<>`",
        "%" => "the remainder is written `mod`",
        "++" => "strings are joined by `^`, and lists by `@`",
        "=>" => "an arrow is written `->`",
        "mark" => "a mark is written `mark M in e`",
        "thread" => "write `;;` before `thread`",
        "marshal" | "unmarshal" | "send" | "recv" => "this is a form, so put it in brackets with both its operands",
        _ => return None,
    })
}
