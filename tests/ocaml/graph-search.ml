(* Breadth-first search and topological sorting. *)
type 'v graph = ('v * 'v list) list

exception Cycle of string list

let successors (g : 'v graph) (v : 'v) = try List.assoc v g with Not_found -> []

let shortest g source target =
  let rec search seen = function
    | [] -> None
    | (v :: _ as path) :: _ when v = target -> Some (List.rev path)
    | (v :: _ as path) :: later when not (List.mem v seen) ->
      search (v :: seen) (later @ List.map (fun w -> w :: path) (successors g v))
    | _ :: later -> search seen later
  in
  search [] [[source]]

let topological g =
  let rec visit path finished v =
    if List.mem v path then raise (Cycle (List.rev (v :: path)))
    else if List.mem v finished then finished
    else v :: List.fold_left (visit (v :: path)) finished (successors g v)
  in
  List.fold_left (visit []) [] (fst (List.split g))

let build = ["lex", ["parse"]; "parse", ["check"; "print"]; "check", ["emit"]; "print", ["check"]]
let show path = print_endline (String.concat " -> " path)

let () =
  Option.iter show (shortest build "lex" "emit");
  if shortest build "emit" "lex" = None then print_endline "unreachable";
  show (topological build);
  try show (topological (("emit", ["parse"]) :: build)) with Cycle path -> print_string "cycle: "; show path
