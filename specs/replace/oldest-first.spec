-- Values are converted in the order in which they were made, wherever they are.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
let a = Box.make 1 in let b = Box.make 2 in let r = ref (Box.make 3) in
update; Box.get !r + Box.get b + Box.get a
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> print (show n); Doubled (2 * n),
}

@expect
result: 6
output: "1"
output: "2"
output: "3"
