-- Written out, the tree and the function would each have 2^40 parts.
type tree = Leaf of Box.t | Fork of tree * tree in
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let rec grow n t = if n = 0 then t else grow (n - 1) (Fork (t, t)) in
let rec nest n f = if n = 0 then f else nest (n - 1) (fun left -> if left then f left else f left) in
let rec leftmost t = match t with Leaf b -> Box.get b | Fork (l, _) -> leftmost l in
let b = Box.make 7 in let t = grow 40 (Leaf b) in let f = nest 40 (fun _ -> Box.get b) in
update; leftmost t + f true
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> print (show n); Doubled (2 * n),
}

@expect construct, destruct
result: 14
output: "7"
