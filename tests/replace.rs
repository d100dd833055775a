//! `replace module` on both engines: why an update is rejected. What it does when accepted is in specs/replace.
#![cfg(feature = "cli")]

mod common;

use common::calc;

const CLIENT: &str = "module M^1 = {
  abstract type t = Plain of int, type colour = Red | Green,
  make n = Plain n, get b = match b with Plain n -> n, tint = Red, version = 1
}
let b = M.make 7 in update; (M.version, M.get b)";

const ITEMS: [&str; 6] = [
    "abstract type t = Boxed of int | Again of Old.t",
    "make n = Boxed n",
    "get b = match b with Boxed n -> n | Again _ -> 0",
    "tint = Old.Green",
    "version = 2",
    "install t = fun old -> Boxed (Old.get old)",
];

/// The sound replacement, but with `item` in place of the one that starts with `start`.
fn changed(start: &str, item: &str) -> String {
    let items = ITEMS.map(|own| if own.starts_with(start) { item } else { own });
    format!(
        "replace module M^2 = {{ {} }}",
        items.into_iter().filter(|item| !item.is_empty()).collect::<Vec<_>>().join(", ")
    )
}

#[track_caller]
fn assert_rejected(update: &str, reason: &str) {
    for engine in ["stepper", "machine"] {
        let ran = calc(&["run", "--engine", engine, "-e", CLIENT, "--update", update]);
        assert_eq!(ran.fails(0, &["is rejected", reason]).out, "(1, 7)\n");
    }
}

#[test]
fn the_unchanged_replacement_is_accepted() {
    for engine in ["stepper", "machine"] {
        let ran = calc(&["run", "--engine", engine, "-e", CLIENT, "--update", &changed("version", "version = 2")]);
        assert_eq!((ran.err.as_str(), ran.out.as_str()), ("", "(2, 7)\n"));
    }
}

#[test]
fn the_static_checks_name_what_is_wrong() {
    assert_rejected("replace module N^2 = { z = 1 }", "there is no module `N` to replace");
    assert_rejected("replace module M^1 = { z = 1 }", "is not newer");
    assert_rejected("replace module M^2 = { z = 1 }", "lacks the type `t`");
    assert_rejected(&changed("abstract", "abstract type 'a t = Boxed of int | Again of 'a"), "with 0 parameters");
    assert_rejected(&changed("install", ""), "lacks `install t");
    assert_rejected(&changed("version", ""), "lacks the field `version`");
    assert_rejected(&changed("version", "version = \"2\""), "`version` must keep the type");
    assert_rejected(&changed("version", "version = 2, install colour = fun c -> c"), "no abstract type `colour`");
    assert_rejected(&changed("tint", "type colour = Red, tint = Red"), "use `Old.colour`");
    assert_rejected(&changed("install", "install t = fun old -> old"), "must be a function from `Old.t` to `t`");
    assert_rejected(&changed("install", "install t = fun old -> Boxed (get old)"), "type mismatch");
}

#[test]
fn a_conversion_that_goes_wrong_is_rolled_back() {
    assert_rejected(
        &changed("install", "install t = fun _ -> print \"lost\"; Boxed (1 / 0)"),
        "uncaught exception `Div`",
    );
    assert_rejected(&changed("install", "install t = fun old -> Again old"), "holds the old value");
    assert_rejected(&changed("get", "get (b : t) = Old.version + 0"), "code of `M^1` is still live");
}

/// A conversion of exactly 10,000,000 steps, with `extra` more.
fn spinning(extra: &str) -> String {
    // Each turn is app, letrec, prim, if and prim; the call, the definition, the last turn and the sequences make ten.
    let body =
        format!("let rec spin n = if n = 0 then Boxed 7 else spin (n - 1) in (); (); (); (); {extra} spin 1999998");
    changed("install", &format!("install t = fun _ -> {body}"))
}

#[test]
#[ignore = "takes 40,000,000 steps: run it with --release"]
fn both_engines_draw_the_budget_at_the_same_step() {
    assert_rejected(&spinning("();"), "took over 10,000,000 steps");
    for engine in ["stepper", "machine"] {
        assert_eq!(calc(&["run", "--engine", engine, "-e", CLIENT, "--update", &spinning("")]).ok(), "(2, 7)\n");
    }
}

#[test]
fn a_conversion_that_loops_runs_out_of_steps() {
    // The machine passes many sequences in one instruction, so this is quick even unoptimised.
    let install = format!("install t = fun _ -> let rec spin n = {} spin n in spin 0", "(); ".repeat(200));
    let ran = calc(&["run", "--engine", "machine", "-e", CLIENT, "--update", &changed("install", &install)]);
    assert_eq!(ran.fails(0, &["`install t` took over 10,000,000 steps"]).out, "(1, 7)\n");
}

#[test]
fn the_name_table_becomes_a_tree_while_its_client_runs() {
    let expected = "mu is 1 (probes: 7)\nsigma is 3 (probes: 5)\nconverting a table\nmu is 1 (probes: 1)\nsigma is 3 (probes: 2)\n8\n";
    for flags in [["--engine", "machine"], ["--engine", "stepper"], ["--strategy", "redex"], ["--strategy", "destruct"]]
    {
        assert_eq!(calc(&[&["run", "examples/name-table.calc"], &flags[..]].concat()).ok(), expected);
    }
}
