type tree = Leaf | Node of tree * int * tree in
let rec insert x t = match t with
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (l, v, r) -> if x < v then Node (insert x l, v, r) else if x > v then Node (l, v, insert x r) else t in
let rec walk t acc = match t with Leaf -> acc | Node (l, v, r) -> walk l (v :: walk r acc) in
walk (insert 2 (insert 3 (insert 1 (insert 3 Leaf)))) []

@expect
result: [1; 2; 3]
