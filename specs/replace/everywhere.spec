-- Values are converted in data, in closures and in the store.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let l = [Box.make 1] in let r = ref (Box.make 2) in let b = Box.make 3 in let f = fun () -> Box.get b in
update; (Box.version, (match l with [x] -> Box.get x | _ -> 0), Box.get !r, f ())
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> Doubled (2 * n),
}

@expect
result: (2, (1, (2, 3)))
output: none
