(* Int: arithmetic, bits and order. *)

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

let () = check "id" (list int) (fun () -> Fun.id [Int.zero; Int.one; Int.minus_one; Int.max_int; Int.min_int])

let () =
  check "add" int (fun () -> Int.add 2 3);
  check "sub" int (fun () -> Int.sub 2 3);
  check "mul" int (fun () -> Int.mul (-2) 3);
  check "neg" int (fun () -> Int.neg 4);
  check "succ" int (fun () -> Int.succ (-1));
  check "pred" int (fun () -> Int.pred 0);
  check "abs" int (fun () -> Int.abs (-4));
  check "abs" int (fun () -> Int.abs 4)

let () =
  check "div" int (fun () -> Int.div 7 2);
  check "div" int (fun () -> Int.div (-7) 2);
  check "div" int (fun () -> Int.div 7 (-2));
  check "div" int (fun () -> Int.div 1 0)

let () =
  check "rem" int (fun () -> Int.rem 7 2);
  check "rem" int (fun () -> Int.rem (-7) 2);
  check "rem" int (fun () -> Int.rem 7 (-2));
  check "rem" int (fun () -> Int.rem 1 0)

let () =
  check "logand" int (fun () -> Int.logand 12 10);
  check "logand" int (fun () -> Int.logand (-4) 15);
  check "logor" int (fun () -> Int.logor 12 10);
  check "logxor" int (fun () -> Int.logxor 12 (-10));
  check "lognot" int (fun () -> Int.lognot 5);
  check "lognot" int (fun () -> Int.lognot min_int)

let () =
  check "shift_left" int (fun () -> Int.shift_left 3 4);
  check "shift_right" int (fun () -> Int.shift_right (-17) 2);
  check "shift_right_logical" int (fun () -> Int.shift_right_logical 17 2)

let () =
  check "equal" bool (fun () -> Int.equal 1 1);
  check "equal" bool (fun () -> Int.equal 1 2)

let () =
  check "compare" int (fun () -> Int.compare 1 9);
  check "compare" int (fun () -> Int.compare 9 1);
  check "compare" int (fun () -> Int.compare 2 2);
  check "min" int (fun () -> Int.min 2 (-3));
  check "max" int (fun () -> Int.max 2 (-3))

let () = check "to_string" str (fun () -> Int.to_string (-42))
