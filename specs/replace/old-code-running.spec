-- Rejected while `each` waits for its callback; `once` calls it last, so nothing of it remains.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
  each f = f () :: [],
  once f = f (),
}
let a = Box.make 1 in
let first = Box.each (fun () -> update; Box.version + 0) in
(first, Box.once (fun () -> update; Box.version + 0), Box.get a)
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  each f = f () :: [],
  once f = f (),
  install t = fun old -> match old with Old.Plain n -> print (show n); Doubled (2 * n),
}
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  each f = f () :: [],
  once f = f (),
  install t = fun old -> match old with Old.Plain n -> print (show n); Doubled (2 * n),
}

@expect
result: ([1], (2, 1))
output: "1"
