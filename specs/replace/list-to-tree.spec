-- A recursive abstract type: install gets each table whole, although big holds small inside it.
module Table^1 = {
  abstract type t = Nil | Cons of int * t,
  empty = Nil,
  add x l = Cons (x, l),
  first l = match l with Nil -> 0 | Cons (x, _) -> x,
}
let small = Table.add 2 (Table.add 1 Table.empty) in
let big = Table.add 3 small in
let before = Table.first big in
update; (before, Table.first big, Table.first (Table.add 0 small))
@update replace module Table^2 = {
  abstract type t = Leaf | Node of t * int * t,
  empty = Leaf,
  add x n = match n with Leaf -> Node (Leaf, x, Leaf) | Node (l, v, r) -> if x < v then Node (add x l, v, r) else Node (l, v, add x r),
  first n = match n with Leaf -> 0 | Node (Leaf, v, _) -> v | Node (l, _, _) -> first l,
  install t = fun old -> let rec build l = match l with Old.Nil -> Leaf | Old.Cons (x, rest) -> add x (build rest) in build old,
}

@expect
result: (3, (1, 0))
