-- A package is converted too: its value, its cells and the types in its Γ.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let outer = Box.make 1 in mark M in
let package = marshal M (Box.make 2, ref (Box.make 3), fun () -> Box.get outer) in
update;
let (a, r, f) = unmarshal M package in (Box.version, Box.get a, Box.get !r, f (), Box.get outer)
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> print (show n); Doubled (2 * n),
}

@expect
result: (2, (2, (3, (1, 1))))
output: "1"
output: "2"
output: "3"
