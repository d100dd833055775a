//! The `calc` of `examples/fourth_strategy.rs` offers its strategy in each command.
#![cfg(all(unix, feature = "cli"))]

mod pty;

use std::process::{Command, Output};
use std::sync::LazyLock;

/// `x` is passed as an argument and also put in a pair, and only then updated.
const PROGRAM: &str = "let x = 1 in let p = (x, ()) in (fun y -> update; (y + 0, fst p + 0)) x\n@update x <= 2";

static EXAMPLE: LazyLock<String> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--example", "fourth_strategy", "--message-format", "json"]);
    cargo.args((!cfg!(debug_assertions)).then_some("--release")).current_dir(env!("CARGO_MANIFEST_DIR"));
    // What Cargo sets for a test would make it build some dependencies again.
    std::env::vars().filter(|(name, _)| name.starts_with("CARGO_PKG")).for_each(|(name, _)| _ = cargo.env_remove(name));
    let messages = String::from_utf8(cargo.output().unwrap().stdout).unwrap();
    let mut messages = messages.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    messages.find_map(|message| Some(message["executable"].as_str()?.to_owned())).unwrap()
});

fn calc(arguments: &[&str], status: i32) -> String {
    let Output { status: got, stdout, stderr } = Command::new(&*EXAMPLE).args(arguments).output().unwrap();
    let text = String::from_utf8([stdout, stderr].concat()).unwrap();
    assert_eq!(got.code(), Some(status), "{text}");
    text
}

#[test]
fn the_commands_offer_it() {
    assert!(calc(&["step", "--help"], 0).contains("construct, redex, destruct, early"));
    assert!(calc(&["step", "-s", "early", "-e", PROGRAM], 0).contains("result: (1, 2)"));
    assert_eq!(calc(&["run", "-s", "early", "-e", PROGRAM], 0), "(1, 2)\n");

    let explained =
        |strategy| calc(&["step", "--explain", "-s", strategy, "-e", "(fun y -> y) 1"], 0).replace(strategy, "");
    assert_eq!(explained("early"), explained("destruct"));

    let rows = calc(&["compare", "--format", "json", "-e", PROGRAM], 0);
    let end: serde_json::Value =
        serde_json::from_str(rows.lines().rfind(|line| line.starts_with('{')).unwrap()).unwrap();
    assert_eq!(["redex", "destruct", "early"].map(|name| &end[name]["value"]), ["(1, 1)", "(2, 2)", "(1, 2)"]);

    let verdict = calc(&["equiv", "-e", PROGRAM], 1);
    assert!(verdict.contains("early") && verdict.contains("(1, 2)"), "{verdict}");

    let spec = tempfile::NamedTempFile::new().unwrap();
    for (result, status) in [("(1, 2)", 0), ("(2, 2)", 1)] {
        std::fs::write(&spec, format!("{PROGRAM}\n@expect early\nresult: {result}")).unwrap();
        calc(&["test", "-s", "early", spec.path().to_str().unwrap()], status);
    }

    let mut pty = pty::Pty::start(&EXAMPLE, &["debug", "-e", PROGRAM], &[]);
    pty.shows(&["destruct time"]).press("se").shows(&["early time", "result: (1, 2)"]);
    assert_eq!(pty.press("q").exit(), 0);
}
