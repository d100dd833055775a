(* Fun: combinators. *)

let int = string_of_int
let bool b = if b then "true" else "false"
let str s = "<" ^ s ^ ">"
let list show l =
  let rec go = function [] -> "" | [x] -> show x | x :: rest -> show x ^ "; " ^ go rest in
  "[" ^ go l ^ "]"
let see n = print_string (string_of_int n ^ " "); n
let see2 a b = print_string (string_of_int a ^ "," ^ string_of_int b ^ " ")
let cmp a b = see2 a b; a - b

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
  check "id" int (fun () -> Fun.id 1);
  check "id" int (fun () -> Fun.id succ 1);
  check "const" int (fun () -> Fun.const 1 "ignored");
  check "flip" int (fun () -> Fun.flip cmp 1 10)

let () = check "map" (list str) (fun () -> List.map (Fun.const "x") [1; 2])

let () =
  check "negate" bool (fun () -> Fun.negate (fun x -> see x > 0) 1);
  check "negate" bool (fun () -> Fun.negate (fun x -> see x > 0) 0)
