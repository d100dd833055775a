//! Packages that pass between processes, through `--send` and `--receive`.
#![cfg(feature = "cli")]

mod common;

use common::{Ran, calc, calc_with_input};
use std::path::Path;

/// Written by the first release. It must open in every later one.
const STORED: &str = "tests/packages/version-1.json";

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    fn file(&self) -> String {
        self.0.path().join("packages").display().to_string()
    }

    fn send(&self, program: &str) -> Ran {
        calc(&["run", "-e", program, "--send", &format!("c={}", self.file())])
    }

    fn receive(&self, strategy: &str, program: &str) -> Ran {
        calc(&["run", "-s", strategy, "-e", program, "--receive", &format!("c={}", self.file())])
    }
}

fn receive_text(text: &str) -> Ran {
    let folder = Folder::new();
    std::fs::write(folder.file(), text).unwrap();
    calc(&["run", "examples/receiver.calc", "--receive", &format!("post={}", folder.file())])
}

/// A file with a good checksum, as an attacker would make it.
fn forged(package: &str) -> String {
    let ty = "Marsh (string -> unit)";
    let checksum = format!("{:08x}", crc32fast::hash(format!("{ty}\n{package}\n").as_bytes()));
    let parcel = serde_json::json!({"type": ty, "declarations": {}, "package": package, "crc32": checksum});
    format!("{{\"format\":\"calc-packages\",\"version\":1}}\n{parcel}\n{{\"end\":1}}\n")
}

#[test]
fn a_stored_file_opens_however_it_was_saved_again() {
    let stored = std::fs::read_to_string(STORED).unwrap();
    for text in [stored.clone(), format!("\u{feff}{}", stored.replace('\n', "\r\n")), stored.trim_end().to_owned()] {
        assert_eq!(receive_text(&text).ok(), "Bonjour, reader, from the sender\n()\n");
    }
}

#[test]
fn packages_pass_through_a_pipe() {
    let sent = calc(&["run", "examples/sender.calc", "--send", "post=-"]).ok();
    assert_eq!(sent, std::fs::read_to_string(STORED).unwrap());
    let received = calc_with_input(&["run", "examples/receiver.calc", "--receive", "post=-"], sent.as_bytes());
    assert_eq!(received.ok(), "Bonjour, reader, from the sender\n()\n");
}

#[test]
fn data_cells_and_bindings_arrive_under_any_strategy() {
    let folder = Folder::new();
    let sender = "type 'a box = Box of 'a in channel c : Marsh (int ref box * int ref)
        mark M in let n = 20 in let r = ref n in send c (marshal M (Box r, r)); r := 0; send c (marshal M (Box (ref 1), r))";
    folder.send(sender).ok();
    let receiver = "type 'x box = Box of 'x in channel c : Marsh (int ref box * int ref)
        mark M in let take () = recv c (fun m -> match unmarshal M m with (Box a, b) -> a := !a + 1; !b) in (take (), take ())";
    for strategy in ["construct", "redex", "destruct"] {
        assert_eq!(folder.receive(strategy, receiver).ok(), "(21, 0)\n");
    }
    folder
        .receive("destruct", &receiver.replace("(take (), take ())", "take () + take () + take ()"))
        .fails(1, &["has no more packages"]);
    folder
        .receive("destruct", &receiver.replace("of 'x", "of 'x | Empty"))
        .fails(3, &["it was made with `type 'a box = Box of 'a`"]);
    folder
        .receive("destruct", "channel c : Marsh int recv c (fun _ -> ())")
        .fails(3, &["which this program does not declare"]);
}

#[test]
fn a_damaged_file_gets_a_clear_error() {
    let stored = std::fs::read_to_string(STORED).unwrap();
    for length in (0..stored.len() - 1).step_by(23) {
        assert_eq!(receive_text(&stored[..length]).fails(2, &["truncated"]).out, "");
    }
    let without_line = |line| {
        stored
            .lines()
            .enumerate()
            .filter(|(index, _)| *index != line)
            .map(|(_, line)| format!("{line}\n"))
            .collect::<String>()
    };
    receive_text(&without_line(2)).fails(2, &["truncated"]);
    receive_text(&without_line(1)).fails(2, &["altered"]);
    receive_text(&stored.replace("the sender", "the forger")).fails(2, &["altered", "checksum"]);
    receive_text(&stored.replace("\"version\":1", "\"version\":2")).fails(2, &["version 2", "newer"]);
    receive_text("let x = 1 in x").fails(2, &["not a file of packages"]);
}

#[test]
fn a_forged_package_is_checked_before_use() {
    assert_eq!(receive_text(&forged("marshalled {} (fun s -> print s)")).ok(), "reader\n()\n");
    for (package, says) in [
        ("marshalled {} (fun s -> s + 1)", "type mismatch"),
        ("marshalled {} (fun s -> print greeting)", "unbound name `greeting`"),
        ("marshalled {} (print \"now\"; print)", "holds only values"),
        ("marshalled {} (fun s -> @0 := s)", "no cell"),
        ("marshalled {} {@0 = 1} (fun s -> @0 := s)", "type mismatch"),
        ("marshalled {} (fun s -> ret)", "`ret`"),
        ("mark M in marshal M print", "not of the form"),
        ("marshalled {} (fun", "expected a parameter"),
    ] {
        assert_eq!(receive_text(&forged(package)).fails(3, &["cannot be received on `post`", says]).out, "");
    }
    receive_text(&forged("marshalled {greeting : int} (fun s -> print (show greeting))")).fails(1, &["ungrab-err3"]);
}

#[test]
fn a_failed_run_leaves_the_file_as_it_was() {
    let (folder, failing) = (Folder::new(), "channel c : Marsh int mark M in send c (marshal M 1); 1 / 0");
    folder.send(failing).fails(1, &["Div"]);
    assert!(!Path::new(&folder.file()).exists());
    std::fs::write(folder.file(), "before").unwrap();
    folder.send(failing).fails(1, &["Div"]);
    assert_eq!(std::fs::read_to_string(folder.file()).unwrap(), "before");
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 1);
}

#[test]
fn a_wrong_connection_is_refused_before_the_run() {
    let run = |flag, connection| calc(&["run", "-e", "channel post : Marsh int\nprint \"ran\"", flag, connection]);
    assert_eq!(run("--send", "pots=-").fails(2, &["did you mean `post`?"]).out, "");
    assert_eq!(run("--send", "post=no/such/folder").fails(2, &["cannot write"]).out, "");
    assert_eq!(run("--receive", "post=nothing.json").fails(2, &["no such file"]).out, "");
    run("--send", "post").fails(2, &["CHANNEL=FILE"]);
}
