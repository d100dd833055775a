//! From a file as someone saved it to a [`Source`]: the one place that knows about encodings.

use super::{Diagnostic, Result, Source, Syntax};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::ErrorKind;
use std::sync::Arc;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The largest file that is read.
pub(crate) const MAX_SOURCE_BYTES: usize = 16 << 20;

/// A source, and a warning if its encoding had to be guessed.
pub(crate) struct Decoded {
    pub source: Arc<Source>,
    pub warning: Option<Diagnostic>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: &str) -> Result<Arc<Source>> {
        Source::written_in(Syntax::Calc, name, text)
    }

    /// Takes text that is already Unicode, and evens out its line ends, its accents and what cannot be seen.
    pub fn written_in(syntax: Syntax, name: impl Into<String>, text: &str) -> Result<Arc<Source>> {
        let name = name.into();
        refuse_oversized(&name, text.len())?;
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        // An OCaml program can count the bytes of its strings, and has nothing else that is not ASCII.
        if syntax == Syntax::Ocaml || text.is_ascii() {
            return Ok(Source::verbatim(syntax, name, text));
        }
        let text = as_it_looks(&text);
        Ok(Source::verbatim(syntax, name, if is_nfc(&text) { text } else { text.nfc().collect() }))
    }

    /// For text that is made from that of other sources.
    pub fn verbatim(syntax: Syntax, name: String, text: String) -> Arc<Source> {
        Arc::new(Source { name, text, syntax, is_library: false })
    }

    pub fn decode(syntax: Syntax, name: String, bytes: &[u8]) -> Result<Decoded> {
        let encoding = Encoding::for_bom(bytes).map(|(marked, _)| marked).or_else(|| unmarked_utf16(bytes));
        let (mut text, _, damaged) = encoding.unwrap_or(UTF_8).decode(bytes);
        if text.contains('\0') {
            return Err(Diagnostic::usage(format!("{name} is a binary file, not text")));
        }
        refuse_oversized(&name, bytes.len())?;
        let mut warning = None;
        if damaged {
            let line = text.split('\u{fffd}').next().map_or(0, |good| good.matches('\n').count()) + 1;
            if let Some(encoding) = encoding {
                return Err(Diagnostic::usage(format!("{name} is not valid {} at line {line}", encoding.name())));
            }
            text = WINDOWS_1252.decode(bytes).0;
            let message = format!("{name} is not UTF-8 (see line {line}), so it was read as Windows-1252");
            warning = Some(Diagnostic::warning(message).help("save it as UTF-8"));
        }
        Ok(Decoded { source: Source::written_in(syntax, name, &text)?, warning })
    }
}

/// Drops the invisible characters that come with pasted text, and spells out ligatures; but not within strings.
fn as_it_looks(text: &str) -> String {
    let (mut plain, mut in_string, mut escaped) = (String::with_capacity(text.len()), false, false);
    for c in text.chars() {
        match c {
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' if !in_string => {}
            'ﬀ'..='ﬆ' if !in_string => plain.extend(c.nfkc()),
            _ => plain.push(c),
        }
        in_string = c != '\n' && in_string != (c == '"' && !escaped);
        escaped = in_string && c == '\\' && !escaped;
    }
    plain
}

/// Says why a file could not be read, without the system's error number.
pub(crate) fn unreadable(name: &str, error: &std::io::Error) -> Diagnostic {
    Diagnostic::usage(format!("cannot read {name}: {}", io_cause(error)))
}

pub(crate) fn io_cause(error: &std::io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        ErrorKind::IsADirectory => "it is a folder, not a file".to_owned(),
        ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => error.to_string(),
    }
}

fn refuse_oversized(name: &str, bytes: usize) -> Result<()> {
    match bytes > MAX_SOURCE_BYTES {
        true => Err(Diagnostic::limit(format!("{name} is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20))),
        false => Ok(()),
    }
}

/// A program is mostly ASCII, so in UTF-16 most of its units have one zero byte, on one side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let mostly = |low: usize| {
        let ascii = bytes.chunks_exact(2).filter(|unit| unit[1 - low] == 0 && (9..127).contains(&unit[low]));
        bytes.len().is_multiple_of(2) && ascii.count() * 4 > bytes.len()
    };
    mostly(0).then_some(UTF_16LE).or_else(|| mostly(1).then_some(UTF_16BE))
}
