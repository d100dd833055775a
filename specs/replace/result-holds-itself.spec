-- Rejected: the result would contain itself.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let a = Box.make 1 in update; (Box.version, Box.get a)
@update replace module Box^2 = {
  abstract type t = Fresh of int | Wrapped of Old.t,
  make n = Fresh n,
  get b = match b with Fresh n -> n | Wrapped _ -> 0,
  version = 2,
  install t = fun old -> Wrapped old,
}

@expect
result: (1, 1)
output: none
