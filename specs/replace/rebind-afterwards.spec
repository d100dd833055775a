-- A live binder has the new type afterwards, so it can be updated with a new value.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let a = Box.make 1 in update; update; Box.get a
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> print (show n); Doubled (2 * n),
}
@update a <= Box.make 8

@expect construct
result: 1
output: "1"

@expect redex, destruct
result: 8
output: "1"
