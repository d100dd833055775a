//! The templates that OCaml programs are made of.
//!
//! | sign | stands for |
//! |---|---|
//! | `$i` | an expression of the sort with that letter, often without brackets |
//! | `#i` | the same as an argument, and so nearly always in brackets |
//! | `$=`, `$a` | one of the template's own sort, and one of some other sort, whose name is `§` and whose type is `¶` |
//! | `$I`, `$_` | as `$i` and `$=`, where OCaml fixes the order of evaluation, and so it may have effects |
//! | `‹…›` | brackets that may be dropped |
//!
//! A product has a literal factor and loops are short, so no integer overflows. Where the order is not fixed, what is
//! raised is caught on the spot. `compare` is given no function, since OCaml's raises only if the two are not one object.

/// A type, and the ways to make a value of it.
pub(super) struct Sort {
    pub letter: char,
    pub ty: &'static str,
    /// The variable that always has this type.
    pub name: &'static str,
    /// Prints `result`.
    pub printer: &'static str,
    pub atoms: &'static [&'static str],
    pub forms: &'static [&'static str],
}

/// Each comes with the words that need it, and may need those before it.
#[rustfmt::skip]
pub(super) const DECLARATIONS: &[(&str, &str)] = &[
    ("tree Leaf Tip Node", "type tree = Node of tree * int * tree | Leaf | Tip of int"),
    ("point px py", "type point = { px : int; py : bool }"),
    ("count", "type counter = { mutable count : int; step : int }"),
    ("Stop Code", "exception Stop exception Code of int"),
    ("x", "let x = 3"), ("y", "let y = -2"), ("b", "let b = true"), ("s", "let s = \"ab\""), ("c", "let c = 'k'"),
    ("u", "let u = ()"), ("l", "let l = [4; 1]"), ("o", "let o = Some 6"), ("p", "let p = 7, 8"),
    ("t", "let t = Node (Leaf, 2, Tip 5)"), ("r", "let r = { px = 9; py = false }"), ("f", "let f n = 2 * n + 1"),
    ("cell", "let cell = ref 1"), ("box", "let box = { count = 0; step = 2 }"),
    ("+|", "let ( +| ) m n = 2 * m - n"), ("*|", "let ( *| ) m n = m - 3 * n"), ("**|", "let ( **| ) m n = n - 2 * m"),
    ("@|", "let ( @| ) m n = m - n + 1"), ("^|", "let ( ^| ) m n = m - n + 2"), ("<|", "let ( <| ) m n = m - n + 3"),
    ("%|", "let ( %| ) m n = m - n + 4"), ("!!", "let ( !! ) n = 5 - n"),
    ("M", "module M = struct let x = 11 let twice f x = f (f x) end"),
    ("show", "let rec show = function Leaf -> \".\" | Tip n -> string_of_int n\n  \
        | Node (m, n, k) -> \"(\" ^ show m ^ string_of_int n ^ show k ^ \")\""),
];

#[rustfmt::skip]
pub(super) const PHRASES: &[&str] = &[
    "let § = $A", "let § : ¶ = $A;;", "let () = $U", "let _ = $A", ";; $U;;", ";; let § = $A in $U;;",
    "let x, y = $P", "let x = $i and y = $i", "let f x = $i", "let f = function 0 -> $i | x -> $i",
    "let rec down n = if n <= 0 then $i else up (n - 1) and up n = down (n - 1) + 1 let x = down 3",
    "module N = struct let § = $A end open N", "type 'v both = 'v * 'v let p : int both = $P",
];

#[rustfmt::skip]
pub(super) const OF_ANY_TYPE: &[&str] = &[
    "if $B then $_ else $_", "if $B then $_ else $_", "if $b then $_ else if $b then $_ else $_", "$U; $_",
    "let § = $A in $_", "let § = $A in $_", "let § : ¶ = $A in $_", "let x = $i and y = $i in $_",
    "let ‹x, y› = $P in $_", "let f x = $i in $_", "let f (x : int) = $i in $_", "let { px = x; py = b } = $R in $_",
    "let id z = z in if id #b then id #= else $_", "let open M in $_", "M.($_)", "($_ : _)", "(fun § -> $_) #a",
    "(fun (x, y) () -> $_) #p #u", "$a |> fun § -> $=", "(fun § -> $=) @@ $a", "fst ($=, $a)", "snd ($a, $=)",
    "match $I with 0 -> $_ | 1 | 2 -> $_ | x -> $_", "match $I with | -2 | 3 as y -> $_ | x when $B -> $_ | _ -> $_",
    "match $B with true -> $_ | false -> $_", "match $S with \"\" | \"a\" -> $_ | s -> $_",
    "match $C with 'a'..'f' | 'Z' -> $_ | 'k' as c -> $_ | _ -> $_",
    "match $L with [] -> $_ | x :: l -> $_", "match $L with ‹[x] | [_; x]› when $B -> $_ | x :: ‹y :: _ as l› -> $_ | _ -> $_",
    "match $O with None -> $_ | Some x -> $_", "match $O with Some (0 | 6) | None -> $_ | ‹Some y as o› -> $_",
    "match $P with ‹0, x› | ‹x, 8› -> $_ | ‹x, y› as p -> $_", "match $i, $o with ‹x, None› | ‹_, Some x› -> $_",
    "match $o :: [] with ‹Some x› :: _ -> $_ | _ -> $_", "match $i, $b, $i with x, true, _ | _, _, x -> $_",
    "match $T with Leaf -> $_ | Tip x | Node (_, x, Leaf) -> $_ | Node (_, _, t) -> $_",
    "match $T with Node _ -> $_ | t when $B -> $_ | _ -> $_", "match $R with { px = 9; _ } -> $_ | { py; px = y } -> $_",
    "match (if $b then Ok #i else Error #s) with Ok x -> $_ | Error s -> $_", "(function [] -> $_ | y :: _ -> $_) #l",
    "match (List.hd ($l)) with x -> $_ | exception Failure s -> $_",
    "try (if ($B) then raise Stop else ($_)) with Stop -> $_", "try $_ with Not_found -> $_ | Stop -> $_",
    "try (raise (Code #i)) with Code 0 | Stop -> $_ | Code x when $B -> $_ | Code y -> $_",
    "try (assert ($B); ($_)) with Assert_failure _ -> $_", "try (failwith ($S)) with Failure s -> $_",
    "let rec even n = if n <= 0 then $_ else odd (n - 1) and odd n = if n <= 0 then $_ else even (n - 1) in even (($i) mod 4)",
    "let rec walk = function [] -> $_ | x :: rest when $b -> walk rest | _ :: l -> $_ in walk #l",
];

#[rustfmt::skip]
pub(super) const EFFECTS: &[&str] = &[
    "print_int #I", "print_int #I", "print_string #S", "print_char #C", "print_endline #S", "print_int @@ $i",
    "$i |> print_int", "print_int !cell", "print_int box.count", "$U; $U", "if $B then $U", "if $B then $U",
    "if $B then ‹if $B then $U› else $U", "if $B then $U; $U", "‹cell := $i›; print_int !cell", "incr cell",
    "if $b then ‹cell := $i› else ‹cell := $i›; print_int !cell", "‹box.count <- $i›; print_int box.count",
    "if $b then ‹box.count <- box.step + $i›; print_int box.count", "for x = 1 to 2 do $U done",
    "for y = ($i) mod 3 downto 0 do $U; done", "let k = ref 0 in while !k < 2 do incr k; $U done",
    "List.iter (fun x -> $U) #l", "begin $U; end", "assert (#B || #B)",
];

#[rustfmt::skip]
pub(super) const SORTS: &[Sort] = &[
    Sort {
        letter: 'i', ty: "int", name: "x", printer: "print_int result",
        atoms: &["x", "x", "y", "0", "1", "2", "3", "7", "0x1F", "1_0", "(-1)", "!cell", "r.px", "M.x"],
        forms: &[
            "$i + $i", "$i + $i", "$i - $i", "$i - $i", "$i -1", "$i * 2", "3 * $i", "$i * -2", "$i / 2", "$i mod 3",
            "- $i", "- $i", "-2 + $i", "+ $i", "~- #i", "$i land $i", "$i lor $i", "$i lxor $i", "$i lsl 1", "$i asr 1",
            "$i +| $i", "$i *| $i", "$i **| $i", "$i @| $i", "$i ^| $i", "$i <| $i", "$i %| $i", "!! #i", "( - ) #i #i",
            "f #i", "#f #i", "$i |> $f", "#f @@ $i", "M.twice #f #i", "abs #i", "min #i #i", "fst #p", "#r.px",
            "compare #t #t", "compare (#o, #s) (#o, #s)", "compare [#r] [#r]",
            "List.length #l", "List.fold_left ( - ) #i #l", "String.length #s", "Char.code #c",
            "(try ($i) / ($i) with Division_by_zero -> 9)", "let m = ref #i in ‹m := !m + $i›; !m",
        ],
    },
    Sort {
        letter: 'b', ty: "bool", name: "b", printer: "print_string (string_of_bool result)",
        atoms: &["b", "true", "false", "r.py"],
        forms: &[
            "$B && $B", "$B || $B", "$b || $b && $b", "not #B", "$i < $i", "$i = $i", "$i >= $i", "$a = $a", "$a <> $a",
            "$a < $a", "$a >= $a", "#i == #i", "#c != #c", "$i < $i = $b", "List.mem #i #l", "List.exists (fun x -> $b) #l",
        ],
    },
    Sort {
        letter: 'u', ty: "unit", name: "u", printer: "result",
        atoms: &["()", "u"],
        forms: &["ignore #A", "if $B then $_", "begin end"],
    },
    Sort {
        letter: 's', ty: "string", name: "s", printer: "print_string result",
        atoms: &["s", "\"\"", "\"a\"", "\"\\065\\t\\\"\"", "{|(*\\|}"],
        forms: &[
            "$s ^ $s", "$s ^ $s", "string_of_int #I", "String.make 2 #c", "String.uppercase_ascii #s",
            "String.concat #s (List.map string_of_int #l)", "(* \"*)\" *) $s",
        ],
    },
    Sort {
        letter: 'c', ty: "char", name: "c", printer: "print_char result",
        atoms: &["c", "'a'", "'Z'", "'\\''", "'\"'", "'\\x41'"],
        forms: &["(#s ^ \"z\").[0]", "Char.chr (97 + abs #i mod 26)", "max #c #c", "Char.uppercase_ascii #c"],
    },
    Sort {
        letter: 'l', ty: "int list", name: "l", printer: "List.iter (fun n -> print_int n; print_char ' ') result",
        atoms: &["l", "[]", "[2]"],
        forms: &[
            "$i :: $l", "$i :: $i :: $l", "$l @ $l", "[$i; $i]", "[$i; $i; $i;]", "List.rev #l", "List.map #f #l",
            "$l |> List.filter (fun x -> $b)", "List.sort compare #l", "List.map snd [‹$i, $i›; ‹$i, $i›]",
        ],
    },
    Sort {
        letter: 'o', ty: "int option", name: "o", printer: "Option.iter print_int result",
        atoms: &["o", "None"],
        forms: &["Some #I", "Some #I", "Option.map #f #o", "List.nth_opt #l 1", "List.assoc_opt #i [$p; $p]"],
    },
    Sort {
        letter: 'p', ty: "int * int", name: "p", printer: "print_int (fst result); print_char ','; print_int (snd result)",
        atoms: &["p", "(0, 1)"],
        forms: &["$i, $i", "$i, $i", "min #p #p", "let m = ref p in ‹m := ‹$i, $i››; !m"],
    },
    Sort {
        letter: 't', ty: "tree", name: "t", printer: "print_string (show result)",
        atoms: &["t", "Leaf"],
        forms: &["Node ($t, $i, $t)", "Tip #I", "max #t #t"],
    },
    Sort {
        letter: 'r', ty: "point", name: "r", printer: "print_int result.px; if result.py then print_char 'y'",
        atoms: &["r"],
        forms: &["{ px = $i; py = $b }", "{ py = $b; px = $i; }", "{ #r with px = $i }", "let px = $I in { px; py = $b }"],
    },
    Sort {
        letter: 'f', ty: "int -> int", name: "f", printer: "print_int (result 1)",
        atoms: &["f", "succ", "abs"],
        forms: &["fun x -> $i", "fun (y : int) -> $i", "function 1 -> $i | y -> $i", "( + ) #i", "(fun x y -> $i) #i"],
    },
];
