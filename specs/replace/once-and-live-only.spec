-- A shared value is converted once, and garbage not at all.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let dead = Box.make 8 in let b = Box.make 7 in let p = (b, b) in
update; Box.get (fst p) + Box.get (snd p)
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> print (show n); Doubled (2 * n),
}

@expect
result: 14
output: "7"
