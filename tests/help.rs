//! Every `--help` has an example, and the examples work.
#![cfg(all(unix, feature = "cli"))]

mod common;
mod shell;

use common::calc;

#[test]
fn every_help_has_an_example_that_runs() {
    let top = calc(&["--help"]).ok();
    let listed = top.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next());
    let commands: Vec<&str> = names.filter(|name| *name != "help").collect();
    assert!(commands.contains(&"debug") && commands.contains(&"completions"), "{top}");

    for command in commands.into_iter().chain([""]) {
        let help = if command.is_empty() { top.clone() } else { calc(&[command, "--help"]).ok() };
        let section = help.lines().skip_while(|line| !line.starts_with("Example")).skip(1);
        let examples: Vec<&str> = section.take_while(|line| !line.is_empty()).collect();
        let is_its = |example: &&str| example.contains(&format!("calc {command}"));
        assert!(examples.iter().any(is_its), "`calc {command} --help` has no example");

        let shell = shell::Shell::new();
        for example in examples {
            let (status, output) = shell.run(&quick(example));
            // A file that an example names may be the reader's own.
            let is_excused = output.contains("there is no such file") || output.contains("needs a terminal");
            assert!(matches!(status, 0 | 1) || is_excused, "{example}\nends with status {status}:\n{output}");
        }
    }
}

/// A few cases are enough to show that the fuzzer takes the other options.
fn quick(example: &str) -> String {
    match example.contains("calc fuzz") {
        true => format!("{} --cases 10", example.split(" --cases").next().unwrap()),
        false => example.to_owned(),
    }
}
