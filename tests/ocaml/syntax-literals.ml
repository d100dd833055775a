(* Numbers, characters and strings in each spelling. *)
let p n = print_int n; print_char ' '
let codes s = String.iter (fun c -> p (Char.code c)) s; print_newline ()

let () =
  List.iter p [0xff; 0XAb; 0o17; 0O7; 0b101; 0B1; 1_000_000; 1__2_; 0xF_F; 007; -0x10; 0x1e+1];
  List.iter p [4611686018427387903; -4611686018427387904; max_int; min_int];
  print_newline ()

let () =
  List.iter (fun c -> p (Char.code c))
    ['a'; ' '; '"'; '\\'; '\''; '\"'; '\n'; '\t'; '\b'; '\r'; '\ '; '\000'; '\065'; '\255'; '\x41'; '\xfF'; '\o101'];
  print_newline ()

let () =
  codes "\\\"\'\n\t\b\r\ '";
  codes "\0651\x411\o1011\000\255";
  codes "\u{41}\u{e9}\u{3bb}\u{1F600}";
  codes "é λ→";
  codes "one \
         two\
  \ three";
  codes "a
  b";
  codes {|\n"(*|};
  codes {id|a|}b|i}|id};
  codes {||};
  codes {|a\
 b|};
  print_endline "(* not a comment *)";
  print_endline ("caf" ^ "\195" ^ "\169");
  print_endline (String.sub "λx" 0 1 ^ String.sub "λx" 1 2);
  print_endline (String.escaped "λ")

(* Quotes also occur in names and in type variables. *)
let x' = 1 and x'' = 2 and a'b' = 3 and _under = 4
let first (a : 'a) (_ : 'b) : 'a = a
let () =
  p (x'+x''+a'b'+_under);
  print_char (first 'a' 'b');
  p (match "\x41", 0x10, '\065' with "A", 16, 'A' -> 1 | _ -> 0);
  print_char "abc".[1];
  print_newline ()
