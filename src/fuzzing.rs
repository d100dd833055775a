//! What the targets of `fuzz/` do with their bytes. Each may refuse them, but must never panic or hang.

use crate::Syntax;
use crate::check::spec::Spec;
use crate::extension::io::ParcelReader;
use crate::program::{Loading, Program};
use crate::run::Options;
use crate::syntax::{Result, Source, Term, print};
use crate::{simili, strategy};
use std::sync::Arc;

fn on_text(syntax: Syntax, bytes: &[u8], read: impl FnOnce(&Arc<Source>) -> Result<()>) {
    if let Err(error) = Source::decode(syntax, "input".to_owned(), bytes).and_then(|decoded| read(&decoded.source)) {
        assert!(!error.to_string().is_empty());
    }
}

fn assert_reads_back(term: &Term, program: &Program) {
    for width in [None, Some(20)] {
        let text = print::text(term, print::Style { width, syntax: Some(program.syntax()), ..print::Style::default() });
        let parsed = program.declared.source("printed", &text).and_then(|source| program.declared.parse_term(&source));
        let again = parsed.and_then(|parsed| program.declared.resolver().for_printed().term(&parsed));
        assert!(again.as_ref().is_ok_and(|again| again == term), "{text} reads back as {again:?}");
    }
}

/// A program: what is accepted must print and parse back, and take its first steps.
pub fn program(bytes: &[u8]) {
    program_in(Syntax::Calc, bytes);
}

/// The same, of a program in OCaml.
pub fn ocaml(bytes: &[u8]) {
    program_in(Syntax::Ocaml, bytes);
}

fn program_in(syntax: Syntax, bytes: &[u8]) {
    on_text(syntax, bytes, |source| {
        let untyped = Program::load(source, &Loading { untyped: true, ..Loading::default() })?;
        untyped.term().inspect(|term| assert_reads_back(term, &untyped));
        let typed = untyped.clone().checked();
        let program = typed.as_ref().unwrap_or(&untyped);
        for strategy in strategy::ALL {
            let report = program.run(strategy, &Options::default().max_steps(30));
            let mut messages = report.warnings.into_iter().chain(report.outcome.diagnostic());
            assert!(messages.all(|message| !message.to_string().is_empty()));
        }
        typed.map(|program| drop(program.warnings()))
    });
}

/// A spec.
pub fn spec(bytes: &[u8]) {
    on_text(Syntax::Calc, bytes, |source| Spec::read(source, &crate::Dialect::default()).map(drop));
}

/// A file of packages. The bytes are also tried as the term inside one, since no fuzzer would find its checksum.
pub fn packages(bytes: &[u8]) {
    on_text(Syntax::Calc, bytes, |source| {
        let declared = Program::parse("type t = A | B of int in channel c : Marsh (t -> int) ()")?.declared;
        let read = |file: &str| {
            ParcelReader::new(source.name.clone(), file.as_bytes())
                .try_for_each(|parcel| parcel?.unpack(&"c".into(), &mut declared.clone().into()).map(drop))
        };
        let checksum = format!("{:08x}", crc32fast::hash(format!("Marsh (t -> int)\n{}\n", source.text).as_bytes()));
        let parcel = serde_json::json!({"type": "Marsh (t -> int)", "declarations": {}, "package": source.text, "crc32": checksum});
        read(&format!("{{\"format\":\"calc-packages\",\"version\":1}}\n{parcel}\n{{\"end\":1}}\n"))
            .or_else(|_| read(&source.text))
    });
}

/// A Simili program, and a call.
pub fn simili(bytes: &[u8]) {
    on_text(Syntax::Calc, bytes, |source| simili::code::Program::default().load(source));
    on_text(Syntax::Calc, bytes, |source| simili::code::Program::default().add_call(source));
}

#[test]
fn every_prefix_of_a_good_input_is_handled() {
    type Target = fn(&[u8]);
    let samples: [(Target, &[u8]); 5] = [
        (program, include_bytes!("../examples/rebind.calc")),
        (
            ocaml,
            b"type t = { mutable n : int } let rec f = function 'a'..'z' as c when c > 'b' -> g { n = 1 } | _ -> [] \
            and g r = for i = 1 to 2 do r.n <- -i done; [r.n, \"\\n\"] (* c *) ;; List.rev (f 'c')",
        ),
        (spec, b"1 + 1\n@expect\nprim 2\nresult 2\n"),
        (packages, include_bytes!("../tests/packages/version-1.json")),
        (simili, b"const c == object C function f[x] -> [r] r <- x.plus['a'] end f end C"),
    ];
    for (target, sample) in samples {
        (0..=sample.len()).for_each(|length| target(&sample[..length]));
    }
}
