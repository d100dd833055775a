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

/// Some code that may observe the frames around it.
pub(super) struct Observer {
    code: &'static str,
    /// What another thread does to match.
    partner: &'static str,
    /// One of these queues waits.
    updates: &'static [&'static [&'static str]],
    /// The frames that it may tell apart.
    frames: &'static [&'static str],
}

const SENDING: &[&str] = &["mark M in", "let x = x in", "let y = true in", "let z = _w in", "let z = 4 in"];
const FINDING: &[&str] = &["mark M in", "let x = 1 in", "let x = 2 in", "let y = 3 in", "let y = true in"];
const HIDING: &[&str] = &["let y = 3 in", "let y = true in", "let y = 3 in let y = true in"];

pub(super) const OBSERVERS: &[Observer] = &[
    Observer {
        code: "update; update; print (show _u)",
        partner: "()",
        updates: &[&["x <= 7"], &["x <= y"], &["y <= 8", "x <= y"]],
        frames: &["let x = 1 in", "let x = x in", "let x = (let y = x in y) in", "let y = 3 in", "let y = true in"],
    },
    Observer {
        code: "update; print (show _u)",
        partner: "()",
        updates: &[&["y <= (update; 9)", "x <= 7"], &["x <= (update; x)", "x <= 7"]],
        frames: &[
            "let x = x in",
            "let z = x in let x = x in let y = 3 in let x = z in",
            "let z = x in let y = 3 in let x = z in",
        ],
    },
    Observer { code: "send c (marshal M (fun () -> _u))", partner: "recv c _open", updates: &[&[]], frames: SENDING },
    Observer {
        code: "update; send c (marshal M (fun () -> _u))",
        partner: "recv c _open",
        updates: &[&[]],
        frames: SENDING,
    },
    Observer {
        code: "update; send c (marshal M (fun () -> _u))",
        partner: "recv c _open",
        updates: &[&[]],
        frames: &["let x = x in", "let y = x in mark M in let x = y in", "let y = x in mark M in let x = x in"],
    },
    Observer {
        code: "update; mark M in send c (marshal M (fun () -> 1))",
        partner: "recv c _open",
        updates: &[&[]],
        frames: HIDING,
    },
    Observer {
        code: "mark M in recv c _open",
        partner: "send c (marshal M (fun () -> 1))",
        updates: &[&[]],
        frames: HIDING,
    },
    Observer {
        code: "send c (marshal M (fun () -> update; _u))",
        partner: "recv c _open",
        updates: &[&["x <= 7"], &["x <= y"]],
        frames: &["mark M in", "let x = 1 in", "let x = x in", "let y = 3 in", "let y = 4 in"],
    },
    Observer { code: "recv c _open", partner: "send c (marshal M (fun () -> x))", updates: &[&[]], frames: FINDING },
    Observer {
        code: "mark M in recv c _open",
        partner: "send c (marshal M (fun () -> x + y))",
        updates: &[&[]],
        frames: FINDING,
    },
    Observer {
        code: "update; update; print (show (A.v + _u))",
        partner: "()",
        updates: &[&[LOADS[1], LOADS[0]], &[LOADS[3], LOADS[1]]],
        frames: &["let z = A.z in", "let z = fun () -> A.z + 1 in", "let z = fun () -> A.id 1 in", "let x = x in"],
    },
    Observer {
        code: "update; update; print (show A.v)",
        partner: "()",
        updates: &[&["x <= A.z", LOADS[1]], &[LOADS[1], LOADS[0]]],
        frames: &[
            "let x = x in",
            "let x = A.z in",
            "let z = fun () -> x + 1 in",
            "let y = (x, 1) in let z = fun () -> fst y + 1 in",
            "let y = 1 in let z = fun () -> [y; A.z] in",
            "let y = [] in let z = fun () -> A.z :: y in let z = fun () -> 1 :: y in",
        ],
    },
];

impl Observer {
    /// A program in which a line of input, from `0` up, says which of several nests of frames is around this code.
    /// With a rival for the first line, that is a race.
    pub fn under_nests(&self, count: usize, has_rival: bool, random: &mut Rng) -> String {
        let Observer { code, partner, updates, frames } = self;
        let arm = |number| format!("| \"{number}\" -> ({} _then x)\n", some(random, 0..=3, frames).join(" "));
        let arms: String = (0..count).map(arm).collect();
        let open = match *partner {
            "()" => "",
            _ => "let _open _p = print (try show (unmarshal M _p ()) with Rebind_failure _why -> _why) in",
        };
        let rival = if has_rival { "thread rival { read_line () }" } else { "" };
        format!(
            "{MODULE} channel c : Marsh (unit -> int)
thread forked {{ let _w = 5 in let x = 0 in mark M in {open} let _then _u = {code} in match read_line () with\n{arms} }}
thread partner {{ let x = 10 in let y = 20 in mark M in {open} {partner} }} {rival}{}",
            queue(updates[random.usize(..updates.len())].to_vec())
        )
    }
}

/// One thread updates modules, while another makes and drops what decides whether that is accepted, and what it does.
pub(super) fn racing(random: &mut Rng) -> String {
    const TYPED: &[&str] = &[
        "print (show A.v);",
        "print (show (A.v + 10 * A.v));",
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
