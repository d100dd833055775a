-- Two references to one cell are still to one cell.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let r = ref (Box.make 1) in let p = (r, fun () -> Box.get !r) in
update; fst p := Box.make 9; snd p ()
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> print (show n); Doubled (2 * n),
}

@expect
result: 9
output: "1"
