//! Any character, in the fonts that every TeX has: `é` is `\'{e}`, `β` is `\beta`, and `字` is a box with its code point.

use unicode_normalization::UnicodeNormalization;

/// Other encodings have other signs in these places.
const BACKTICK: &str = "{\\usefont{OT1}{cmtt}{m}{n}\\char18}";
pub(super) const STRAIGHT_QUOTE: &str = "{\\usefont{OT1}{cmtt}{m}{n}\\char13}";

const GREEK: [&str; 25] = [
    "\\alpha",
    "\\beta",
    "\\gamma",
    "\\delta",
    "\\varepsilon",
    "\\zeta",
    "\\eta",
    "\\theta",
    "\\iota",
    "\\kappa",
    "\\lambda",
    "\\mu",
    "\\nu",
    "\\xi",
    "o",
    "\\pi",
    "\\rho",
    "\\varsigma",
    "\\sigma",
    "\\tau",
    "\\upsilon",
    "\\varphi",
    "\\chi",
    "\\psi",
    "\\omega",
];

/// Text for LaTeX's text mode, in the current font where that has the character.
pub(super) fn text(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            ' ' => escaped += "\\ ",
            // Two would become a dash.
            '-' if escaped.ends_with('-') => escaped += "{}-",
            '\'' if escaped.ends_with('\'') => escaped += "{}'",
            '`' => escaped += BACKTICK,
            '"' | '#' | '$' | '%' | '&' | '<' | '>' | '\\' | '^' | '_' | '{' | '|' | '}' | '~' => {
                escaped += &format!("{{\\ttfamily\\upshape\\char{}}}", u32::from(c))
            }
            _ if c.is_ascii_graphic() => escaped.push(c),
            _ => escaped += &foreign(c).unwrap_or_else(|| format!("\\calccode{{{:04X}}}", u32::from(c))),
        }
    }
    escaped
}

/// About how many letters wide the character is set.
pub(super) fn width(c: char) -> usize {
    if c.is_ascii() || foreign(c).is_some() { 1 } else { 6 }
}

fn foreign(c: char) -> Option<String> {
    let letter = match c {
        'ß' => "{\\ss}",
        'æ' => "{\\ae}",
        'Æ' => "{\\AE}",
        'œ' => "{\\oe}",
        'Œ' => "{\\OE}",
        'ø' => "{\\o}",
        'Ø' => "{\\O}",
        'ı' => "{\\i}",
        'ł' => "\\textrm{\\l}",
        'Ł' => "\\textrm{\\L}",
        '–' => "\\textrm{--}",
        '—' => "\\textrm{---}",
        '‘' => "\\textrm{`}",
        '’' => "\\textrm{'}",
        '“' => "\\textrm{``}",
        '”' => "\\textrm{''}",
        _ => return symbol(c).map(|symbol| format!("${symbol}$")).or_else(|| accented(c)),
    };
    Some(letter.to_owned())
}

/// A Latin letter with one accent.
fn accented(c: char) -> Option<String> {
    let [base, accent] = c.nfd().collect::<Vec<_>>()[..] else { return None };
    let accents = [
        ('\u{300}', '`'),
        ('\u{301}', '\''),
        ('\u{302}', '^'),
        ('\u{303}', '~'),
        ('\u{304}', '='),
        ('\u{306}', 'u'),
        ('\u{307}', '.'),
        ('\u{308}', '"'),
        ('\u{30a}', 'r'),
        ('\u{30b}', 'H'),
        ('\u{30c}', 'v'),
        ('\u{327}', 'c'),
    ];
    let (_, command) = accents.into_iter().find(|(mark, _)| *mark == accent && base.is_ascii_alphabetic())?;
    let letter = format!("\\{command}{{{base}}}");
    // The typewriter font has other signs in the place of these two accents.
    Some(if matches!(command, '.' | 'H') { format!("\\textrm{{{letter}}}") } else { letter })
}

/// For math mode.
pub(super) fn symbol(c: char) -> Option<&'static str> {
    Some(match c {
        'α'..='ω' => GREEK[c as usize - 'α' as usize],
        'Γ' => "\\Gamma",
        'Δ' => "\\Delta",
        'Θ' => "\\Theta",
        'Λ' => "\\Lambda",
        'Ξ' => "\\Xi",
        'Π' => "\\Pi",
        'Σ' => "\\Sigma",
        'Φ' => "\\Phi",
        'Ψ' => "\\Psi",
        'Ω' => "\\Omega",
        '→' => "\\rightarrow",
        '←' => "\\leftarrow",
        '↦' => "\\mapsto",
        '⇐' => "\\Leftarrow",
        '⇒' => "\\Rightarrow",
        '×' => "\\times",
        '≤' => "\\leq",
        '≥' => "\\geq",
        '≠' => "\\neq",
        '−' => "-",
        '∥' => "\\parallel",
        '⊢' => "\\vdash",
        '∈' => "\\in",
        '∉' => "\\notin",
        '∩' => "\\cap",
        '∅' => "\\emptyset",
        '·' => "\\cdot",
        '…' => "\\ldots",
        '⟨' => "\\langle",
        '⟩' => "\\rangle",
        '⟦' => "[\\![",
        '⟧' => "]\\!]",
        _ => return None,
    })
}

/// A word for math mode, in the font of a command such as `it`, `sf` or `tt`.
pub(super) fn word(font: &str, word: &str) -> String {
    if font == "it" && word.len() == 1 && word.chars().all(|c| c.is_ascii_alphabetic()) {
        word.to_owned()
    } else if word.chars().all(|c| c.is_ascii_alphanumeric()) {
        format!("\\math{font}{{{word}}}")
    } else {
        format!("\\mbox{{\\text{font}{{{}}}}}", text(word))
    }
}

/// Punctuation or an operator for math mode, with no space of its own around it.
pub(super) fn sign(sign: &str) -> String {
    let math = match sign {
        "(" | ")" | "[" | "]" | "." | "/" => return sign.to_owned(),
        "->" => "\\rightarrow",
        "<=" => "\\leq",
        ">=" => "\\geq",
        "<>" => "\\neq",
        "++" => "{+}\\!\\!{+}",
        "::" => "{:}{:}",
        ":=" => "{:}{=}",
        "[]" => "[\\,]",
        "{" => "\\{",
        "}" => "\\}",
        "%" => "\\%",
        "&&" => "\\&\\&",
        "||" => "\\|",
        "_" => "\\_",
        "," | ";" | ":" | "=" | "<" | ">" | "+" | "-" | "*" | "|" | "!" | "@" => sign,
        _ => match sign.parse().ok().and_then(symbol) {
            Some(symbol) => symbol,
            None => return word("tt", sign),
        },
    };
    format!("{{{math}}}")
}
