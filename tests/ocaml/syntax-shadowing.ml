(* A later definition hides a name, but does not change what earlier code means. *)
let p n = print_int n; print_char ' '

let x = 1
let get () = x
let x = 2 and y = x
let f n = n + 1
let f n = f (f n)
let () = p (get ()); p x; p y; p (f 0); (let x = y and y = x in p x; p y); print_newline ()

type t = A | B of int
let old = B 1
let read_old = function A -> 0 | B n -> n
let old_less () = A < B 0
type u = B | A of string | C
type v = C | B
let () = p (read_old old); print_endline (string_of_bool (old_less () && C < B))

module Inner = struct
  type t = Z | S of t
  let two = S (S Z)
  let rec size = function Z -> 0 | S n -> 1 + size n
end
module Outer = struct
  type t = S | Z of Inner.t
  let size = function S -> -1 | Z n -> Inner.size n
end
let () = p Outer.(size (Z Inner.(S two))); p (Outer.size Outer.S); print_newline ()

exception E
let throw () = raise E
let catch f = try f () with E -> 1
exception E of int
exception Not_found
let () =
  p (catch throw);
  p (try throw () with E _ -> 2 | _ -> 3);
  p (try catch (fun () -> raise (E 4)) with E n -> n);
  p (try List.assoc 0 [] with Not_found -> 5 | Stdlib.Not_found -> 6);
  print_newline ()

(* The library keeps its own option, compare, @ and failwith. *)
type 'a option = Some of 'a * 'a | None
let compare _ _ = 0
let ( @ ) _ l = l
let failwith _ = 0
let () =
  p (match Some (1, 2) with Some (a, b) -> a + b | None -> 0);
  p (Option.get (List.nth_opt [7] 0));
  p (if List.mem 1 [2] then 1 else 0);
  p (List.length (List.append [1] [2])); p (List.length ([1] @ [2]));
  p (try List.hd [] with Failure _ -> failwith "mine");
  print_newline ()

module List = struct
  let length _ = 99
  let real l = List.length l
end
module M = struct let x = 10 module N = struct let x = x + 1 end let z = N.x end
let () =
  p (List.length []); p (List.real [1]); p (Stdlib.List.length [1; 2]);
  p M.(x + N.x); p (let open M in let open N in x + z); p x;
  let x = 5 in
  p M.(x); p (let open M in let x = x + 1 in x); p x
open M
let fst (_, b) = b
let not n = n + 1
let ref n = n * 2
let () = p x; p (fst (1, 2)); p (not (ref 3)); print_newline ()
