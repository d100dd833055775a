//! Every `--help` has an example, and the examples work.
#![cfg(unix)]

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
        let examples = section.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
        assert!(examples.contains(&format!("calc {command}")), "`calc {command} --help` has no example");

        // A file that an example names may be the reader's own.
        let (status, output) = shell::Shell::new().run(&examples);
        let is_excused = output.contains("there is no such file") || output.contains("needs a terminal");
        assert!(matches!(status, 0 | 1) || is_excused, "{examples}\nends with status {status}:\n{output}");
    }
}
