-- `install` converts one link. The rest, left in its result, is converted next.
module Chain^1 = {
  abstract type t = End | More of int * t,
  empty = End,
  add n c = More (n, c),
  sum c = match c with End -> 0 | More (n, rest) -> n + sum rest,
}
let c = Chain.add 1 (Chain.add 2 Chain.empty) in update; Chain.sum (Chain.add 3 c)
@update replace module Chain^2 = {
  abstract type t = Stop | Link of int * Old.t,
  empty = Stop,
  add n c = Link (10 * n, c),
  sum c = match c with Stop -> 0 | Link (n, rest) -> n + sum rest,
  install t = fun old -> match old with
    | Old.End -> print "end"; Stop
    | Old.More (n, rest) -> print (show n); Link (10 * n, rest),
}

@expect
result: 60
output: "1"
output: "2"
output: "end"
