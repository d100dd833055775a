(* Option: every function on both constructors. *)

let int = string_of_int
let bool b = if b then "true" else "false"
let unit () = "()"
let list show l =
  let rec go = function [] -> "" | [x] -> show x | x :: rest -> show x ^ "; " ^ go rest in
  "[" ^ go l ^ "]"
let opt show = function None -> "None" | Some x -> "Some " ^ show x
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

let () = check "some" (opt int) (fun () -> Option.some 1)

let () =
  check "get" int (fun () -> Option.get (Some 1));
  check "get" int (fun () -> Option.get None)

let () =
  check "bind" (opt int) (fun () -> Option.bind (Some 1) (fun x -> Some (see x + 1)));
  check "bind" (opt int) (fun () -> Option.bind (Some 1) (fun _ -> None));
  check "bind" (opt int) (fun () -> Option.bind None (fun x -> Some (see x)))

let () =
  check "join" (opt int) (fun () -> Option.join (Some (Some 1)));
  check "join" (opt int) (fun () -> Option.join (Some None));
  check "join" (opt int) (fun () -> Option.join None)

let () =
  check "map" (opt int) (fun () -> Option.map see (Some 1));
  check "map" (opt int) (fun () -> Option.map see None)

let () =
  check "iter" unit (fun () -> Option.iter print_int (Some 1));
  check "iter" unit (fun () -> Option.iter print_int None)

let () =
  check "is_none" bool (fun () -> Option.is_none None);
  check "is_none" bool (fun () -> Option.is_none (Some 1));
  check "is_some" bool (fun () -> Option.is_some None);
  check "is_some" bool (fun () -> Option.is_some (Some 1))

let () =
  check "to_list" (list int) (fun () -> Option.to_list (Some 1));
  check "to_list" (list int) (fun () -> Option.to_list None)

let () =
  check "equal" bool (fun () -> Option.equal (fun a b -> cmp a b = 0) None None);
  check "equal" bool (fun () -> Option.equal (fun a b -> cmp a b = 0) (Some 1) None);
  check "equal" bool (fun () -> Option.equal (fun a b -> cmp a b = 0) None (Some 1));
  check "equal" bool (fun () -> Option.equal (fun a b -> cmp a b = 0) (Some 1) (Some 1));
  check "equal" bool (fun () -> Option.equal (fun a b -> cmp a b = 0) (Some 1) (Some 2))

let () =
  check "compare" int (fun () -> Option.compare cmp None None);
  check "compare" int (fun () -> Option.compare cmp (Some 1) None);
  check "compare" int (fun () -> Option.compare cmp None (Some 1));
  check "compare" int (fun () -> Option.compare cmp (Some 1) (Some 8))
