(* Char: codes, escapes, case and order. *)

let int = string_of_int
let bool b = if b then "true" else "false"
let str s = "<" ^ s ^ ">"
let char c = "#" ^ string_of_int (Char.code c)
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

let () = check "map" (list int) (fun () -> List.map Char.code ['\000'; 'A'; '\255'])

let () =
  check "chr" char (fun () -> Char.chr 0);
  check "chr" char (fun () -> Char.chr 255);
  check "chr" char (fun () -> Char.chr 256);
  check "chr" char (fun () -> Char.chr (-1))

let () = check "map" (list char) (fun () -> List.map Char.unsafe_chr [48; 200])

let () =
  check "escaped" str (fun () -> Char.escaped 'a');
  check "escaped" str (fun () -> Char.escaped ' ');
  check "escaped" str (fun () -> Char.escaped '~');
  check "escaped" str (fun () -> Char.escaped '\'');
  check "escaped" str (fun () -> Char.escaped '"');
  check "escaped" str (fun () -> Char.escaped '\\');
  check "escaped" str (fun () -> Char.escaped '\n');
  check "escaped" str (fun () -> Char.escaped '\t');
  check "escaped" str (fun () -> Char.escaped '\r');
  check "escaped" str (fun () -> Char.escaped '\b');
  check "escaped" str (fun () -> Char.escaped '\000');
  check "escaped" str (fun () -> Char.escaped '\031');
  check "escaped" str (fun () -> Char.escaped '\127');
  check "escaped" str (fun () -> Char.escaped '\255')

let () =
  check "lowercase_ascii" char (fun () -> Char.lowercase_ascii '@');
  check "lowercase_ascii" char (fun () -> Char.lowercase_ascii 'A');
  check "lowercase_ascii" char (fun () -> Char.lowercase_ascii 'Z');
  check "lowercase_ascii" char (fun () -> Char.lowercase_ascii '[');
  check "lowercase_ascii" char (fun () -> Char.lowercase_ascii '\201')

let () =
  check "uppercase_ascii" char (fun () -> Char.uppercase_ascii '`');
  check "uppercase_ascii" char (fun () -> Char.uppercase_ascii 'a');
  check "uppercase_ascii" char (fun () -> Char.uppercase_ascii 'z');
  check "uppercase_ascii" char (fun () -> Char.uppercase_ascii '{');
  check "uppercase_ascii" char (fun () -> Char.uppercase_ascii '\233')

let () =
  check "compare" int (fun () -> Char.compare 'a' 'z');
  check "compare" int (fun () -> Char.compare 'z' 'a');
  check "compare" int (fun () -> Char.compare 'a' 'a')

let () =
  check "equal" bool (fun () -> Char.equal 'a' 'a');
  check "equal" bool (fun () -> Char.equal 'a' 'A')
