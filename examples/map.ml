(* An OCaml exercise with one `update` added: does `map` see the new `scale`?

   Destruct time passes the name `scale`, so it does. Redex time passes a copy of the function, so it does not.

     calc equiv examples/map.ml *)

let rec map f = function
  | [] -> []
  | x :: rest -> let y = f x in update; y :: map f rest

let scale n = 2 * n
;;
map scale [1; 2; 3]
;;
@update scale <= fun n -> 10 * n
