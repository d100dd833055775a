-- A handler, an operand that waits and the code after a `raise` are all part of what remains to run.
exception E of Box.t in
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let a = Box.make 1 in let b = Box.make 2 in let c = Box.make 3 in
try let p = (Box.make 4, (update; raise (E b); Box.get c)) in snd p with E e -> Box.get e + Box.get a
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> print (show n); Doubled (2 * n),
}

@expect
result: 3
output: "1"
output: "2"
output: "3"
output: "4"
