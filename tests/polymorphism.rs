//! Polymorphism beside rebinding: what is accepted, and what is refused as it could make a run stuck.
#![cfg(feature = "cli")]

mod common;

use common::{Ran, calc, calc_with_input};

const ALL: [&str; 3] = ["construct", "redex", "destruct"];
const WITH_FRAMES: [&str; 2] = ["redex", "destruct"];

/// Makes a program polymorphic.
const ID: &str = "let id x = x in let _two = (id 1, id true) in";

fn run(strategy: &str, program: &str) -> Ran {
    calc(&["run", "--engine", "stepper", "-s", strategy, "-e", program])
}

#[track_caller]
fn gives(strategies: &[&str], program: &str, result: &str) {
    for strategy in strategies {
        let ran = run(strategy, program);
        assert_eq!((ran.out.trim_end(), ran.err.as_str()), (result, ""), "under {strategy}");
    }
}

#[track_caller]
fn rejects(strategies: &[&str], program: &str, why: &str, result: &str) {
    for strategy in strategies {
        assert_eq!(run(strategy, program).fails(0, &["is rejected", why]).out.trim_end(), result);
    }
}

#[test]
fn a_program_that_checks_monomorphically_is_monomorphic() {
    gives(&WITH_FRAMES, "let f x = update; x in f 1 @update x <= 2", "2");
    rejects(&WITH_FRAMES, "let f x = update; x in (f 1, f true) @update x <= 2", "`x` is open", "(1, true)");
}

#[test]
fn an_update_must_be_at_least_as_general() {
    let program = |update| format!("let pick a b = a in update; (pick 1 2, pick true 3) @update pick <= {update}");
    gives(&WITH_FRAMES, &program("fun a b -> print \"new\"; a"), "new\nnew\n(1, true)");
    rejects(&WITH_FRAMES, &program("fun a b -> if true then b else a"), "less general", "(1, true)");
    rejects(&WITH_FRAMES, &program("fun a b -> if a = a then a else a"), "less general", "(1, true)");
    let remembering = "let r = ref [] in fun a b -> match !r with [] -> (r := [a]; a) | old :: _ -> old";
    rejects(&WITH_FRAMES, &program(remembering), "must be computed", "(1, true)");
}

#[test]
fn an_update_uses_polymorphic_binders_but_no_open_one() {
    gives(&WITH_FRAMES, &format!("{ID} let n = 1 in update; n + 0 @update n <= if id true then id 5 else 0"), "5");
    let program = "let f x = let n = 0 in update; n + 0 in (f true, f 1) @update n <= x";
    rejects(&WITH_FRAMES, program, "cannot be mentioned", "(0, 0)");
    let length = "letrec len l = match l with [] -> 0 | _ :: t -> 1 + len t in update; (len [1], len [true; false])";
    gives(
        &WITH_FRAMES,
        &format!("{length} @update len <= fun l -> match l with [] -> 0 | _ :: t -> 2 + len t"),
        "(2, 4)",
    );
}

#[test]
fn unmarshal_needs_a_binder_that_is_at_least_as_general() {
    let program = |target| {
        format!(
            "let f x = x in let _p = mark M in marshal M (fun () -> (f 1, f true)) in {target} mark M in unmarshal M _p ()"
        )
    };
    gives(&WITH_FRAMES, &program("let f x = print \"new\"; x in"), "new\nnew\n(1, true)");
    run("destruct", &program("let f x = x + 1 in")).fails(1, &["ungrab-err3", "less general"]);
    let narrower = "let f x = x + 1 in let _p = mark M in marshal M (fun () -> f 1) in";
    gives(
        &WITH_FRAMES,
        &format!("{narrower} let f x = x in let _ = (f true, f ()) in mark M in unmarshal M _p ()"),
        "1",
    );
}

#[test]
fn an_open_binder_is_never_rebound() {
    gives(&ALL, "let f x = mark M in unmarshal M (marshal M 0) in (f 1, f true)", "(0, 0)");
    gives(&ALL, "mark M in let f x = unmarshal M (marshal M x) in (f 1, f true)", "(1, true)");
    let crossed = "let pack x = mark M in marshal M x in let open x p = mark M in unmarshal M p in";
    run("destruct", &format!("{crossed} (open true (pack 1) + 1, pack true)")).fails(1, &["ungrab-err3", "is open"]);
    let shadowed =
        "let x = 1 in let _p = mark M in marshal M x in let f x = mark M in unmarshal M _p + 1 in (f true, f 1)";
    run("destruct", shadowed).fails(1, &["ungrab-err3", "which is open"]);
}

#[test]
fn a_module_update_keeps_polymorphism_and_may_change_types() {
    let program = |fields| {
        format!(
            "module M^1 = {{ same x = x, make () = 1, use n = n + 1 }}
             let twice f x = f (f x) in let none = [] in
             let go () = let g = twice in let v = M.make () in (g M.same (M.use v), g M.same \"a\", 1 :: none, true :: none) in
             update; go () @update module M^2 = {{ {fields} }}"
        )
    };
    gives(&ALL, &program("same x = x, make () = (1, 2), use p = snd p + 5"), "(7, (\"a\", ([1], [true])))");
    rejects(&ALL, &program("same x = x + 0, make () = 1, use n = n"), "mismatch", "(2, (\"a\", ([1], [true])))");
}

#[test]
fn a_module_update_generalises_no_computation() {
    let program = "module M^1 = { same x = x, a = 1, b = 2, use n = n + 1 }
        let _two = (M.same 1, M.same true) in
        let f () = let r = (update; ref []) in r := [M.a]; match !r with [] -> 0 | n :: _ -> M.use n in f ()
        @update module M^2 = { same x = x, a = true, b = 2, use n = n + 1 }";
    rejects(&ALL, program, "mismatch", "2");
}

#[test]
fn binders_have_their_new_schemes_after_a_module_update() {
    let program = "module M^1 = { wrap x = [x], size l = match l with [] -> 0 | _ -> 1 }
        let f x = M.wrap x in update; update; update; (M.size (f 1), M.size (f true))
        @update module M^2 = { wrap x = (x, 5), size p = snd p + 0 }
        @update f <= fun x -> [x] @update f <= fun x -> (x, 7)";
    rejects(&WITH_FRAMES, program, "`f <= fun x -> [x]`", "(7, 7)");
    let open = "module M^1 = { z = 1 } let f x = update; update; x in let _g () = f true in f 1
        @update module M^2 = { z = 2 } @update x <= 5";
    rejects(&WITH_FRAMES, open, "is open", "1");
}

#[test]
fn a_monomorphic_run_takes_a_module_that_needs_polymorphism() {
    let program = "module L^1 = { one x = [x] } module M^1 = { size () = match L.one 1 with [] -> 0 | _ -> 1 }
        update; M.size ()
        @update module M^2 = { size () = match (L.one 1, L.one true) with ([n], [true]) -> n + 1 | _ -> 0 }";
    gives(&ALL, program, "2");
}

fn with_stack(new: &str) -> String {
    format!(
        "module S^1 = {{ abstract type 'a t = Of of 'a list, empty = Of [], push x s = match s with Of l -> Of (x :: l),
           top d s = match s with Of [] -> d | Of (x :: _) -> x }}
         let e = S.empty in let a = S.push 1 e in let b = S.push \"b\" e in
         update; let _ = S.push 5 e in (S.top 0 a, S.top \"\" b, S.top \"none\" e ++ \"\")
         @update replace module S^2 = {{ {new} }}"
    )
}

#[test]
fn a_polymorphic_type_is_replaced_at_every_instance() {
    let new = |top: &str, item: &str| {
        with_stack(&format!(
            "abstract type 'a t = Nil | On of 'a * 'a t, empty = Nil, push x s = On (x, s),
             top d s = match s with Nil -> d | On (x, _) -> {top},
             install t = fun old -> match old with Old.Of [] -> Nil | Old.Of (x :: _) -> print \"moved\"; On ({item}, Nil)"
        ))
    };
    let result = "(1, (\"b\", \"none\"))";
    gives(&ALL, &new("x", "x"), &format!("moved\nmoved\n{result}"));
    assert_eq!(calc(&["run", "--engine", "machine", "-e", &new("x", "x")]).ok(), format!("moved\nmoved\n{result}\n"));
    rejects(&ALL, &new("x", "x + 1"), "less general", result);
    rejects(&ALL, &new("x + 1", "x"), "must keep the type", result);
}

#[test]
fn a_conversion_puts_no_cell_in_a_polymorphic_value() {
    let program = with_stack(
        "abstract type 'a t = Nil | In of 'a list ref, empty = Nil,
         push x s = match s with Nil -> In (ref [x]) | In r -> r := x :: !r; s,
         top d s = match s with Nil -> d | In r -> (match !r with [] -> d | x :: _ -> x),
         install t = fun old -> match old with Old.Of l -> In (ref l)",
    );
    rejects(&ALL, &program, "new cell", "(1, (\"b\", \"none\"))");
    let unshared = "module B^1 = { abstract type 'a t = Of of 'a, make x = Of x, get b = match b with Of x -> x }
        let a = B.make 1 in let b = B.make true in update; (B.get a, B.get b)
        @update replace module B^2 = { abstract type 'a t = In of 'a ref, make x = In (ref x),
          get b = match b with In r -> !r, install t = fun old -> match old with Old.Of x -> In (ref x) }";
    gives(&ALL, unshared, "(1, true)");
}

const CHANNEL: &str = "channel c : Marsh (unit -> int * bool)";

fn receive(file: &str, definitions: &str) -> Ran {
    let program = format!("{CHANNEL} {definitions} mark M in recv c (fun _p -> unmarshal M _p ())");
    calc_with_input(&["run", "-e", &program, "--receive", "c=-"], file.as_bytes())
}

#[test]
fn a_file_keeps_the_schemes_of_its_packages() {
    let sender =
        format!("{CHANNEL} let f x = x in mark M in let g y = f y in send c (marshal M (fun () -> (g 1, g true)))");
    let file = calc(&["run", "-e", &sender, "--send", "c=-"]).ok();
    assert!(
        file.contains("{f : 'a -> 'a}") && file.contains("(y : '_)") && file.contains("\"schemes\":true"),
        "{file}"
    );
    assert_eq!(
        receive(&file, "let f x = print \"here\"; x in let _ = fun () -> (f 1, f ()) in").ok(),
        "here\nhere\n(1, true)\n"
    );
    receive(&file, "let f x = x + 1 in").fails(1, &["ungrab-err3", "less general"]);
}

#[test]
fn the_schemes_in_a_file_are_not_believed() {
    let ty = "Marsh (unit -> int * bool)";
    let package = "marshalled {} (let g : 'a -> 'a = fun (y : '_) -> y + 1 in fun (u : unit) -> (g 1, g true))";
    let crc32 = format!("{:08x}", crc32fast::hash(format!("{ty}\n{package}\nschemes\n").as_bytes()));
    let parcel =
        serde_json::json!({"type": ty, "declarations": {}, "package": package, "schemes": true, "crc32": crc32});
    let file = format!("{{\"format\":\"calc-packages\",\"version\":1}}\n{parcel}\n{{\"end\":1}}\n");
    receive(&file, "").fails(3, &["expected int, but found bool"]);
}

#[test]
fn the_specialiser_keeps_schemes_by_giving_the_source_back() {
    let source = format!("{ID} fun x n -> update; x + n @update x <= 10");
    let ran = calc(&["specialize", "-e", &source, "--arg", "?", "--arg", "2", "--explain"]);
    assert!(format!("{}{}", ran.out, ran.err).contains("it is polymorphic"), "{ran:?}");
    let source = "fun x n -> let id y = y in update; (id x, id n, id true) @update x <= 10";
    let residual = calc(&["specialize", "-e", source, "--arg", "?", "--arg", "2"]).ok();
    assert_eq!(calc(&["run", "-e", &residual, "--arg", "1"]).ok(), "(10, (2, true))\n");
}

#[test]
fn the_repl_shows_a_scheme_once_the_session_is_polymorphic() {
    let input = "module M^1 = { one x = [x] }\nlet p = (M.one 1, M.one true)\nlet k a b = a\n";
    assert!(calc_with_input(&["repl"], input.as_bytes()).ok().ends_with("k : 'a -> 'b -> 'a = <fun>\n"));
}
