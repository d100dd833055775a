//! What programs mean: syntax, types and results, under each strategy.

use calc::{Options, Program, Severity, strategy};

fn program(text: &str) -> Program {
    Program::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

/// The outcome, which must be the same under each strategy, whether the run is watched or not.
#[track_caller]
fn gives(text: &str, expected: &str) {
    let (program, options) = (program(text), Options::default());
    for strategy in strategy::ALL {
        let report = program.run(strategy, &options);
        assert_eq!(report.outcome.to_string(), expected, "{text} at {} time", strategy.name());
        let mut trace = program.trace(strategy, &options);
        assert_eq!(trace.by_ref().count() as u64, report.steps);
        assert_eq!(trace.report().unwrap().outcome.to_string(), expected);
    }
}

#[track_caller]
fn reads_as(text: &str, printed: &str) {
    let term = |text| Program::parse_untyped(text).unwrap_or_else(|error| panic!("{error}")).term().unwrap().clone();
    assert_eq!(term(text).to_string(), printed);
    assert_eq!(term(printed), term(text));
}

#[track_caller]
fn has_type(text: &str, expected: &str) {
    assert_eq!(program(text).ty().unwrap().to_string(), expected);
}

#[track_caller]
fn is_refused(text: &str, severity: Severity, says: &str) {
    let error = Program::parse(text).err().unwrap_or_else(|| panic!("{text} is accepted"));
    assert_eq!(error.severity(), severity, "{error}");
    assert!(error.to_string().contains(says), "{error}");
}

#[test]
fn operators_group_as_documented() {
    reads_as("1 - 2 - 3 * 4 / 5", "1 - 2 - 3 * 4 / 5");
    reads_as("1 - (2 - 3)", "1 - (2 - 3)");
    reads_as("((1 :: (2 :: [])))", "[1; 2]");
    reads_as("fun f -> f -1", "fun f -> f - 1");
    reads_as("fun f -> f (-1) - -2 - - f", "fun f -> f (-1) - -2 - (0 - f)");
    reads_as("fun r -> !r.b := !(r.b)", "fun r -> !r.b := !(r.b)");
    reads_as("fun x y -> (fst x) y", "fun x -> fun y -> fst x y");
    reads_as("if true then () else (); 2", "(if true then () else ()); 2");
    reads_as("1 + if true then 2 else 3 + 4", "1 + (if true then 2 else 3 + 4)");
    reads_as("[fun x -> x; let y = 1 in y; 3]", "[(fun x -> x); (let y = 1 in y); 3]");
    reads_as("match 1 with 0 -> (match 2 with _ -> 3) | _ -> 4", "match 1 with | 0 -> (match 2 with _ -> 3) | _ -> 4");
}

#[test]
fn sugar_is_gone_before_the_first_step() {
    reads_as("(1, 2, 3)", "(1, (2, 3))");
    reads_as(
        "true && not false || false",
        "if (if true then (if false then false else true) else false) then true else false",
    );
    reads_as("fun (a, b) -> a", "fun _p -> let a = fst _p in let b = snd _p in a");
    reads_as("fun _p (a, b) -> _p", "fun _p -> fun _p#1 -> let a = fst _p#1 in let b = snd _p#1 in _p");
    gives("let ((a, b), (c : int), ()) = ((1, 2), 3, ()) in a * 100 + b * 10 + c", "123");
}

#[test]
fn the_notation_of_the_paper_is_accepted() {
    reads_as(
        "(λf:int → int×int. π₂ (f (−1 × 2))) (* (* nested *) *) -- rest",
        "fun (f : int -> int * int) -> snd (f (-1 * 2))",
    );
    reads_as("let x₁ = 1 in let x#2 = 2 in x₁ ≤ x₂", "let x = 1 in let x#1 = 2 in x <= x#1");
    reads_as("let x₇ = 1 in let x_7 = 2 in x#7", "let x = 1 in let x_7 = 2 in x");
    gives("let größe' = 1 in let 长度 = 2 in (λx.x) größe' + 长度", "3");
}

#[test]
fn integers_are_exact_and_division_truncates() {
    gives(
        "(9223372036854775807 + 1, -9223372036854775808 / -1, -9223372036854775808 % -1)",
        "(9223372036854775808, (9223372036854775808, 0))",
    );
    gives("(-7 / 2, 7 % -2, -100000000000000000007 % 10)", "(-3, (1, -7))");
    gives("100000000000000000000 - 99999999999999999999 = 1", "true");
    gives("100000000000000000000 % 0", "error Div");
}

#[test]
fn results_are_printed_as_documented() {
    gives("type 'a o = N | S of 'a in (S (S (-1)), S [N], S (1, 2))", "(S (S (-1)), (S [N], S (1, 2)))");
    gives("{b = print, a = ref 1}", "{a = <ref>, b = <fun>}");
    gives(r#""a\"\n\u001b\u00e9" ++ "e\u0301""#, r#""a\"\n\u001b\u00e9e\u0301""#);
    gives("module M^1 = { abstract type t = A, a = A } (M.a, mark K in marshal K 1)", "(<abstract>, <marshalled>)");
}

#[test]
fn exceptions_reach_the_nearest_arm_that_fits() {
    gives("exception E of int in let n = 2 in try (try raise (E n) with E 1 -> 10) with E k -> k", "2");
    gives("exception E of int in try raise (E 2) with E 1 -> 10 | Div -> 0", "error E");
    gives("try (match 1 with 0 -> 0) with Match_failure -> try 1 % 0 with e -> try raise e with Div -> 7", "7");
    gives("try read_line () with End_of_file -> \"none\"", "\"none\"");
    gives(
        "try (let _ = marshal M 1 in \"\") with Rebind_failure why -> why",
        "\"grab-err: there is no `mark M` around this `marshal`\"",
    );
}

#[test]
fn a_pattern_instantiates_only_what_it_inspects() {
    let program = program("let x = 0 in let y = 1 in match (x, y) with (0, b) -> 5 | (_, 1) -> 6 | _ -> 7");
    let terms: Vec<String> =
        program.trace(strategy::Destruct, &Options::default()).map(|step| step.term().unwrap().to_string()).collect();
    assert_eq!(
        terms,
        [
            "let x = 0 in let y = 1 in match (0, y) with | (0, b) -> 5 | (_, 1) -> 6 | _ -> 7",
            "let x = 0 in let y = 1 in let b = y in 5"
        ]
    );
}

#[test]
fn a_recursive_function_survives_the_store() {
    gives(
        "let r = ref (fun n -> n) in (let k = 2 in let rec f f' = if f' = 0 then 0 else k + f (f' - 1) in r := f); !r 3",
        "6",
    );
}

#[test]
fn types_are_inferred() {
    has_type("fun f g x -> f (g x)", "('a -> 'b) -> ('c -> 'a) -> 'c -> 'b");
    has_type("let (id, twice) = (fun x -> x, fun f x -> f (f x)) in (id 1, twice id true)", "int * bool");
    has_type("let id (x : 'a) = x in (id 1, id \"\")", "int * string");
    has_type("fun a b -> a < b", "int -> int -> bool");
    has_type("let same a b = a = b in same \"\"", "string -> bool");
    has_type("type ('a, 'b) either = L of 'a | R of 'b in [L 1; R (ref [])]", "(int, 'a list ref) either list");
    has_type("fun r -> match r with {b = y, a = x} -> x + y", "{a : int, b : int} -> int");
    has_type("(fun r -> r.a) {b = (), a = 1}", "int");
    has_type("mark M in fun x -> marshal M [x]", "unit -> Marsh unit list");
}

#[test]
fn type_errors_give_both_sides() {
    is_refused("if true then 1 else \"a\"", Severity::Type, "expected int, but found string");
    is_refused("1; 2", Severity::Type, "expected unit, but found int");
    is_refused("fun x -> x x", Severity::Type, "contain itself");
    is_refused("[print] = []", Severity::Type, "expected data that can be compared");
    is_refused("true < false", Severity::Type, "expected int or string, but found bool");
    is_refused("let get r = r.a in get {a = 1}", Severity::Type, "add an annotation");
    let nested = "(fun r -> let g y = (y.b, if true then y else r.a) in fst (g r.a) ++ \"\") {a = {b = 1}}";
    is_refused(nested, Severity::Type, "type mismatch");
    is_refused("{size = 1}.siez", Severity::Type, "did you mean `size`?");
    is_refused("let r = ref [] in r := [1]; r := [true]", Severity::Type, "expected int list, but found bool list");
    is_refused("let id x = x in update; (id 1, id true + 1)", Severity::Type, "expected int, but found bool");
    is_refused("channel c : int 1", Severity::Type, "only marshalled values");
}

#[test]
fn syntax_errors_say_what_was_expected() {
    for (text, says) in [
        ("let x = 1 x + 1", "expected `in`, but found the end"),
        ("(1 + 2", "expected `)`"),
        ("let x 1 in x", "expected `=`, but found `1`"),
        ("if true then 1", "expected `else`"),
        ("1 + )", "expected an expression"),
        ("1)", "`)` closes nothing"),
        ("1 < 2 < 3", "cannot be chained"),
        ("let match = 1 in 2", "`match` is a keyword"),
        ("print fun x -> x", "goes in parentheses"),
        ("\"open\n", "expected `\"`"),
        ("\"\\q\"", "bad escape"),
        ("1 (* (* *)", "never closed"),
        ("letrec f = 1 in f", "`letrec` binds a function"),
        ("let length = 1 in lenght", "did you mean `length`?"),
        ("fun _ -> _", "`_` binds nothing"),
        ("1 | _ -> 2", "belongs to no `match`"),
        ("match (1, 1) with (x, x) -> x", "`x` is defined twice"),
        ("module M^1 = { z = 1 + 1 } M.z", "is not a value"),
        ("marshalled {} (1 + 1)", "holds only values"),
        ("let y = 1 in marshalled {} y", "unbound name `y`"),
        ("!@0", "no cell"),
    ] {
        is_refused(text, Severity::Syntax, says);
    }
}

#[test]
fn a_duplicate_shows_both_places() {
    for text in
        ["module M^1 = { z = 1,\n z = 2 } 0", "module M^1 = {}\nmodule M^1 = {} 0", "type t = A in\nexception A in 0"]
    {
        let error = Program::parse(text).err().unwrap().to_string();
        assert!(error.contains("first here") && error.contains("again here") && error.contains(":2:"), "{error}");
    }
}

#[test]
fn matches_are_checked_for_missing_cases_and_dead_arms() {
    let warnings =
        |text| program(text).warnings().iter().map(|warning| warning.message().to_owned()).collect::<Vec<_>>();
    let misses = |example: &str| [format!("this match misses a case, for example `{example}`")];
    assert_eq!(warnings("fun l -> match l with [] -> 0 | [_; _] -> 1 | [_] -> 2"), misses("_ :: _ :: _ :: _"));
    assert_eq!(warnings("fun l -> match l with [] -> 0 | _ :: _ :: _ -> 1"), misses("[_]"));
    assert_eq!(warnings("type t = A | B of bool in fun x -> match x with A -> 0 | B true -> 1"), misses("B false"));
    assert_eq!(warnings("fun p -> match p with (0, _) -> 0 | (_, \"\") -> 1"), misses("(1, \"a\")"));
    assert_eq!(
        warnings("match {a = true, b = true} with {a = true} -> 0 | {b = true} -> 1"),
        misses("{a = false, b = false}")
    );
    assert_eq!(
        warnings("fun p -> match p with (true, _) -> 0 | (false, ()) -> 1 | _ -> 2"),
        ["this arm cannot be reached"]
    );
    assert_eq!(warnings("try 1 with _ -> 0 | Div -> 1"), ["this arm cannot be reached"]);
    assert_eq!(warnings("try (match [true] with [] -> 0 | true :: _ -> 1 | false :: _ -> 2) with Div -> 1"), [""; 0]);
}

#[test]
fn a_stuck_term_names_the_closest_rule() {
    for (text, error, says) in [
        ("let x = 1 in fst x", "proj-err", "proj, which needs a pair; but `1` is an integer"),
        ("(1, 2) 3", "app-err", "app, which needs a function"),
        ("print 1", "app-err", "lib-app, which needs an argument of type string"),
        ("1 + true", "prim-err", "needs two integers"),
        ("if 0 then 1 else 2", "if-err", "needs `true` or `false`"),
        ("send 1 (1 / 0)", "comm-err", "needs a channel"),
        ("channel c : Marsh int recv c 1", "comm-err", "needs a function"),
        ("(1).a", "field-err", "a record with a field `a`"),
        ("!1", "ref-err", "needs a reference"),
        ("raise 1", "raise-err", "needs an exception"),
    ] {
        for strategy in strategy::ALL {
            let calc::Outcome::Error(failure) =
                Program::parse_untyped(text).unwrap().run(strategy, &Options::default()).outcome
            else {
                panic!("{text} is not stuck");
            };
            assert_eq!(failure.name(), error);
            assert!(failure.diagnostic().to_string().contains(says), "{}", failure.diagnostic());
        }
    }
}
