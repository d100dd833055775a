(* Strings of bytes. As ^ copies both operands, long strings are built by halving. *)

let length : string -> int = fun s -> String.length s
let unsafe_get : string -> int -> char = fun s i -> String.unsafe_get s i
let unsafe_sub : string -> int -> int -> string = fun s start n -> String.unsafe_sub s start n
let of_char : char -> string = fun c -> String.of_char c

let get : string -> int -> char = fun s i ->
  if i < 0 || i >= String.length s then raise (Invalid_argument "index out of bounds") else String.unsafe_get s i

let sub : string -> int -> int -> string = fun s start n ->
  if start < 0 || n < 0 || start > String.length s - n then raise (Invalid_argument "String.sub / Bytes.sub")
  else String.unsafe_sub s start n

(* 144115188075855863 is the length of OCaml's longest string. *)
let make : int -> char -> string = fun n c ->
  let one = String.of_char c in
  let rec go k =
    if k = 0 then "" else let half = go (k / 2) in if k mod 2 = 0 then half ^ half else half ^ half ^ one
  in
  if n < 0 || n > 144115188075855863 then raise (Invalid_argument "Bytes.create") else go n

let init : int -> (int -> char) -> string = fun n f ->
  let rec go start k =
    if k = 1 then String.of_char (f start)
    else let half = k / 2 in let front = go start half in front ^ go (start + half) (k - half)
  in
  if n < 0 || n > 144115188075855863 then raise (Invalid_argument "Bytes.create") else if n = 0 then "" else go 0 n

(* Each round joins neighbours, which halves the number of pieces. *)
let concat : string -> string list -> string = fun sep pieces ->
  let rec round = function a :: b :: rest -> (a ^ sep ^ b) :: round rest | short -> short in
  let rec go = function [] -> "" | [s] -> s | several -> go (round several) in
  go pieces

let cat : string -> string -> string = fun a b -> a ^ b
let equal : string -> string -> bool = fun a b -> a = b
let compare : string -> string -> int = fun a b -> compare a b

let map : (char -> char) -> string -> string = fun f s ->
  String.init (String.length s) (fun i -> f (String.unsafe_get s i))

let mapi : (int -> char -> char) -> string -> string = fun f s ->
  String.init (String.length s) (fun i -> f i (String.unsafe_get s i))

let iter : (char -> unit) -> string -> unit = fun f s ->
  let n = String.length s in
  let rec go i = if i < n then (f (String.unsafe_get s i); go (i + 1)) else () in
  go 0

let iteri : (int -> char -> unit) -> string -> unit = fun f s ->
  let n = String.length s in
  let rec go i = if i < n then (f i (String.unsafe_get s i); go (i + 1)) else () in
  go 0

let fold_left : ('a -> char -> 'a) -> 'a -> string -> 'a = fun f start s ->
  let n = String.length s in
  let rec go i acc = if i = n then acc else go (i + 1) (f acc (String.unsafe_get s i)) in
  go 0 start

let fold_right : (char -> 'a -> 'a) -> string -> 'a -> 'a = fun f s start ->
  let rec go i acc = if i < 0 then acc else go (i - 1) (f (String.unsafe_get s i) acc) in
  go (String.length s - 1) start

let for_all : (char -> bool) -> string -> bool = fun p s ->
  let n = String.length s in
  let rec go i = i = n || (p (String.unsafe_get s i) && go (i + 1)) in
  go 0

let exists : (char -> bool) -> string -> bool = fun p s ->
  let n = String.length s in
  let rec go i = i < n && (p (String.unsafe_get s i) || go (i + 1)) in
  go 0

let index_from : string -> int -> char -> int = fun s start c ->
  let n = String.length s in
  let rec go i = if i = n then raise Not_found else if String.unsafe_get s i = c then i else go (i + 1) in
  if start < 0 || start > n then raise (Invalid_argument "String.index_from / Bytes.index_from") else go start

let index_from_opt : string -> int -> char -> int option = fun s start c ->
  let n = String.length s in
  let rec go i = if i = n then None else if String.unsafe_get s i = c then Some i else go (i + 1) in
  if start < 0 || start > n then raise (Invalid_argument "String.index_from_opt / Bytes.index_from_opt") else go start

let rindex_from : string -> int -> char -> int = fun s start c ->
  let rec go i = if i < 0 then raise Not_found else if String.unsafe_get s i = c then i else go (i - 1) in
  if start < -1 || start >= String.length s then raise (Invalid_argument "String.rindex_from / Bytes.rindex_from")
  else go start

let rindex_from_opt : string -> int -> char -> int option = fun s start c ->
  let rec go i = if i < 0 then None else if String.unsafe_get s i = c then Some i else go (i - 1) in
  if start < -1 || start >= String.length s then
    raise (Invalid_argument "String.rindex_from_opt / Bytes.rindex_from_opt")
  else go start

let index : string -> char -> int = fun s c -> String.index_from s 0 c
let index_opt : string -> char -> int option = fun s c -> String.index_from_opt s 0 c
let rindex : string -> char -> int = fun s c -> String.rindex_from s (String.length s - 1) c
let rindex_opt : string -> char -> int option = fun s c -> String.rindex_from_opt s (String.length s - 1) c

let contains_from : string -> int -> char -> bool = fun s start c ->
  let n = String.length s in
  let rec go i = i < n && (String.unsafe_get s i = c || go (i + 1)) in
  if start < 0 || start > n then raise (Invalid_argument "String.contains_from / Bytes.contains_from") else go start

let rcontains_from : string -> int -> char -> bool = fun s start c ->
  let rec go i = i >= 0 && (String.unsafe_get s i = c || go (i - 1)) in
  if start < 0 || start >= String.length s then raise (Invalid_argument "String.rcontains_from / Bytes.rcontains_from")
  else go start

let contains : string -> char -> bool = fun s c -> String.contains_from s 0 c

let split_on_char : char -> string -> string list = fun sep s ->
  let n = String.length s in
  let rec stop i = if i = n || String.unsafe_get s i = sep then i else stop (i + 1) in
  let rec go start =
    let i = stop start in
    String.unsafe_sub s start (i - start) :: (if i = n then [] else go (i + 1))
  in
  go 0

let trim : string -> string = fun s ->
  let n = String.length s in
  let blank i = match String.unsafe_get s i with ' ' | '\t' | '\n' | '\r' | '\012' -> true | _ -> false in
  let rec forward i = if i < n && blank i then forward (i + 1) else i in
  let start = forward 0 in
  let rec backward i = if i > start && blank (i - 1) then backward (i - 1) else i in
  String.unsafe_sub s start (backward n - start)

let escaped : string -> string = fun s ->
  let rec go start k =
    if k = 1 then (match String.unsafe_get s start with '"' -> "\\\"" | '\'' -> "'" | c -> Char.escaped c)
    else let half = k / 2 in go start half ^ go (start + half) (k - half)
  in
  if s = "" then s else go 0 (String.length s)

let uppercase_ascii : string -> string = fun s -> String.map Char.uppercase_ascii s
let lowercase_ascii : string -> string = fun s -> String.map Char.lowercase_ascii s

let capitalize_ascii : string -> string = fun s ->
  if s = "" then s
  else String.of_char (Char.uppercase_ascii (String.unsafe_get s 0)) ^ String.unsafe_sub s 1 (String.length s - 1)

let uncapitalize_ascii : string -> string = fun s ->
  if s = "" then s
  else String.of_char (Char.lowercase_ascii (String.unsafe_get s 0)) ^ String.unsafe_sub s 1 (String.length s - 1)

let empty : string = ""
