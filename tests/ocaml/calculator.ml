(* A tokeniser on characters and a recursive-descent parser. *)
type token = INT of int | SYM of char | LPAREN | RPAREN

exception Bad_char of char * int
exception Syntax of string

let tokenise s =
  let n = String.length s in
  let rec next i =
    if i >= n then []
    else match s.[i] with
      | ' ' | '\t' -> next (i + 1)
      | '0' .. '9' -> number i 0
      | ('+' | '-' | '*' | '/') as c -> SYM c :: next (i + 1)
      | '(' -> LPAREN :: next (i + 1)
      | ')' -> RPAREN :: next (i + 1)
      | c -> raise (Bad_char (c, i))
  and number i acc =
    if i < n && s.[i] >= '0' && s.[i] <= '9'
    then number (i + 1) (10 * acc + Char.code s.[i] - Char.code '0')
    else INT acc :: next i
  in
  next 0

let chain operand ops tokens =
  let rec more (left, tokens) = match tokens with
    | SYM c :: rest when List.mem_assoc c ops ->
      let right, rest = operand rest in
      more (List.assoc c ops left right, rest)
    | _ -> left, tokens in
  more (operand tokens)
let rec sum ts = chain product ['+', ( + ); '-', ( - )] ts
and product ts = chain atom ['*', ( * ); '/', ( / )] ts
and atom = function
  | INT n :: rest -> n, rest
  | SYM '-' :: rest -> let n, rest = atom rest in -n, rest
  | LPAREN :: rest ->
    begin match sum rest with
      | n, RPAREN :: rest -> n, rest
      | _ -> raise (Syntax "expected )")
    end
  | _ -> raise (Syntax "expected a number")

let run s =
  try match sum (tokenise s) with n, [] -> string_of_int n | _ -> "trailing input" with
  | Syntax m -> m
  | Bad_char (c, i) -> "bad " ^ Char.escaped c ^ " at " ^ string_of_int i

let () =
  List.iter (fun s -> print_endline (s ^ " => " ^ run s))
    ["1 + 2 * 3"; "(10 - 4) * -2"; "100/7/2"; "(1"; "2 ? 3"; "1 2"; ""]
