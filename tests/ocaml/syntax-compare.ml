(* Polymorphic equality and order. *)
let c a b = print_int (compare a b); print_char ' '
let t b = print_string (if b then "T " else "F ")

(* Constant constructors come first, and each kind is in the order of declaration. *)
type v = Z of int | Y | X of int * int | W | V of v
let () =
  c Y W; c W (Z 0); c (Z 9) (X (0, 0)); c (X (1, 2)) (X (1, 1)); c (V Y) (V (Z 0)); c (V W) (V W); c (V Y) (X (9, 9));
  c None (Some 0); c (Ok 9) (Error 0); c false true; c () ();
  print_newline ()

(* Fields are compared in the order of declaration. *)
type r = { zeta : int; mutable alpha : string }
let () =
  c { zeta = 1; alpha = "z" } { alpha = "a"; zeta = 2 };
  c { alpha = "b"; zeta = 1 } { zeta = 1; alpha = "a" };
  c (ref 2) (ref 1); c [ref 1] [ref 1]; c (1, "b", 0) (1, "a", 9);
  c [] [0]; c [2] [1; 9]; c [1; 2] [1; 2; 0];
  c "" "a"; c "b" "ab"; c "Z" "a"; c "é" "z"; c "10" "9"; c 'a' 'z'; c (-5) 3;
  print_newline ()

let () =
  let a = ref 1 and b = ref 1 in
  t (a = b); t (a == b); t (a == a); t (a != b); incr b; t (a <> b); t (a < b);
  let r = { zeta = 0; alpha = "" } in
  let s = { r with zeta = 0 } in
  t (r = s); t (r == s); t (r == r); t (Y == Y); t (3 == 3); t ('a' != 'b');
  t (max (Some 1) None = Some 1); t (min (2, 1) (1, 2) = (1, 2)); t (Failure "a" = Failure "a"); t (Exit = Not_found);
  print_newline ()

(* Functions cannot be compared, but an earlier difference settles the matter. *)
let () =
  t ((1, succ) < (2, pred));
  try t ((1, succ) = (1, pred)) with Invalid_argument m -> print_endline m

let rec show = function
  | Z n -> "Z" ^ string_of_int n | Y -> "Y" | X _ -> "X" | W -> "W" | V v -> "V" ^ show v
let () = print_endline (String.concat " " (List.map show (List.sort compare [V W; Z 2; W; X (0, 0); V Y; Y; Z 1])))
