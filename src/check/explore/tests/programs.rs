//! Programs that tempt the search to merge or to hurry where it must not. Those of `generate` seldom do.

use fastrand::Rng;

const MODULE: &str = "module A^1 = { v = 1, z = 1, id a = a }";

/// Each is written with `#` for its version. `A.v` shows which is loaded.
const LOADS: &[&str] = &[
    "module A^# = { v = #, z = #, id a = a }",
    "module A^# = { v = #, z = true, id a = a }",
    "module A^# = { v = #, z = 1, id a = a + 1 }",
    "module A^# = { v = #, z = 1 }",
];

fn pick(random: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[random.usize(..choices.len())]
}

fn some(random: &mut Rng, count: std::ops::RangeInclusive<usize>, choices: &[&'static str]) -> Vec<&'static str> {
    (0..random.usize(count)).map(|_| pick(random, choices)).collect()
}

fn queue(updates: Vec<&str>) -> String {
    let versioned = updates.iter().zip(2..).map(|(update, version)| update.replace('#', &version.to_string()));
    versioned.map(|update| format!("\n@update {update}")).collect()
}

/// A race decides which of two nests of frames, nearly the same, is around the same code, which may observe them.
pub(super) fn forked(random: &mut Rng) -> String {
    const FRAMES: &[&str] = &[
        "let x = 1 in",
        "let x = 2 in",
        "let x = x in",
        "let x = x in",
        "let x = (let y = x in y) in",
        "let y = 3 in",
        "let y = x in",
        "let y = true in",
        "let z = 4 in",
        "let z = _w in",
        "let _w = x in",
        "mark M in",
        "mark N in",
    ];
    const TYPED: &[&str] = &["let z = A.z in", "let z = fun () -> A.z + 1 in", "let z : int = A.id 1 in"];
    const REBINDINGS: &[&str] = &["x <= 7", "x <= y", "y <= 8", "x <= (update; 9)", "x <= z", "y <= (update; x)"];
    // What the forked thread does, and what its partner does to match.
    const EXCHANGES: &[[&str; 2]] = &[
        ["update; update; print (show _u)", "()"],
        ["update; print (show _u); update; print (show _u)", "()"],
        ["send c (marshal M (fun () -> _u))", "recv c _open"],
        ["update; send c (marshal N (fun () -> _u))", "recv c _open"],
        ["recv c _open", "send c (marshal M (fun () -> y))"],
        ["mark M in recv c _open", "send c (marshal M (fun () -> x))"],
        ["send c (marshal M (fun () -> update; _u))", "recv c _open"],
    ];
    let has_module = random.usize(..3) == 0;
    let (frames, updates) = match has_module {
        true => ([&FRAMES[..4], TYPED, TYPED].concat(), [LOADS, &REBINDINGS[..1]].concat()),
        false => (FRAMES.to_vec(), REBINDINGS.to_vec()),
    };
    let first = some(random, 1..=4, &frames);
    let (mut second, place) = (first.clone(), random.usize(..first.len()));
    match random.usize(..4) {
        0 => _ = second.remove(place),
        1 => second.insert(place, pick(random, &frames)),
        2 => second.swap(place, 0),
        _ => second[place] = pick(random, &frames),
    }
    let [own, partner] = EXCHANGES[random.usize(..if has_module { 3 } else { EXCHANGES.len() })];
    let open = "let _open _p = print (try show (unmarshal M _p ()) with Rebind_failure _why -> _why) in";
    let open = if partner == "()" { "" } else { open };
    let (first, second, version) = (first.join(" "), second.join(" "), if has_module { "A.v" } else { "0" });
    let around = some(random, 0..=2, &["let y = 30 in", "let z = 40 in", "let _w = 50 in", "let y = 60 in"]).join(" ");
    let partner_has_y = if partner.contains("-> y") { "let y = 20 in" } else { "" };
    let updates = queue(some(random, usize::from(own.contains("update"))..=2, &updates));
    // The race is for the first line of input, and leaves no trace once the rival has finished.
    format!(
        "{MODULE} channel c : Marsh (unit -> int)
thread rival {{ read_line () }}
thread forked {{
  let _w = 5 in let x = 0 in mark N in mark M in {open}
  let _then _u = ({own}); print (show {version}) in
  if read_line () = \"one\" then {first} _then x else {second} _then x
}}
thread partner {{ let x = 10 in {partner_has_y} {around} mark M in {open} {partner} }}{updates}"
    )
}

/// One thread updates modules, while another makes and drops what decides whether that is accepted, and what it does.
pub(super) fn racing(random: &mut Rng) -> String {
    const TYPED: &[&str] = &[
        "print (show A.v);",
        "let n = A.z + 0 in",
        "let g = fun () -> A.z + 1 in",
        "(if true then () else print (show A.z));",
        "(if true then () else print (show (A.id 1)));",
        "let n = A.id 2 in",
        "let l = [] in (if true then () else let _ = A.z :: l in ()); mark M in let p = marshal M l in \
         let l = [1] in mark M in (try let _ = unmarshal M p in () with Rebind_failure why -> print why);",
        "let n = (fun a -> a + 1) 1 in",
        "update;",
    ];
    const ABSTRACT: &[&str] = &[
        "let t = T.make 2 in",
        "let t = T.empty in",
        "print (show (T.get t));",
        "(if true then () else print (show (T.get t)));",
        "(if true then () else print (show (T^1.get t)));",
        "let h = T.get in (); let n = h t in",
        "T.each (fun () -> (); ());",
        "let r = ref t in (); r := T.empty; print (show (T.get !r));",
        "let t = fst (t, T.make 3) in",
    ];
    const TABLE: &str = "module T^1 = { abstract type t = Old of int, empty = Old 0, make n = Old n, \
        get t = match t with Old n -> n, each (f : unit -> unit) = f (); () }";
    const REPLACEMENT: &str = "replace module T^2 = { abstract type t = New of int ref | Nothing, empty = Nothing, \
        make n = New (ref n), get t = match t with New r -> r := !r + 10; !r | Nothing -> 0, \
        each (f : unit -> unit) = f (), install t = fun old -> match old with Old.Old n -> print (show n); make n }";
    let (start, statements, updates) = match random.usize(..5) {
        0 | 1 => ("", TYPED.to_vec(), some(random, 1..=2, LOADS)),
        2 | 3 => ("let t = T.make 1 in", ABSTRACT.to_vec(), vec![REPLACEMENT]),
        _ => {
            let mut both = vec![pick(random, LOADS), REPLACEMENT];
            random.shuffle(&mut both);
            ("let t = T.empty in", [TYPED, ABSTRACT].concat(), both)
        }
    };
    let [busy, own] = [1..=3, 0..=1].map(|count| some(random, count, &statements).join(" "));
    let (own_start, points) = (if own.is_empty() { "" } else { start }, "update; ".repeat(updates.len()));
    format!(
        "{MODULE}\n{TABLE}
thread busy {{ {start} {busy} () }}
thread updating {{ {own_start} {points} {own} print (show (A.v + T.get (T.make 0))) }}{}",
        queue(updates)
    )
}
