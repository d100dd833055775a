-- Rejected: the client can still reach `Box^1.get`, through another module.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
module Client^1 = { peek b = Box^1.get b }
let a = Box.make 1 in update; (Box.version, Client.peek a)
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> print (show n); Doubled (2 * n),
}

@expect
result: (1, 1)
output: none
