-- What the conversions wrote, printed and read is undone with them.
exception Refuse in
module Box^1 = {
  abstract type t = Counter of int ref,
  make n = Counter (ref n),
  get b = match b with Counter r -> !r,
}
let a = Box.make 1 in let b = Box.make 2 in update; (Box.get a, Box.get b, read_line ())
@update replace module Box^2 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  install t = fun old -> match old with Old.Counter r ->
    if !r = 2 then raise Refuse else (print (read_line ()); r := 99; Plain 0),
}
@input "kept"

@expect
result: (1, (2, "kept"))
output: none
