-- Every thread is converted, also one that is waiting.
channel c : Marsh int
module Box^1 = {
  abstract type t = Plain of int,
  make n = Plain n,
  get b = match b with Plain n -> n,
  version = 1,
}
thread waiter { let b = Box.make 1 in mark M in send c (marshal M 0); recv c (fun _ -> print (show (Box.version + Box.get b))) }
thread updater { mark M in recv c (fun _ -> update; send c (marshal M 0)) }
@update replace module Box^2 = {
  abstract type t = Doubled of int,
  make n = Doubled (2 * n),
  get b = match b with Doubled d -> d / 2,
  version = 2,
  install t = fun old -> match old with Old.Plain n -> Doubled (20 * n),
}

@expect
outcome: finished
output waiter: "12"
