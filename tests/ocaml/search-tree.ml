(* Binary search trees with deletion and a fold. *)
type 'a tree =
  | Leaf
  | Node of 'a tree * 'a * 'a tree

let rec insert x = function
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (l, v, r) when x < v -> Node (insert x l, v, r)
  | Node (l, v, r) when x > v -> Node (l, v, insert x r)
  | t -> t

let rec pop_min = function
  | Leaf -> invalid_arg "pop_min"
  | Node (Leaf, v, r) -> v, r
  | Node (l, v, r) -> let m, l' = pop_min l in m, Node (l', v, r)

let rec remove x = function
  | Leaf -> Leaf
  | Node (Leaf, v, t) | Node (t, v, Leaf) when v = x -> t
  | Node (l, v, r) ->
    if x < v then Node (remove x l, v, r)
    else if x > v then Node (l, v, remove x r)
    else let m, r' = pop_min r in Node (l, m, r')

let rec fold leaf node = function
  | Leaf -> leaf
  | Node (l, v, r) -> node (fold leaf node l) v (fold leaf node r)

let height t = fold 0 (fun l _ r -> 1 + max l r) t
let elements t = fold [] (fun l v r -> l @ v :: r) t
let of_list l = List.fold_left (Fun.flip insert) Leaf l

let () =
  let t = of_list [5; 2; 8; 1; 9; 3; 7; 5] in
  [t; remove 5 t; t |> remove 1 |> remove 2]
  |> List.iter (fun t ->
      List.iter print_int (elements t);
      print_endline (" height " ^ string_of_int (height t)));
  print_endline (String.concat " " (elements (of_list ["pear"; "fig"; "apple"])))
