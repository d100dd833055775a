-- The names inside a box are left to their own `install`; a name that is also held outside is converted once.
module M^1 = {
  abstract type name = Name of string,
  abstract type 'a box = Box of 'a,
  name s = Name s,
  text n = match n with Name s -> s,
  wrap n = Box (Name (text n), n),
  first b = match b with Box (n, _) -> text n,
}
let n = M.name "a" in let b = M.wrap n in update; M.first b ++ M.text n
@update replace module M^2 = {
  abstract type name = Loud of string,
  abstract type 'a box = Crate of int * 'a,
  name s = Loud s,
  text n = match n with Loud s -> s ++ "!",
  wrap n = Crate (0, (Loud (text n), n)),
  first b = match b with Crate (_, (n, _)) -> text n,
  install name = fun old -> match old with Old.Name s -> print "name"; Loud s,
  install box = fun old -> match old with Old.Box inside -> print "box"; Crate (1, inside),
}

@expect
result: "a!a!"
output: "name"
output: "box"
output: "name"
