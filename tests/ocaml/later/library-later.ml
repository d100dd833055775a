(* Functions that OCaml 4.13 lacks. The expected output is that of OCaml 5.3. *)

let int = string_of_int
let bool b = if b then "true" else "false"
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

let () =
  check "is_empty" bool (fun () -> List.is_empty []);
  check "is_empty" bool (fun () -> List.is_empty [1])

let () =
  check "take" (list int) (fun () -> List.take 0 [1; 2]);
  check "take" (list int) (fun () -> List.take 2 [1; 2; 3]);
  check "take" (list int) (fun () -> List.take 5 [1; 2]);
  check "take" (list int) (fun () -> List.take (-1) [1])

let () =
  check "drop" (list int) (fun () -> List.drop 0 [1; 2]);
  check "drop" (list int) (fun () -> List.drop 2 [1; 2; 3]);
  check "drop" (list int) (fun () -> List.drop 5 [1; 2]);
  check "drop" (list int) (fun () -> List.drop (-1) [1])

let () =
  check "take_while" (list int) (fun () -> List.take_while (fun x -> see x < 3) [1; 2; 3; 1]);
  check "take_while" (list int) (fun () -> List.take_while (fun x -> see x < 3) [1]);
  check "take_while" (list int) (fun () -> List.take_while (fun x -> see x < 3) [])

let () =
  check "drop_while" (list int) (fun () -> List.drop_while (fun x -> see x < 3) [1; 2; 3; 1]);
  check "drop_while" (list int) (fun () -> List.drop_while (fun x -> see x < 3) [1]);
  check "drop_while" (list int) (fun () -> List.drop_while (fun x -> see x < 3) [])

let () =
  check "find_index" (opt int) (fun () -> List.find_index (fun x -> see x > 5) [4; 6; 7]);
  check "find_index" (opt int) (fun () -> List.find_index (fun x -> see x > 5) [4])

let () =
  check "find_mapi" (opt int) (fun () ->
    List.find_mapi (fun i x -> if cmp i x = 0 then Some (x * 10) else None) [4; 1; 2]);
  check "find_mapi" (opt int) (fun () -> List.find_mapi (fun i x -> if cmp i x = 0 then Some (x * 10) else None) [4])

let () = check "compose" int (fun () -> Fun.compose (fun x -> see x * 2) (fun x -> see x + 1) 5)
