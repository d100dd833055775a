-- `dead` is not converted, so the package that records it cannot be unmarshalled afterwards.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let dead = Box.make 1 in mark M in let package = marshal M 5 in update; unmarshal M package + 1
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> print (show n); Doubled (2 * n),
}

@expect construct
result: 6
output: none

@expect redex, destruct
error: ungrab-err3
