(* Stdlib: operators as values, conversions and printing. Nothing here reads input. *)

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
  check "map" (list int) (fun () ->
    List.map (fun f -> f (-7) 2) [( + ); ( - ); ( * ); ( / ); ( mod ); min; max; compare]);
  check "map" (list int) (fun () ->
    List.map (fun f -> f 29 3) [( land ); ( lor ); ( lxor ); ( lsl ); ( lsr ); ( asr )]);
  check "map" (list int) (fun () -> List.map (fun f -> f (-5)) [( ~- ); ( ~+ ); succ; pred; abs; lnot]);
  check "map" (list int) (fun () -> List.map (( / ) 1) [0]);
  check "map" (list int) (fun () -> List.map (( mod ) 1) [0])

let () =
  check "map" (list bool) (fun () ->
    List.map (fun f -> f 1 2) [( = ); ( <> ); ( < ); ( <= ); ( > ); ( >= ); ( == ); ( != )]);
  check "map" (list bool) (fun () ->
    List.map (fun f -> f 2 2) [( = ); ( <> ); ( < ); ( <= ); ( > ); ( >= ); ( == ); ( != )]);
  check "map" (list bool) (fun () -> List.map (fun f -> f true false) [( && ); ( || )]);
  check "map" (list bool) (fun () -> List.map not [true; false])

let () =
  check "min" str (fun () -> min "b" "ab");
  check "max" str (fun () -> max "b" "ab");
  check "fold_left" str (fun () -> List.fold_left ( ^ ) "" ["a"; "b"])

let () =
  check "max" (list int) (fun () -> max [1; 2] [1]);
  check "@" (list int) (fun () -> ( @ ) [1; 2] [3]);
  check "fold_right" (list int) (fun () -> List.fold_right ( @ ) [[1]; []; [2]] []);
  check "map" (list int) (fun () -> List.map fst [(1, 2)]);
  check "map" (list int) (fun () -> List.map snd [(1, 2)])

let () =
  check "raise" int (fun () -> raise Exit);
  check "raise_notrace" int (fun () -> raise_notrace Not_found);
  check "failwith" int (fun () -> failwith "no");
  check "invalid_arg" int (fun () -> invalid_arg "bad");
  check "|>" int (fun () -> ( |> ) 1 succ);
  check "@@" int (fun () -> ( @@ ) pred 1)

let () =
  check "map" (list int) (fun () -> List.map raise [Exit]);
  check "map" (list int) (fun () -> List.map ( ! ) (List.map ref [1; 2]))

let () = check "let" int (fun () -> let r = ref 0 in List.iter (( := ) r) [5]; incr r; incr r; decr r; !r)

let () = check "ignore" unit (fun () -> ignore (see 1))

let () = check "int_of_char" int (fun () -> int_of_char 'a')

let () =
  check "char_of_int" char (fun () -> char_of_int 97);
  check "char_of_int" char (fun () -> char_of_int 256);
  check "char_of_int" char (fun () -> char_of_int (-1))

let () =
  check "string_of_bool" str (fun () -> string_of_bool true);
  check "string_of_bool" str (fun () -> string_of_bool false);
  check "string_of_int" str (fun () -> string_of_int min_int)

let () =
  check "bool_of_string" bool (fun () -> bool_of_string "true");
  check "bool_of_string" bool (fun () -> bool_of_string "false");
  check "bool_of_string" bool (fun () -> bool_of_string "True")

let () =
  check "bool_of_string_opt" (opt bool) (fun () -> bool_of_string_opt "true");
  check "bool_of_string_opt" (opt bool) (fun () -> bool_of_string_opt "false");
  check "bool_of_string_opt" (opt bool) (fun () -> bool_of_string_opt "")

let () =
  check "int_of_string" int (fun () -> int_of_string "0");
  check "int_of_string" int (fun () -> int_of_string "-12");
  check "int_of_string" int (fun () -> int_of_string "+12");
  check "int_of_string" int (fun () -> int_of_string "007");
  check "int_of_string" int (fun () -> int_of_string "1_000_");
  check "int_of_string" int (fun () -> int_of_string "0xfF");
  check "int_of_string" int (fun () -> int_of_string "-0X10");
  check "int_of_string" int (fun () -> int_of_string "0o17");
  check "int_of_string" int (fun () -> int_of_string "0b1_01");
  check "int_of_string" int (fun () -> int_of_string "0u12");
  check "int_of_string" int (fun () -> int_of_string "");
  check "int_of_string" int (fun () -> int_of_string "-");
  check "int_of_string" int (fun () -> int_of_string "_1");
  check "int_of_string" int (fun () -> int_of_string "0x");
  check "int_of_string" int (fun () -> int_of_string "0x_1");
  check "int_of_string" int (fun () -> int_of_string "0b2");
  check "int_of_string" int (fun () -> int_of_string "0o8");
  check "int_of_string" int (fun () -> int_of_string "12a");
  check "int_of_string" int (fun () -> int_of_string " 1");
  check "int_of_string" int (fun () -> int_of_string "1 ");
  check "int_of_string" int (fun () -> int_of_string "--1");
  check "int_of_string" int (fun () -> int_of_string "4611686018427387903");
  check "int_of_string" int (fun () -> int_of_string "4611686018427387904");
  check "int_of_string" int (fun () -> int_of_string "-4611686018427387904");
  check "int_of_string" int (fun () -> int_of_string "-4611686018427387905");
  check "int_of_string" int (fun () -> int_of_string "99999999999999999999999");
  check "int_of_string" int (fun () -> int_of_string "0x4000000000000000");
  check "int_of_string" int (fun () -> int_of_string "-0x4000000000000000");
  check "int_of_string" int (fun () -> int_of_string "0x7fffffffffffffff");
  check "int_of_string" int (fun () -> int_of_string "-0x7fffffffffffffff");
  check "int_of_string" int (fun () -> int_of_string "0x8000000000000000");
  check "int_of_string" int (fun () -> int_of_string "0u9223372036854775807")

let () =
  check "int_of_string_opt" (opt int) (fun () -> int_of_string_opt "42");
  check "int_of_string_opt" (opt int) (fun () -> int_of_string_opt "4.2");
  check "int_of_string_opt" (opt int) (fun () -> int_of_string_opt "")

let () =
  check "print_string" unit (fun () -> print_string "a");
  check "print_endline" unit (fun () -> print_endline "b");
  check "print_newline" unit (fun () -> print_newline ());
  check "print_int" unit (fun () -> print_int (-3));
  check "print_char" unit (fun () -> print_char 'c')
