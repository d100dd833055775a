//! Programs that a functional programming course sets, in `tests/course/`.
//!
//! Each is OCaml too, once its declarations are moved to the top level and `print` and `show` are defined as
//! `print_endline` and `string_of_int`. The `.out` file beside it is what OCaml 4.13 prints.
#![cfg(feature = "cli")]

mod common;

use common::calc;

#[test]
fn every_strategy_and_engine_prints_what_ocaml_does() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/course")).unwrap();
    let programs: Vec<_> =
        files.map(|file| file.unwrap().path()).filter(|path| path.extension().unwrap() == "calc").collect();
    assert_eq!(programs.len(), 12);
    for program in programs {
        let expected = std::fs::read_to_string(program.with_extension("out")).unwrap() + "()\n";
        for [engine, strategy] in
            [["stepper", "construct"], ["stepper", "redex"], ["stepper", "destruct"], ["machine", "construct"]]
        {
            let ran = calc(&["run", program.to_str().unwrap(), "--engine", engine, "--strategy", strategy]);
            assert_eq!(
                (ran.out, ran.err),
                (expected.clone(), String::new()),
                "{program:?} on the {engine} at {strategy} time"
            );
        }
    }
}
