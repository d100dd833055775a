-- Rejected: get is still the old code.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let get = Box.get in let a = Box.make 1 in update; (Box.version, get a)
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> Doubled (2 * n),
}

@expect construct, redex
result: (1, 1)
output: none

-- `Box.get` is a value here, and is not looked up until it is called.
@expect destruct
result: (2, 1)
