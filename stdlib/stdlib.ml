(* The values that every program sees. A primitive has a definition here for its use as a value. *)

let ( + ) : int -> int -> int = fun a b -> a + b
let ( - ) : int -> int -> int = fun a b -> a - b
let ( * ) : int -> int -> int = fun a b -> a * b
let ( / ) : int -> int -> int = fun a b -> a / b
let ( mod ) : int -> int -> int = fun a b -> a mod b
let ( land ) : int -> int -> int = fun a b -> a land b
let ( lor ) : int -> int -> int = fun a b -> a lor b
let ( lxor ) : int -> int -> int = fun a b -> a lxor b
let ( lsl ) : int -> int -> int = fun a b -> a lsl b
let ( lsr ) : int -> int -> int = fun a b -> a lsr b
let ( asr ) : int -> int -> int = fun a b -> a asr b

let ( = ) : 'a -> 'a -> bool = fun a b -> a = b
let ( <> ) : 'a -> 'a -> bool = fun a b -> a <> b
let ( < ) : 'a -> 'a -> bool = fun a b -> a < b
let ( <= ) : 'a -> 'a -> bool = fun a b -> a <= b
let ( > ) : 'a -> 'a -> bool = fun a b -> a > b
let ( >= ) : 'a -> 'a -> bool = fun a b -> a >= b
let ( == ) : 'a -> 'a -> bool = fun a b -> a == b
let ( != ) : 'a -> 'a -> bool = fun a b -> a != b
let compare : 'a -> 'a -> int = fun a b -> compare a b
let min : 'a -> 'a -> 'a = fun a b -> if a <= b then a else b
let max : 'a -> 'a -> 'a = fun a b -> if a >= b then a else b

let ( ~- ) : int -> int = fun n -> - n
let ( ~+ ) : int -> int = fun n -> n
let succ : int -> int = fun n -> n + 1
let pred : int -> int = fun n -> n - 1
let abs : int -> int = fun n -> if n < 0 then - n else n
let lnot : int -> int = fun n -> - n - 1

let ( && ) : bool -> bool -> bool = fun a b -> a && b
let ( || ) : bool -> bool -> bool = fun a b -> a || b
let not : bool -> bool = fun b -> not b

let raise : exn -> 'a = fun e -> raise e
let raise_notrace : exn -> 'a = fun e -> raise e
let failwith : string -> 'a = fun message -> raise (Failure message)
let invalid_arg : string -> 'a = fun message -> raise (Invalid_argument message)

let ( |> ) : 'a -> ('a -> 'b) -> 'b = fun x f -> f x
let ( @@ ) : ('a -> 'b) -> 'a -> 'b = fun f x -> f x
let ignore : 'a -> unit = fun _ -> ()
let fst : 'a * 'b -> 'a = fun p -> fst p
let snd : 'a * 'b -> 'b = fun p -> snd p

let ref : 'a -> 'a ref = fun x -> ref x
let ( ! ) : 'a ref -> 'a = fun r -> !r
let ( := ) : 'a ref -> 'a -> unit = fun r x -> r := x
let incr : int ref -> unit = fun r -> r := !r + 1
let decr : int ref -> unit = fun r -> r := !r - 1

let ( ^ ) : string -> string -> string = fun a b -> a ^ b

let ( @ ) : 'a list -> 'a list -> 'a list = fun front back ->
  let rec go = function [] -> back | x :: rest -> x :: go rest in
  go front

let int_of_char : char -> int = fun c -> Char.code c

let char_of_int : int -> char = fun n ->
  if n < 0 || n > 255 then raise (Invalid_argument "char_of_int") else Char.unsafe_chr n

let string_of_bool : bool -> string = fun b -> if b then "true" else "false"

let bool_of_string : string -> bool = fun s ->
  if s = "true" then true else if s = "false" then false else raise (Invalid_argument "bool_of_string")

let bool_of_string_opt : string -> bool option = fun s ->
  if s = "true" then Some true else if s = "false" then Some false else None

(* The magnitude is kept as high * 2^31 + low, so the result is the same whether or not integers overflow. *)
(* After a prefix, all 63 bits may be used, and the top one is the sign: 0x7fffffffffffffff is -1. *)
let int_of_string : string -> int = fun s ->
  let n = String.length s in
  let fail () = raise (Failure "int_of_string") in
  let negative = n > 0 && String.unsafe_get s 0 = '-' in
  let start = if negative || (n > 0 && String.unsafe_get s 0 = '+') then 1 else 0 in
  let prefix =
    if start + 1 < n && String.unsafe_get s start = '0' then
      match String.unsafe_get s (start + 1) with
      | 'x' | 'X' -> 16
      | 'o' | 'O' -> 8
      | 'b' | 'B' -> 2
      | 'u' | 'U' -> 10
      | _ -> 0
    else 0
  in
  let base = if prefix = 0 then 10 else prefix in
  let first = if prefix = 0 then start else start + 2 in
  let limb = 2147483648 in
  let finish high low =
    if high < limb then (if negative then - (high * limb + low) else high * limb + low)
    else if negative && high = limb && low = 0 then - limb * limb
    else if prefix = 0 then fail ()
    else
      let wrapped = (high - 2 * limb) * limb + low in
      if negative then - wrapped else wrapped
  in
  let rec go i high low =
    if i = n then finish high low
    else
      let c = String.unsafe_get s i in
      if c = '_' && i > first then go (i + 1) high low
      else
        let digit =
          match c with
          | '0' .. '9' -> Char.code c - 48
          | 'a' .. 'f' -> Char.code c - 87
          | 'A' .. 'F' -> Char.code c - 55
          | _ -> base
        in
        let sum = low * base + digit in
        let carried = high * base + sum / limb in
        if digit >= base || carried >= 2 * limb then fail () else go (i + 1) carried (sum mod limb)
  in
  if first = n then fail () else go first 0 0

let int_of_string_opt : string -> int option = fun s -> try Some (int_of_string s) with Failure _ -> None

let print_endline : string -> unit = fun s -> print_string (s ^ "\n")
let print_newline : unit -> unit = fun () -> print_string "\n"
let print_int : int -> unit = fun n -> print_string (string_of_int n)
let print_char : char -> unit = fun c -> print_string (String.of_char c)
let read_int : unit -> int = fun () -> int_of_string (read_line ())
let read_int_opt : unit -> int option = fun () -> int_of_string_opt (read_line ())

let max_int : int = 4611686018427387903
let min_int : int = -4611686018427387904
