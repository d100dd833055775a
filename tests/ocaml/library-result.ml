(* Result: every function on both constructors. *)

let int = string_of_int
let bool b = if b then "true" else "false"
let unit () = "()"
let str s = "<" ^ s ^ ">"
let list show l =
  let rec go = function [] -> "" | [x] -> show x | x :: rest -> show x ^ "; " ^ go rest in
  "[" ^ go l ^ "]"
let opt show = function None -> "None" | Some x -> "Some " ^ show x
let res ok error = function Ok x -> "Ok " ^ ok x | Error e -> "Error " ^ error e
let see n = print_string (string_of_int n ^ " "); n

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
  check "ok" (res int str) (fun () -> Result.ok 1);
  check "error" (res int str) (fun () -> Result.error "e")

let () =
  check "get_ok" int (fun () -> Result.get_ok (Ok 1));
  check "get_ok" int (fun () -> Result.get_ok (Error 2));
  check "get_error" int (fun () -> Result.get_error (Ok 1));
  check "get_error" int (fun () -> Result.get_error (Error 2))

let () =
  check "bind" (res int str) (fun () -> Result.bind (Ok 1) (fun x -> Ok (see x + 1)));
  check "bind" (res int str) (fun () -> Result.bind (Ok 1) (fun _ -> Error "f"));
  check "bind" (res int str) (fun () -> Result.bind (Error "e") (fun x -> Ok (see x)))

let () =
  check "join" (res int str) (fun () -> Result.join (Ok (Ok 1)));
  check "join" (res int str) (fun () -> Result.join (Ok (Error "inner")));
  check "join" (res int str) (fun () -> Result.join (Error "outer"))

let () =
  check "map" (res str int) (fun () -> Result.map string_of_int (Ok 1));
  check "map" (res str int) (fun () -> Result.map string_of_int (Error 2))

let () =
  check "map_error" (res int str) (fun () -> Result.map_error string_of_int (Ok 1));
  check "map_error" (res int str) (fun () -> Result.map_error string_of_int (Error 2))

let () =
  check "iter" unit (fun () -> Result.iter print_int (Ok 1));
  check "iter" unit (fun () -> Result.iter print_int (Error 2))

let () =
  check "iter_error" unit (fun () -> Result.iter_error print_int (Ok 1));
  check "iter_error" unit (fun () -> Result.iter_error print_int (Error 2))

let () =
  check "is_ok" bool (fun () -> Result.is_ok (Ok 1));
  check "is_ok" bool (fun () -> Result.is_ok (Error 1));
  check "is_error" bool (fun () -> Result.is_error (Ok 1));
  check "is_error" bool (fun () -> Result.is_error (Error 1))

let () =
  check "to_option" (opt int) (fun () -> Result.to_option (Ok 1));
  check "to_option" (opt int) (fun () -> Result.to_option (Error 2))

let () =
  check "to_list" (list int) (fun () -> Result.to_list (Ok 1));
  check "to_list" (list int) (fun () -> Result.to_list (Error 2))
