(* Or-patterns, aliases, guards and exception cases. *)
let p n = print_int n; print_char ' '
type t = A | B of int | C of int * int | P of (int * int)

(* as is looser than |, which is looser than the comma, which is looser than ::. *)
let either = function 0, n | n, 0 -> n | _ -> -1
let inner = function (0 | 1), (2 | 3 as n) -> n | _ -> -1
let whole = function 1, _ | _, 1 as both -> fst both + snd both | _ -> -1
let small = function 1 | 2 | 3 as n -> n | _ -> 0
let tail = function _ :: (_ :: _ as rest) -> List.length rest | _ :: _ as all -> 10 * List.length all | [] -> 0
let resumed = function 0 as a, b -> a + b | a, b -> a * b
let payload = function B n | C (n, 0) | C (_, n) | P (n, _) -> n | A -> 0
let shape = function C _ -> 1 | P pair -> fst pair | A | B _ -> 3
let () =
  List.iter p [either (0, 4); either (5, 0); either (1, 1); inner (1, 3); inner (2, 3); whole (7, 1); small 2];
  List.iter p [tail [1; 2; 3]; tail [1]; resumed (0, 5); resumed (2, 5)];
  List.iter (fun v -> p (payload v); p (shape v)) [A; B 1; C (2, 0); C (2, 3); P (4, 5)];
  print_newline ()

(* A failed guard goes on to the next case, not to the next alternative. *)
let tried name result = print_string name; result
let guard = function
  | (n, _ | _, n) when tried "a" (n > 0) -> 1
  | _, n when tried "b" (n > 5) -> 2
  | 0, _ when tried "c" false -> 3
  | 0, _ -> 4
  | _ -> 5
[@@warning "-12"]
let () = List.iter (fun v -> p (guard v)) [1, 0; 0, 9; 0, 1; -1, 1]; print_newline ()

let kind = function
  | 'a' .. 'z' | 'A'..'Z' | '_' -> "letter"
  | '0'..'9' as c when c <> '0' -> "digit"
  | '\000' .. '\031' -> "control"
  | _ -> "other"
let () = String.iter (fun c -> print_string (kind c ^ " ")) "qZ70\n~"; print_newline ()

(* An exception case covers the scrutinee only. *)
exception E of int
let attempt f =
  try
    match f () with
    | 0 -> raise (E 1)
    | exception E n when n < 5 -> 100 + n
    | exception (Not_found | Failure "soft") -> raise (E 2)
    | n -> n
  with E n -> 200 + n | Failure _ -> 300
let lookup k = match List.assoc k [1, Some 5; 2, None] with Some n -> n | None | exception Not_found -> 0
let () =
  List.iter (fun f -> p (attempt f))
    [(fun () -> 0); (fun () -> 7); (fun () -> raise (E 1)); (fun () -> raise (E 9)); (fun () -> raise Not_found);
     (fun () -> failwith "soft"); (fun () -> failwith "hard")];
  List.iter (fun k -> p (lookup k)) [1; 2; 3];
  print_newline ()

(* Patterns as parameters and in definitions. *)
type r = { u : int; v : int list }
let sum (a, b) { u; _ } () _ (c : int) = a + b + u + c
let head { v = [] as l; u = n } = n + List.length l [@@warning "-8"]
let (Ok n | Error n) = Error 3
let (x, y) as point = 1, 2
let () =
  p (sum point { u = 3; v = [] } () "" 4); p (n + x + y);
  p (try head { u = 1; v = [2] } with Match_failure _ -> -1);
  p (try assert (x = y); 0 with Assert_failure _ -> -2);
  print_newline ()
