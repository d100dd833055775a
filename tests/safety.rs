//! No update breaks a well-typed program: updates that meet closures, packages, other processes and each other.
#![cfg(feature = "cli")]

mod common;

use common::{Ran, calc};

const STRATEGIES: [&str; 3] = ["construct", "redex", "destruct"];
const WITH_FRAMES: [&str; 2] = ["redex", "destruct"];

/// What the program prints under a strategy, or on the machine. A run that is watched must end alike.
fn run(program: &str, how: &str) -> Ran {
    if how == "machine" {
        return calc(&["run", "--engine", "machine", "-e", program]);
    }
    let ran = calc(&["run", "--engine", "stepper", "-s", how, "-e", program]);
    let watched = calc(&["step", "--hide", "*", "-s", how, "-e", program]);
    let result = format!("result: {}  (", ran.out.lines().last().unwrap_or_default());
    assert!(watched.status == ran.status && (ran.status != 0 || watched.out.contains(&result)), "{ran:?}\n{watched:?}");
    ran
}

#[track_caller]
fn accepted(program: &str, ways: &[&str], output: &str) {
    for how in ways {
        let ran = run(program, how);
        assert_eq!((how, ran.out.trim_end(), ran.err.as_str()), (how, output, ""));
    }
}

#[track_caller]
fn rejected(program: &str, ways: &[&str], reason: &str, output: &str) {
    for how in ways {
        assert_eq!((how, run(program, how).fails(0, &["is rejected", reason]).out.trim_end()), (how, output));
    }
}

const EVERY_WAY: [&str; 4] = ["construct", "redex", "destruct", "machine"];

#[test]
fn a_client_that_a_conversion_calls_still_uses_the_old_module() {
    let program =
        "module M^1 = { abstract type t = Num of int | Later of (unit -> int), num n = Num n, later f = Later f,
          get b = match b with Num n -> n | Later f -> f (), version = 1 }
        let a = M.num 5 in let b = M.later (fun () -> M.get a + M.version) in update; (M.get b, M.version)
        @update replace module M^2 = { abstract type t = Zero | Now of int, num n = Now n, later f = Now (f ()),
          get b = match b with Now n -> n | _ -> 0, version = 2,
          install t = fun old -> match old with Old.Num n -> M.num n | Old.Later f -> M.later f }";
    accepted(program, &EVERY_WAY, "(6, 2)");
}

#[test]
fn code_that_a_conversion_leaves_follows_later_versions() {
    let version = |number: u32, install: &str| {
        format!(
            "@update replace module M^{number} = {{ abstract type t = T of (unit -> int), make n = T (fun () -> n + 0),
               get b = match b with T f -> f (), version = {number}, install t = fun old -> {install} }}\n"
        )
    };
    let program =
        "module M^1 = { abstract type t = T of int, make n = T n, get b = match b with T n -> n, version = 1 }
        let b = M.make 0 in update; M.get b\n";
    accepted(&(program.to_owned() + &version(2, "T (fun () -> M.version)")), &EVERY_WAY, "2");
    let twice = program.replace("update;", "update; update;") + &version(2, "T (fun () -> M.version)");
    let keeps_it = twice.clone() + &version(3, "match old with Old.T f -> T f");
    rejected(&keeps_it, &EVERY_WAY, "code of `M^2` is still live", "2");
    accepted(&(twice + &version(3, "make (10 * Old.get old)")), &EVERY_WAY, "20");
}

#[test]
fn a_lazy_conversion_is_old_code() {
    let program = "module M^1 = { abstract type t = Nil | Cons of int * t, nil = Nil, cons n r = Cons (n, r),
          second l = match l with Cons (_, Cons (m, _)) -> m | _ -> 0 }
        let l = M.cons 1 (M.cons 2 M.nil) in update; M.second l
        @update replace module M^2 = { abstract type t = End | More of int * (unit -> t),
          nil = End, cons n r = More (n, fun () -> r),
          second l = match l with More (_, r) -> (match r () with More (m, _) -> m | End -> 0) | End -> 0,
          conv l = match l with Old.Nil -> End | Old.Cons (n, r) -> More (n, fun () -> conv r),
          install t = INSTALL }";
    let inline = "fun l -> match l with Old.Nil -> End | Old.Cons (n, r) ->
        More (n, fun () -> match r with Old.Nil -> End | Old.Cons (m, _) -> cons m End)";
    for install in ["conv", inline] {
        rejected(&program.replace("INSTALL", install), &EVERY_WAY, "no value has the constructor `M^1.Nil`", "2");
    }
}

#[test]
fn install_is_checked_at_every_instance_that_is_built() {
    let program = "module M^1 = { abstract type 'a t = Box of 'a, type 'a w = W of 'a t,
          mk n = Box (n + 0), name s = W (Box (s ++ \"\")), get w = match w with W (Box s) -> s ++ \"\" }
        let w = M.name \"a\" in update; M.get w ++ \"!\"
        @update replace module M^2 = { abstract type 'a t = Box of 'a,
          mk n = Box n, name s = Old.W (Box s), get w = match w with Old.W (Box s) -> s ++ \"2\",
          install t = fun old -> match old with Old.Box x -> Box RESULT }";
    rejected(&program.replace("RESULT", "7"), &EVERY_WAY, "values of type string M^1.t", "\"a!\"");
    accepted(&program.replace("RESULT", "x"), &EVERY_WAY, "\"a2!\"");
}

#[test]
fn a_binder_that_install_leaves_has_the_type_of_its_own_instance() {
    let program = "module M^1 = { abstract type 'a t = Box of 'a, int n = Box (n + 0), text s = Box (s ++ \"\"),
          number b = match b with Box n -> n + 0, string b = match b with Box s -> s ++ \"\" }
        let a = M.int 1 in let b = M.text \"b\" in update; (M.number a, M.string b)
        @update replace module M^2 = { abstract type 'a t = Lazy of (unit -> 'a), int n = Lazy (fun () -> n), text s = Lazy (fun () -> s),
          number b = match b with Lazy f -> f (), string b = match b with Lazy f -> f (),
          install t = fun old -> match old with Old.Box x -> Lazy (fun () -> let y = x in update; y) }\n";
    accepted(&format!("{program}@update y <= 5 @update y <= \"c\""), &WITH_FRAMES, "(5, \"c\")");
    rejected(&format!("{program}@update y <= \"c\" @update y <= 5"), &WITH_FRAMES, "type mismatch", "(1, \"b\")");
}

#[test]
fn a_field_that_an_update_did_not_reach_is_typed_afresh_when_new_code_does() {
    let program = "module N^1 = { z = 1, use x = x + 1 }
        module M^1 = { f () = let y = N.z in update; N.use y }
        let g = fun () -> 0 in update; update; g ()
        @update module N^2 = { z = \"a\", use s = if s = \"a\" then 1 else 2 }
        @update g <= fun () -> M.f ()\n";
    rejected(&format!("{program}@update y <= 3"), &WITH_FRAMES, "expected string, but found int", "1");
    accepted(&format!("{program}@update y <= \"b\""), &WITH_FRAMES, "2");
}

#[test]
fn a_replacement_keeps_each_field_that_a_thread_names() {
    let program = "module M^1 = { abstract type t = A, a = A }
        module M^2 = { abstract type t = B, peek (x : M^1.t) = 1 }
        update; M.peek M^1.a
        @update replace module M^3 = { abstract type t = C, install t = fun _ -> C, FIELD }";
    for field in ["z = 0", "peek (x : int) = 3"] {
        rejected(&program.replace("FIELD", field), &EVERY_WAY, "`M.peek` is still named", "1");
    }
    accepted(&program.replace("FIELD", "peek x = 3"), &EVERY_WAY, "3");
}

const COUNTER: &str = "module M^1 = { abstract type t = Counter of int ref, make n = Counter (ref n),
      bump c = match c with Counter r -> r := !r + 1, get c = match c with Counter r -> !r }\n";
const COUNTER_2: &str =
    "\n@update replace module M^2 = { abstract type t = Tens of int ref, make n = Tens (ref (10 * n)),
      bump c = match c with Tens r -> r := !r + 10, get c = match c with Tens r -> !r / 10,
      install t = fun old -> match old with Old.Counter r -> print (show !r); r := 10 * !r; Tens r }";

#[test]
fn an_old_value_that_holds_a_cell_of_its_package_is_converted_apart_from_the_original() {
    let client = "mark K in let c = M.make 1 in let p = marshal K (c, c) in M.bump c; update;
        let (a, b) = unmarshal K p in M.bump a; M.bump a; (M.get c, M.get b, M.get (fst (unmarshal K p)))";
    for strategy in STRATEGIES {
        let out = run(&format!("{COUNTER}{client}{COUNTER_2}"), strategy).ok();
        assert!(out == "1\n2\n(2, (3, 1))\n" || out == "2\n1\n(2, (3, 1))\n", "{strategy}: {out}");
    }
}

#[test]
fn unmarshalled_copies_keep_their_own_cells() {
    let client = "mark K in let both = (let p = marshal K (M.make 1) in (unmarshal K p, unmarshal K p)) in
        update; M.bump (fst both); (M.get (fst both), M.get (snd both))";
    accepted(&format!("{COUNTER}{client}{COUNTER_2}"), &STRATEGIES, "1\n1\n(2, 1)");
}

/// Runs the sender, and then the receiver on what it has sent.
fn relay(declarations: &str, sender: [&str; 2], receiver: [&str; 2]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let port = format!("c={}", folder.path().join("packages.json").display());
    let run = |[strategy, body]: [&str; 2], flag| {
        calc(&["run", "-s", strategy, "-e", &format!("{declarations}\n{body}"), flag, &port])
    };
    run(sender, "--send").ok();
    run(receiver, "--receive")
}

#[test]
fn old_code_from_another_process_is_known_by_what_it_mentions() {
    let declarations = "channel c : Marsh (M.t -> int)
        module M^1 = { abstract type t = Plain of int, mk n = Plain n, get b = match b with Plain n -> n }";
    let receiver = "mark K in recv c (fun p -> let get = unmarshal K p in let b = M.mk 5 in update; get b)
        @update replace module M^2 = { abstract type t = Two of int, mk n = Two n, get b = match b with Two n -> n,
          install t = fun old -> match old with Old.Plain n -> Two n }";
    for strategy in STRATEGIES {
        let ran = relay(declarations, ["construct", "mark K in send c (marshal K M.get)"], [strategy, receiver]);
        assert_eq!(ran.fails(0, &["code of `M^1` is still live"]).out, "5\n");
    }
}

#[test]
fn old_code_that_is_reached_again_has_the_types_of_that_time() {
    let declarations = "channel c : Marsh (unit -> int)
        module M^1 = { abstract type t = A of int, mk n = A n, get b = match b with A n -> n,
          f () = let x = M.mk 1 in update; M.get x }
        module C^1 = { f () = let x = M^1.mk 1 in update; M^1.get x }";
    let replacement = "@update replace module M^2 = { abstract type t = B of int, mk n = B n,
        get b = match b with B n -> n, f () = 0, install t = fun old -> match old with Old.A n -> B n }";
    for (field, right, wrong) in [("M^1.f", "M^2", "M^1"), ("C.f", "M^1", "M^2")] {
        let sender = format!("mark K in send c (marshal K (fun () -> {field} ()))");
        for (version, result) in [(right, "7\n"), (wrong, "1\n")] {
            let rebinding = format!("@update x <= {version}.mk 7");
            let start = format!("(if false then print (show ({field} ())) else ()); update");
            let received = format!("{start}; mark K in recv c (fun p -> unmarshal K p ()) {replacement} {rebinding}");
            let updated = format!(
                "{declarations} let g () = 0 in {start}; update; g () {replacement}
                 @update g <= fun () -> {field} () {rebinding}"
            );
            for strategy in ["redex", "destruct"] {
                let relayed = relay(declarations, ["construct", &sender], [strategy, &received]);
                for ran in [relayed, calc(&["run", "-s", strategy, "-e", &updated])] {
                    assert_eq!((ran.status, ran.out.as_str()), (0, result), "{field}, {version}: {}", ran.err);
                }
            }
        }
    }
}

/// A module, and a replacement whose conversion leaves a function with this body for `N.run` to call.
fn leaving(body: &str) -> [String; 2] {
    let module = "module N^1 = { abstract type t = P, mk () = P, run p = match p with P -> 0 }";
    let replacement = format!(
        "@update replace module N^2 = {{ abstract type t = Q of (unit -> int), mk () = Q (fun () -> 0),
           run p = match p with Q g -> g (), install t = fun _ -> Q (fun () -> {body}) }}"
    );
    [module.to_owned(), replacement]
}

#[test]
fn old_code_that_a_later_conversion_reaches_has_the_types_of_that_time() {
    for (field, right, wrong) in [("M^1.f", "M^2", "M^1"), ("C.f", "M^1", "M^2")] {
        let [module, replacement] = leaving(&format!("{field} ()"));
        let program = |version| {
            format!(
                "module M^1 = {{ abstract type t = A of int, mk n = A n, get b = match b with A n -> n,
                   f () = let x = M.mk 1 in update; M.get x }}
                 module C^1 = {{ f () = let x = M^1.mk 1 in update; M^1.get x }} {module}
                 let n = N.mk () in update; update; N.run n
                 @update replace module M^2 = {{ abstract type t = B of int, mk n = B n, f () = 0,
                   get b = match b with B n -> n, install t = fun old -> match old with Old.A n -> B n }}
                 {replacement} @update x <= {version}.mk 7"
            )
        };
        accepted(&program(right), &WITH_FRAMES, "7");
        rejected(&program(wrong), &WITH_FRAMES, &format!("expected {right}.t"), "1");
    }
}

#[test]
fn a_package_cannot_retype_a_field_that_a_conversion_has_named() {
    let [module, replacement] = leaving("if H.id () = () then 1 else 2");
    let declarations =
        format!("channel c : Marsh (unit -> int)\nmodule H^1 = {{ id y = let x = y in update; x }} {module}");
    let sender = "mark K in send c (marshal K (fun () -> H.id 1))";
    let receiver =
        format!("let n = N.mk () in update; mark K in recv c (fun p -> N.run n) {replacement} @update x <= 5");
    for strategy in WITH_FRAMES {
        let ran = relay(&declarations, ["construct", sender], [strategy, &receiver]);
        assert!(ran.status != 0 && ran.err.contains("expected unit") && !ran.err.contains("stuck"), "{ran:?}");
    }
}

#[test]
fn a_client_with_old_code_can_be_replaced_by_its_port() {
    let program = "module M^1 = { abstract type t = A, mk () = A } module C^1 = { f () = M^1.mk (), v = 1 }
        update; update; C.v
        @update replace module M^2 = { abstract type t = B, mk () = B, install t = fun _ -> B }
        @update replace module C^2 = { f () = M.mk (), v = 2 }";
    for strategy in STRATEGIES {
        assert_eq!(calc(&["run", "-s", strategy, "-e", program]).ok(), "2\n");
    }
}

#[test]
fn a_received_package_may_use_a_record_whose_annotation_is_gone() {
    for uses in ["r :: _ -> r.a", "{a = n} :: r :: _ -> n + r.b.x + r.a | _ :: _ -> 1"] {
        let sender = format!(
            "mark K in let l : {{a : int, b : {{x : int}}}} list = [] in
             send c (marshal K (fun () -> match l with {uses} | [] -> 0))"
        );
        let receiver = "mark K in recv c (fun p -> unmarshal K p ())";
        assert_eq!(relay("channel c : Marsh (unit -> int)", ["construct", &sender], ["redex", receiver]).ok(), "0\n");
    }
}

#[test]
fn copies_of_a_shared_value_may_get_different_types() {
    let program = |body: &str| {
        format!(
            "module M^1 = {{ a = 1, b = 2, r = {{port = 1}} }} {body}
             @update module M^2 = {{ a = 1, b = \"b\", r = {{host = \"h\", port = 2}} }}"
        )
    };
    let cases = [
        ("let id = fun x -> x in update; (id M.a, id M.b)", "(1, \"b\")", "(1, 2)"),
        ("let e = [] in update; (M.a :: e, M.b :: e)", "([1], [\"b\"])", "([1], [2])"),
        ("let same = fun x -> x = x in update; (same M.a, same M.b)", "(true, true)", "(true, true)"),
        ("let port = fun r -> r.port in let old = M^1.r in update; port old + port M.r", "3", "2"),
    ];
    for (body, copied, bound_once) in cases {
        accepted(&program(body), &["construct"], copied);
        rejected(&program(body), &WITH_FRAMES, "type mismatch", bound_once);
    }
}

#[test]
fn a_binder_that_inference_leaves_open_keeps_its_type() {
    let program = "module M^1 = { z = 1 }
        let f = fun l -> update; (match l with [] -> 0 | _ -> 1) in if false then f [1] else (update; f [])
        @update module M^2 = { z = \"a\" }\n";
    accepted(&format!("{program}@update l <= [2]"), &WITH_FRAMES, "1");
    rejected(&format!("{program}@update l <= [()]"), &WITH_FRAMES, "expected int list", "0");
}

#[test]
fn a_module_update_may_come_while_a_binder_is_being_updated() {
    let program = "module M^1 = { z = 1, use x = x + 1 }
        let x = M^1.z in update; M.use x
        @update x <= (update; M.z) @update module M^2 = { z = \"a\", use s = if s = \"a\" then 7 else 8 }";
    accepted(program, &WITH_FRAMES, "7");
}

#[test]
fn frames_that_copies_shared_are_told_apart_once_their_value_holds_a_function() {
    let program = "module M^1 = { abstract type t = N of int, make n = N n, call b = match b with N n -> n }
        let pair = (let k = 1 in (M.make 1, 0)) in let outer = 10 in
        let b = (let near = fun () -> outer in fst pair) in
        update; let c = b in update; M.call c + M.call b + outer
        @update replace module M^2 = { abstract type t = F of (unit -> int), make n = F (fun () -> let r = n in update; r),
          call b = match b with F f -> f (), install t = fun old -> make (Old.call old) }
        @update outer <= 20 @update r <= near ()";
    accepted(program, &["redex"], "41");
}

/// What a run that receives on `c`, and calls the package, makes of what `sender` sends.
fn received(declarations: &str, sender: &str, receiver: &str) -> Ran {
    let receiver = format!("mark K in let n = recv c (fun p -> unmarshal K p ()) in {receiver}");
    let declarations = format!("channel c : Marsh (unit -> int) {declarations}");
    relay(&declarations, ["redex", &format!("mark K in {sender}")], ["redex", &receiver])
}

#[test]
fn a_package_may_fix_the_type_of_a_field_that_the_receiver_has_not_named() {
    let (module, sender) = ("module M^1 = { id x = x, twice x = id (id x) }", "send c (marshal K (fun () -> M.id 3))");
    assert_eq!(received(module, sender, "n").ok(), "3\n");
    received(module, sender, "M.twice \"a\"").fails(3, &["cannot be received"]);
    let later = "let x = () in update; x @update x <= M.twice ()";
    received(module, sender, later).fails(0, &["is rejected"]);
}

#[test]
fn a_package_keeps_the_built_in_list_apart_from_a_declared_one() {
    let sender = "send c (marshal K (let l = [Nil] in let r = ref l in fun () -> match !r with [Nil] -> 1 | _ -> 2))";
    assert_eq!(received("type 'a list = Nil in", sender, "n").ok(), "1\n");
}

#[test]
fn an_install_that_runs_at_two_instances_may_marshal() {
    let program = "module M^1 = { abstract type 'a t = B of 'a, i (n : int) = B n, s (n : string) = B n }
        let a = M.i 1 in let b = M.s \"s\" in update; (a, b)
        @update replace module M^2 = { abstract type 'a t = C of 'a, i (n : int) = C n, s (n : string) = C n,
          install t = fun old -> match old with Old.B v -> mark K in C (unmarshal K (marshal K v)) }";
    accepted(program, &STRATEGIES, "(<abstract>, <abstract>)");
}

#[test]
fn a_replacement_is_held_to_the_present_type_of_a_field_that_an_update_did_not_reach() {
    let program = |unused| {
        format!(
            "module M^1 = {{ abstract type t = P, make = P, unused n = N.f n }} module N^1 = {{ f n = n + 1 }}
             let a = M.make in update; update; 1
             @update module N^2 = {{ f n = show n }}
             @update replace module M^2 = {{ abstract type t = D, make = D, unused n = {unused}, install t = fun _ -> D }}"
        )
    };
    accepted(&program("N.f n"), &STRATEGIES, "1");
    rejected(&program("n + 1"), &STRATEGIES, "must keep the type", "1");
}

#[test]
fn each_of_many_unmarshalled_copies_is_converted_with_its_own_cell() {
    let program = "module M^1 = { abstract type t = P of int ref, make n = P (ref n), bump b = match b with P r -> r := !r + 1; !r }
        mark K in let p = marshal K (M.make 1) in
        let rec copies n l = if n = 0 then l else (let b = unmarshal K p in copies (n - 1) (b :: b :: l)) in
        let rec sum l a = match l with [] -> a | b :: r -> sum r (a + M.bump b) in
        let l = copies 100 [] in update; sum l 0
        @update replace module M^2 = { abstract type t = D of int ref, make n = D (ref n),
          bump b = match b with D r -> r := !r + 1; !r, install t = fun old -> match old with Old.P r -> D (ref !r) }";
    accepted(program, &["construct"], "500");
}
