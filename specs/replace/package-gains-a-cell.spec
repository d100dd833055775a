-- A cell that `install` makes joins the package, so each `unmarshal` has a fresh one.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
  bump b = match b with Plain _ -> (),
}
mark M in let package = marshal M (Box.make 1) in update;
let a = unmarshal M package in let b = unmarshal M package in Box.bump a; (Box.get a, Box.get b)
@update replace module Box^2 = {
  abstract type t = Counter of int ref,
  make n = Counter (ref n),
  get b = match b with Counter r -> !r,
  bump b = match b with Counter r -> r := !r + 1,
  version = 2,
  install t = fun old -> make (Old.get old),
}

@expect
result: (2, 1)
output: none
