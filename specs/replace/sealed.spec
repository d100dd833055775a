-- The constructor of an abstract type is not visible outside.
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
Box.get (Plain 1)

@expect
outcome: syntax-error
