-- A live value of an abstract type is converted when its module is replaced.
module M^0 = { abstract type t = A of int, make n = A n, get v = match v with A n -> n }
let v = M.make 2 in update; M.get v
@update replace module M^1 = {
  abstract type t = B of int,
  install t = fun old -> match old with Old.A n -> B (10 * n),
  make n = B n,
  get v = match v with B n -> n
}

@expect
...
-> update:
...
result: 20
