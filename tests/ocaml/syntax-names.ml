(* Words that are free in OCaml, used for values, parameters, labels, types and modules. *)
type channel = { mutable mark : int; mutable send : string list; thread : string }
type thread = Thread of channel | Update | Mark of int
type 'update marshal = 'update -> string

let channel thread = { mark = 0; send = []; thread }
let send channel update = channel.send <- channel.send @ [update]
let recv channel =
  match channel.send with
  | [] -> None
  | update :: send -> channel.send <- send; channel.mark <- channel.mark + 1; Some update
let marshal : thread marshal = function
  | Thread { thread; mark; _ } -> thread ^ "@" ^ string_of_int mark
  | Update -> "update"
  | Mark mark -> "mark " ^ string_of_int mark
let unmarshal = int_of_string

let rec update key mark = function
  | [] -> [key, mark]
  | (k, _) :: rest when k = key -> (key, mark) :: rest
  | entry :: rest -> entry :: update key mark rest

module Channel = struct
  let thread send recv = fun mark -> recv (send mark)
end

let () =
  let thread = channel "main" in
  List.iter (send thread) ["1"; "2"];
  let mark = unmarshal (Option.get (recv thread)) in
  List.iter (fun thread -> print_endline (marshal thread)) [Thread thread; Update; Mark mark];
  for channel = 1 to 2 do
    print_int (List.assoc channel (update 2 (Channel.thread succ abs mark) [1, 5; 2, 6]))
  done;
  print_newline ()
