(* Comments (* nest (* deeply *) *) and are lexed: "*)" is a string here. *)
(* A character '"' opens no string, nor does '\"'. *)
(* It's fine to have an apostrophe, a type 'a list, or the students' work. *)
(* {| *) |} and {x| |} *) |x} are strings too, as is "\"*)". *)
(**) (***) (*****)
(* λ → é *)

[@@@warning "-32-34-37"]

(** A documented type. *)
type colour =
  | Red (** the first *)
  | Green [@weight 2]
  | Blue of (int [@unit "nm"])
[@@deriving show, eq]

type point = { x : int [@default 0]; y : int (* last *) } [@@deriving show { with_path = false }]

exception Stop [@@note "]"]

let times = ( * ) (* the spaces matter *)
let(*here*)three(*and*)=(*there*)1(* "(*" *)+(*'*)2

let[@inline] double n = 2 * n
let[@inline never] rec count acc = function
  | [] -> acc
  | _ :: rest -> (count [@tailcall]) (acc + 1) rest
[@@note [1; [2]]]

let name c = match[@warning "-4"] c with Red -> "red" | _ -> "other" ;;
;;
print_endline (name Red) ;;
let a = 1 in print_int a; print_newline () ;;
for i = 1 to 2 do print_int i done ;;

(*) this opens a comment *)
let () =
  print_int (times three (double 2) + count 0 ['('; '*'; ')'] (* ; print_int 0 *));
  print_endline " (* \" *)"
