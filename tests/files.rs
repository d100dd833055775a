//! Files as people save them, and input at and past the limits.
#![cfg(feature = "cli")]

mod common;

use common::{Ran, calc, calc_with_input};

const PROGRAM: &str = "-- Größe\nlet café = \"é\" in\nlet n = 2 in\n(café ++ \"!\", n + 1)\n";
const RESULT: &str = "(\"é!\", 3)\n";

fn run(bytes: &[u8]) -> Ran {
    calc_with_input(&["run", "-"], bytes)
}

fn on_each_engine(program: &str, flags: &[&str], check: impl Fn(Ran)) {
    for engine in [["stepper", "construct"], ["stepper", "redex"], ["stepper", "destruct"], ["machine", "construct"]] {
        check(calc_with_input(
            &[&["run", "-", "--engine", engine[0], "-s", engine[1]], flags].concat(),
            program.as_bytes(),
        ));
    }
}

#[test]
fn the_way_a_file_is_saved_does_not_matter() {
    let texts = [
        format!("\u{feff}{PROGRAM}"),
        PROGRAM.replace('\n', "\r\n"),
        PROGRAM.replace('\n', "\r"),
        PROGRAM.replace(' ', "\t").trim_end().to_owned(),
        PROGRAM.replace(' ', "\u{a0}").replace('\n', "\u{200b}\n"),
        PROGRAM.replace("let n", "le\u{200b}t n").replace("(café", "(ca\u{ad}fé"),
        PROGRAM.replace("(café", "(cafe\u{301}").replace("\"é", "\"e\u{301}"),
    ];
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let wide = [PROGRAM, &texts[0]].map(|text| [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]).concat();
    for bytes in texts.iter().map(|text| text.as_bytes().to_vec()).chain(wide) {
        assert_eq!(run(&bytes), Ran { status: 0, out: RESULT.to_owned(), err: String::new() }, "{bytes:?}");
    }
    let latin: Vec<u8> = PROGRAM.chars().map(|c| c as u8).collect();
    assert_eq!(run(&latin).fails(0, &["warning", "Windows-1252"]).out, RESULT);
}

#[test]
fn a_byte_order_mark_is_no_part_of_the_input() {
    let program = r#"(read_line () = "yes", read_line () = "\ufeff")"#;
    let (text, wanted) = ("\u{feff}yes\r\n\u{feff}\n", "(true, true)");
    for bytes in [text.into(), text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()] {
        for engine in ["stepper", "machine"] {
            assert_eq!(calc_with_input(&["run", "--engine", engine, "-e", program], &bytes).ok().trim(), wanted);
        }
    }
    let options = calc::Options::default().input(text);
    assert_eq!(calc::Program::parse(program).unwrap().run(calc::strategy::Redex, &options).outcome.to_string(), wanted);
    assert_eq!(calc_with_input(&["repl"], "\u{feff}:type 1\n".as_bytes()).ok(), "int\n");
    let packages = format!("\u{feff}{}", include_str!("packages/version-1.json"));
    let received = calc_with_input(&["run", "examples/receiver.calc", "--receive", "post=-"], packages.as_bytes());
    assert_eq!(received.ok(), "Bonjour, reader, from the sender\n()\n");
}

#[test]
fn lines_that_have_been_read_are_freed() {
    let count = r#"let rec count n = if (try read_line () <> "" with End_of_file -> false) then count (n + 1) else n
        in count 0"#;
    let input = format!("{}\n", "x".repeat(2_000)).repeat(50_000);
    for engine in ["stepper", "machine"] {
        let ran = calc_with_input(&["run", "--engine", engine, "--max-memory", "40", "-e", count], input.as_bytes());
        assert_eq!(ran.ok(), "50000\n");
    }
}

#[test]
fn a_look_alike_is_named_with_its_fix() {
    run("print “a”".as_bytes()).fails(3, &["U+201C", "write `\"`"]);
    run("print \"a”".as_bytes()).fails(3, &["U+201D", "write `\"`"]);
    run("let x’ = 1 in x’".as_bytes()).fails(3, &["U+2019", "write `'`"]);
    run("3 – 1".as_bytes()).fails(3, &["U+2013", "write `-`"]);
    run("（1)".as_bytes()).fails(3, &["U+FF08", "write `(`"]);
}

#[test]
fn the_caret_lines_up_after_tabs_and_wide_characters() {
    let error = run("\t(\"长度\", nope)".as_bytes()).fails(3, &[]).err;
    assert!(error.contains("1 |     (\"长度\", nope)\n  |              ^^^^"), "{error}");
}

#[test]
fn what_is_no_program_is_named() {
    run(b"").fails(3, &["is empty"]);
    run(b"-- only a comment\n").fails(3, &["expected an expression"]);
    run(b"\x7fELF\x02\x01\x01\0\0\0\xff").fails(2, &["binary"]);
    run(b"\xff\xfe1\0\0\xd8").fails(2, &["not valid UTF-16LE"]);
    calc(&["run", "nothing.calc"]).fails(2, &["nothing.calc", "no such file"]);
    calc(&["run", "examples"]).fails(2, &["a folder"]);
}

#[test]
fn long_and_deep_programs_run() {
    let lets = format!("let one = 1 in let x = 0 in {}x", "let x = x + one in ".repeat(50_000));
    let sum = format!("{}1", "1 + ".repeat(49_999));
    let brackets = format!("{}50000{}", "(0 + ".repeat(1_000), ")".repeat(1_000));
    for program in [lets, sum, brackets] {
        on_each_engine(&program, &[], |ran| assert_eq!(ran.ok(), "50000\n"));
    }
    let recursion = "let rec depth n = if n = 0 then 0 else 1 + depth (n - 1) in depth 1000000";
    on_each_engine(recursion, &[], |ran| assert_eq!(ran.ok(), "1000000\n"));
}

#[test]
fn a_deep_term_is_built_printed_and_freed_on_a_small_stack() {
    let text = "let rec build n acc = if n = 0 then acc else build (n - 1) (n :: acc) in
        let rec sum l acc = match l with [] -> acc | h :: t -> sum t (acc + h) in
        mark M in let r = ref (unmarshal M (marshal M (build 20000 []))) in sum !r 0";
    let work = move || {
        let program = calc::Program::parse(text).unwrap();
        assert_eq!(program.run(calc::strategy::Destruct, &Default::default()).outcome.to_string(), "200010000");
        let chain = calc::Program::parse(&format!("{}1 + 1", "let x = 1 in ".repeat(20_000))).unwrap();
        let term = chain.trace(calc::strategy::Redex, &Default::default()).next().unwrap().term().unwrap();
        assert_eq!(calc::Program::parse(&term.to_string()).unwrap().term(), Some(&term));
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_long_chain_of_names_is_followed_only_once() {
    let program = "let rec copies n x = if n = 0 then [] else x :: copies (n - 1) x in copies 50000 7";
    assert_eq!(calc(&["run", "--engine", "stepper", "-e", program]).ok(), format!("[{}7]\n", "7; ".repeat(49_999)));
}

#[test]
fn what_is_past_a_limit_is_refused() {
    run("(".repeat(1_000_000).as_bytes()).fails(4, &["nested too deeply"]);
    run(&vec![b' '; (16 << 20) + 1]).fails(4, &["16 MiB"]);
    let refused =
        |program: &str, flags: &[&str], says: &str| on_each_engine(program, flags, |ran| drop(ran.fails(4, &[says])));
    refused("let rec f n = 1 + f n in f 0", &["--max-memory", "30"], "--max-memory");
    refused("let rec f s = f (s ++ s) in f \"a\"", &[], "a string grew");
    refused("let rec f n = f (n * n) in f 2", &[], "an integer grew");
    let pairs = format!("let p = 1 in {}p", "let p = (p, p) in ".repeat(60));
    refused(&pairs, &[], "too large");
    calc(&["check", "-e", &pairs]).fails(4, &["too large"]);
    calc(&["run", "-e", &format!("mark M in {pairs}")]).fails(4, &["a type grew"]);
}
