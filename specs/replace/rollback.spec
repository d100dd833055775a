-- One conversion raises, so none takes effect.
exception Refuse in
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let a = Box.make 1 in let b = Box.make 2 in update; (Box.version, Box.get a + Box.get b)
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> if n = 2 then raise Refuse else Doubled (2 * n),
}

@expect
result: (1, 3)
output: none
