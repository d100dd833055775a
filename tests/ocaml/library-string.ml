(* String: results, exceptions, and the order of calls to function arguments. *)

let int = string_of_int
let bool b = if b then "true" else "false"
let unit () = "()"
let str s = "<" ^ s ^ ">"
let char c = "#" ^ string_of_int (Char.code c)
let list show l =
  let rec go = function [] -> "" | [x] -> show x | x :: rest -> show x ^ "; " ^ go rest in
  "[" ^ go l ^ "]"
let opt show = function None -> "None" | Some x -> "Some " ^ show x
let see n = print_string (string_of_int n ^ " "); n
let seec c = print_char c; print_char ' '; c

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
  check "length" int (fun () -> String.length "");
  check "length" int (fun () -> String.length "a\000b");
  check "length" int (fun () -> String.length "é")

let () =
  check "get" char (fun () -> String.get "abc" 0);
  check "get" char (fun () -> String.get "abc" 2);
  check "get" char (fun () -> String.get "abc" 3);
  check "get" char (fun () -> String.get "abc" (-1))

let () = check "unsafe_get" char (fun () -> String.unsafe_get "abc" 1)

let () = check "map" (list int) (fun () -> List.map String.length ["a"; "bc"])

let () =
  check "make" str (fun () -> String.make 0 'x');
  check "make" str (fun () -> String.make 1 'x');
  check "make" str (fun () -> String.make 13 '-');
  check "make" str (fun () -> String.make (-1) 'x');
  check "make" str (fun () -> String.make max_int 'x')

let () =
  check "init" str (fun () -> String.init 0 Char.chr);
  check "init" str (fun () -> String.init 7 (fun i -> Char.chr (97 + see i)));
  check "init" str (fun () -> String.init (-1) Char.chr)

let () =
  check "sub" str (fun () -> String.sub "hello" 1 3);
  check "sub" str (fun () -> String.sub "hello" 0 5);
  check "sub" str (fun () -> String.sub "hello" 5 0);
  check "sub" str (fun () -> String.sub "hello" 6 0);
  check "sub" str (fun () -> String.sub "hello" 3 3);
  check "sub" str (fun () -> String.sub "hello" (-1) 2);
  check "sub" str (fun () -> String.sub "hello" 1 (-1))

let () =
  check "concat" str (fun () -> String.concat ", " []);
  check "concat" str (fun () -> String.concat ", " ["a"]);
  check "concat" str (fun () -> String.concat ", " ["a"; ""; "c"; "d"; "e"]);
  check "concat" str (fun () -> String.concat "" ["ab"; "cd"])

let () = check "cat" str (fun () -> String.cat "ab" "cd")

let () =
  check "equal" bool (fun () -> String.equal "a" "a");
  check "equal" bool (fun () -> String.equal "a" "A")

let () =
  check "compare" int (fun () -> String.compare "a" "z");
  check "compare" int (fun () -> String.compare "b" "abc");
  check "compare" int (fun () -> String.compare "ab" "abc");
  check "compare" int (fun () -> String.compare "" "");
  check "compare" int (fun () -> String.compare "\200" "z")

let () =
  check "map" str (fun () -> String.map seec "abcde");
  check "map" str (fun () -> String.map seec "");
  check "mapi" str (fun () -> String.mapi (fun i c -> Char.chr (Char.code c + see i)) "aaa")

let () =
  check "iter" unit (fun () -> String.iter print_char "abc");
  check "iteri" unit (fun () -> String.iteri (fun i c -> print_int i; print_char c) "abc")

let () =
  check "fold_left" (list char) (fun () -> String.fold_left (fun l c -> seec c :: l) [] "abc");
  check "fold_right" (list char) (fun () -> String.fold_right (fun c l -> seec c :: l) "abc" [])

let () =
  check "for_all" bool (fun () -> String.for_all (fun c -> seec c < 'c') "");
  check "for_all" bool (fun () -> String.for_all (fun c -> seec c < 'c') "ab");
  check "for_all" bool (fun () -> String.for_all (fun c -> seec c < 'c') "acb")

let () =
  check "exists" bool (fun () -> String.exists (fun c -> seec c = 'c') "");
  check "exists" bool (fun () -> String.exists (fun c -> seec c = 'c') "ab");
  check "exists" bool (fun () -> String.exists (fun c -> seec c = 'c') "acb")

let () =
  check "index" int (fun () -> String.index "banana" 'a');
  check "index" int (fun () -> String.index "" 'a')

let () =
  check "rindex" int (fun () -> String.rindex "banana" 'n');
  check "rindex" int (fun () -> String.rindex "" 'a')

let () =
  check "index_opt" (opt int) (fun () -> String.index_opt "banana" 'n');
  check "index_opt" (opt int) (fun () -> String.index_opt "b" 'z');
  check "rindex_opt" (opt int) (fun () -> String.rindex_opt "banana" 'b');
  check "rindex_opt" (opt int) (fun () -> String.rindex_opt "" 'z')

let () =
  check "index_from" int (fun () -> String.index_from "banana" 2 'a');
  check "index_from" int (fun () -> String.index_from "banana" 6 'a');
  check "index_from" int (fun () -> String.index_from "banana" 7 'a');
  check "index_from" int (fun () -> String.index_from "banana" (-1) 'a')

let () =
  check "index_from_opt" (opt int) (fun () -> String.index_from_opt "banana" 3 'a');
  check "index_from_opt" (opt int) (fun () -> String.index_from_opt "banana" 6 'a');
  check "index_from_opt" (opt int) (fun () -> String.index_from_opt "banana" 7 'a');
  check "index_from_opt" (opt int) (fun () -> String.index_from_opt "banana" (-1) 'a')

let () =
  check "rindex_from" int (fun () -> String.rindex_from "banana" 4 'a');
  check "rindex_from" int (fun () -> String.rindex_from "banana" (-1) 'a');
  check "rindex_from" int (fun () -> String.rindex_from "banana" 6 'a');
  check "rindex_from" int (fun () -> String.rindex_from "banana" (-2) 'a')

let () =
  check "rindex_from_opt" (opt int) (fun () -> String.rindex_from_opt "banana" 5 'a');
  check "rindex_from_opt" (opt int) (fun () -> String.rindex_from_opt "banana" (-1) 'a');
  check "rindex_from_opt" (opt int) (fun () -> String.rindex_from_opt "banana" 6 'a');
  check "rindex_from_opt" (opt int) (fun () -> String.rindex_from_opt "banana" (-2) 'a')

let () =
  check "contains" bool (fun () -> String.contains "abc" 'c');
  check "contains" bool (fun () -> String.contains "abc" 'd');
  check "contains" bool (fun () -> String.contains "" 'a')

let () =
  check "contains_from" bool (fun () -> String.contains_from "abc" 1 'a');
  check "contains_from" bool (fun () -> String.contains_from "abc" 1 'b');
  check "contains_from" bool (fun () -> String.contains_from "abc" 3 'c');
  check "contains_from" bool (fun () -> String.contains_from "abc" 4 'c');
  check "contains_from" bool (fun () -> String.contains_from "abc" (-1) 'c')

let () =
  check "rcontains_from" bool (fun () -> String.rcontains_from "abc" 1 'a');
  check "rcontains_from" bool (fun () -> String.rcontains_from "abc" 1 'c');
  check "rcontains_from" bool (fun () -> String.rcontains_from "abc" 3 'c');
  check "rcontains_from" bool (fun () -> String.rcontains_from "abc" (-1) 'c')

let () =
  check "split_on_char" (list str) (fun () -> String.split_on_char ',' "");
  check "split_on_char" (list str) (fun () -> String.split_on_char ',' ",");
  check "split_on_char" (list str) (fun () -> String.split_on_char ',' "abc");
  check "split_on_char" (list str) (fun () -> String.split_on_char ',' ",a,,bc,")

let () =
  check "trim" str (fun () -> String.trim "");
  check "trim" str (fun () -> String.trim "  ");
  check "trim" str (fun () -> String.trim " \t\n\r\012a b \n");
  check "trim" str (fun () -> String.trim "ab")

let () = check "length" int (fun () -> String.length (String.trim "\011a\000"))

let () =
  check "escaped" str (fun () -> String.escaped "");
  check "escaped" str (fun () -> String.escaped "plain");
  check "escaped" str (fun () -> String.escaped "\"it's\" \\ \n\t\r\b\000\031\127\255")

let () =
  check "uppercase_ascii" str (fun () -> String.uppercase_ascii "`az{ é1");
  check "lowercase_ascii" str (fun () -> String.lowercase_ascii "@AZ[ É1")

let () =
  check "capitalize_ascii" str (fun () -> String.capitalize_ascii "");
  check "capitalize_ascii" str (fun () -> String.capitalize_ascii "ab cd");
  check "capitalize_ascii" str (fun () -> String.capitalize_ascii "1a")

let () =
  check "uncapitalize_ascii" str (fun () -> String.uncapitalize_ascii "");
  check "uncapitalize_ascii" str (fun () -> String.uncapitalize_ascii "ABC")
