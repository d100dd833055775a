(* Bool: connectives, order and conversions. *)

let int = string_of_int
let bool b = if b then "true" else "false"
let str s = "<" ^ s ^ ">"
let list show l =
  let rec go = function [] -> "" | [x] -> show x | x :: rest -> show x ^ "; " ^ go rest in
  "[" ^ go l ^ "]"

let check name show f =
  print_string (name ^ ": ");
  let text =
    try show (f ()) with
    | Failure m -> "Failure " ^ m
    | Invalid_argument m -> "Invalid_argument " ^ m
    | Not_found -> "Not_found"
    | Division_by_zero -> "Division_by_zero"
    | Exit -> "Exit"
  in
  print_string (text ^ "\n")

let () =
  check "not" bool (fun () -> Bool.not true);
  check "not" bool (fun () -> Bool.not false)

let () =
  check "map2" (list bool) (fun () -> List.map2 Bool.( && ) [true; true; false] [true; false; false]);
  check "map2" (list bool) (fun () -> List.map2 Bool.( || ) [true; false; false] [false; true; false])

let () =
  check "equal" bool (fun () -> Bool.equal false false);
  check "equal" bool (fun () -> Bool.equal true false)

let () =
  check "compare" int (fun () -> Bool.compare false true);
  check "compare" int (fun () -> Bool.compare true false);
  check "compare" int (fun () -> Bool.compare true true)

let () =
  check "to_int" int (fun () -> Bool.to_int true);
  check "to_int" int (fun () -> Bool.to_int false)

let () =
  check "to_string" str (fun () -> Bool.to_string true);
  check "to_string" str (fun () -> Bool.to_string false)
