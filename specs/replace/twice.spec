-- A replacement can itself be replaced, and `Old` is then the second version.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let a : Box.t = Box.make 5 in update; update; (Box.version, Box.get a)
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> print (show n); Doubled (2 * n),
}
@update replace module Box^3 = {
  abstract type t = Text of int * string,
  make n = Text (n, show n),
  get b = match b with Text (n, _) -> n,
  version = 3,
  install t = fun old -> print "again"; make (Old.get old),
}

@expect
result: (3, 5)
output: "5"
output: "again"
