-- A value that reaches itself through a cell is converted once, and still reaches itself.
module Ring^1 = {
  abstract type t = Node of int * t list ref,
  make n = let next = ref [] in let node = Node (n, next) in next := [node]; node,
  hop r = match r with Node (_, next) -> (match !next with [] -> r | other :: _ -> other),
  label r = match r with Node (n, _) -> n,
}
let r = Ring.make 4 in update; Ring.label (Ring.hop (Ring.hop r))
@update replace module Ring^2 = {
  abstract type t = Stop of Old.t list ref * int,
  make n = Stop (ref [], n),
  hop r = match r with Stop (next, _) -> (match !next with [] -> r | other :: _ -> other),
  label r = match r with Stop (_, n) -> n,
  install t = fun old -> match old with Old.Node (n, next) -> print "once"; Stop (next, n + 1),
}

@expect
result: 5
output: "once"
