(* First exercises on lists, which redefine several library names. *)
type 'a option = None | Some of 'a
type 'a node = One of 'a | Many of 'a node list

let rec last = function
  | [] -> None
  | [ x ] -> Some x
  | _ :: t -> last t;;

let length list =
  let rec aux n = function [] -> n | _ :: t -> aux (n + 1) t in
  aux 0 list;;

let rec ( @ ) a b = match a with [] -> b | h :: t -> h :: (t @ b);;
let rec rev = function [] -> [] | h :: t -> rev t @ [ h ];;

let rec flatten = function
  | [] -> []
  | One x :: t -> x :: flatten t
  | Many l :: t -> flatten l @ flatten t;;

let rec compress = function
  | a :: (b :: _ as t) -> if a = b then compress t else a :: compress t
  | short -> short;;

let show l = print_endline ("[" ^ String.concat "; " l ^ "]");;

show (rev [ "a"; "b"; "c" ]);;
show (flatten [ One "a"; Many [ One "b"; Many []; Many [ One "c" ] ] ]);;
show (compress [ "a"; "a"; "b"; "c"; "c"; "a" ]);;

let () =
  match last [ 1; 2; length [ (); (); () ] ] with
  | Some n -> print_int n; print_newline ()
  | None -> print_endline "empty"
