//! Traces, comparisons and rules in the notation of Sewell, Stoyle, Hicks, Bierman and Wansbrough.
//!
//! A fragment needs no package. It is ASCII, and every line is broken here and set on its own, so that neither a
//! program's text nor the length of its trace can stop pdflatex.

mod escape;
mod notation;
mod rules;
mod slides;
mod term;
mod trace;

pub(crate) use rules::rules;
pub(crate) use slides::{slides, slides_room};
pub(crate) use trace::{CAPACITY, trace};

/// The macros that every fragment uses. Whoever defines one first changes its look.
const MACROS: &str = include_str!("macros.tex");

/// How the LaTeX is handed over.
#[derive(Clone, Copy)]
pub(crate) enum Wrapping {
    Fragment,
    Portrait,
    Landscape,
}

/// Makes definitions in a way that also works in the argument of a macro, such as a frame, where `#` would have to be
/// doubled. They are written with `?` in its place, and read again once that has its meaning.
fn defining(macros: &str) -> String {
    format!(
        "\\def\\calcmacros{{%\n{}}}%\n\\edef\\calcrestore{{\\catcode63=\\the\\catcode63\\relax}}%\n\
         \\catcode63=6 \\scantokens\\expandafter{{\\calcmacros\\empty}}\\calcrestore\n",
        macros.replace('#', "?")
    )
}

pub(crate) fn wrapped(body: &str, wrapping: Wrapping) -> String {
    let fragment = format!("\\begingroup\n{}\\par\\parindent=0pt \\parskip=0pt\n{body}\\endgroup\n", defining(MACROS));
    let orientation = match wrapping {
        Wrapping::Fragment => return fragment,
        Wrapping::Portrait => "portrait",
        Wrapping::Landscape => "landscape",
    };
    format!(
        "\\documentclass{{article}}\n\\usepackage[a4paper,{orientation},margin=18mm]{{geometry}}\n\\usepackage{{graphicx}}\n\
         \\begin{{document}}\n{fragment}\\end{{document}}\n"
    )
}
