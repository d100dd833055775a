let code : char -> int = fun c -> Char.code c
let unsafe_chr : int -> char = fun n -> Char.unsafe_chr n
let chr : int -> char = fun n -> if n < 0 || n > 255 then raise (Invalid_argument "Char.chr") else Char.unsafe_chr n

let escaped : char -> string = fun c ->
  match c with
  | '\\' -> "\\\\"
  | '\'' -> "\\'"
  | '\n' -> "\\n"
  | '\t' -> "\\t"
  | '\r' -> "\\r"
  | '\b' -> "\\b"
  | ' ' .. '~' -> String.of_char c
  | _ -> "\\" ^ String.unsafe_sub (string_of_int (1000 + Char.code c)) 1 3

let lowercase_ascii : char -> char = fun c -> if 'A' <= c && c <= 'Z' then Char.unsafe_chr (Char.code c + 32) else c
let uppercase_ascii : char -> char = fun c -> if 'a' <= c && c <= 'z' then Char.unsafe_chr (Char.code c - 32) else c

(* As in OCaml, the difference of the codes, not just its sign. *)
let compare : char -> char -> int = fun a b -> Char.code a - Char.code b
let equal : char -> char -> bool = fun a b -> a = b
