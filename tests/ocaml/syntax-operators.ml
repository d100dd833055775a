(* The first characters of an operator fix its precedence and associativity. *)
let node o a b = "(" ^ a ^ " " ^ o ^ " " ^ b ^ ")"
let ( **> ) = node "**>" and ( ** ) = node "**"
let ( *> ) = node "*>" and ( /. ) = node "/." and ( % ) = node "%"
let ( +++ ) = node "+++" and ( --> ) = node "-->"
let ( @: ) = node "@:" and ( ^^ ) = node "^^"
let ( =? ) = node "=?" and ( <*> ) = node "<*>" and ( >>= ) = node ">>="
let ( |- ) = node "|-" and ( &&& ) = node "&&&" and ( $ ) = node "$" and ( ||| ) = node "|||"
let ( !! ) a = "!!" ^ a and ( ~~ ) a = "~~" ^ a and ( ?+ ) a = "?+" ^ a
let f a = "f[" ^ a ^ "]"
let a, b, c, d = "a", "b", "c", "d"

let () = List.iter print_endline [
  a ** b **> c; a *> b /. c % d; a +++ b --> c; a @: b ^^ c @: d;
  a =? b <*> c >>= d; a |- b &&& c $ d; a ||| b &&& c ||| d;
  a $ b @: c +++ d *> a ** b; a ** b *> c +++ d ^^ a >>= b;
  f a ** f b; f !!a; !!a ** ~~b; f ?+a +++ !! ~~b; a+++b*>c;
  ( +++ ) a b; List.fold_left ( *> ) a [b; c]; List.fold_right (@:) [a; b] c; (!!) a;
]

(* Built-in operators can be shadowed, and keep their precedence. *)
let () =
  let ( + ) = node "+" and ( * ) = node "*" and ( mod ) = node "mod" and ( lsl ) = node "lsl" in
  let ( = ) = node "=" and ( && ) = node "&&" and ( || ) = node "||" and ( := ) = node ":=" in
  let ( ! ) x = "!" ^ x and ( ~- ) x = "-" ^ x in
  print_endline (a + b * c mod d lsl a lsl b);
  print_endline (a := b := c || d && a = b || c);
  print_endline (- f !a * b)

(* A shadowed && is an ordinary function, so both operands are evaluated. *)
let () =
  let ( && ) x y = if x then y else false in
  print_endline (string_of_bool (false && (print_string "evaluated "; true)))

let rec ( -- ) lo hi = if lo > hi then [] else lo :: (lo + 1 -- hi)
let ( + ) x y = x + y + 100
let () =
  List.iter print_int (1 -- 4);
  print_endline (" " ^ string_of_int (1 + 2) ^ " " ^ string_of_int (List.length [1; 2] - Stdlib.( + ) 1 2))
