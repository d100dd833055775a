(* Numbering the leaves of a tree in the state monad. *)
type ('s, 'a) state = State of ('s -> 'a * 's)

let run (State f) s = f s
let return x = State (fun s -> x, s)
let ( >>= ) m k = State (fun s -> let x, s' = run m s in run (k x) s')
let ( >> ) m n = m >>= fun _ -> n
let get = State (fun s -> s, s)
let put s = State (fun _ -> (), s)

let rec map_m f = function
  | [] -> return []
  | x :: xs -> f x >>= fun y -> map_m f xs >>= fun ys -> return (y :: ys)

type 'a rose = Tip of 'a | Fork of 'a rose list

let rec label = function
  | Tip x -> get >>= fun n -> put (n + 1) >> return (Tip (n, x))
  | Fork ts -> map_m label ts >>= fun ts -> return (Fork ts)

let rec show = function
  | Tip (n, x) -> x ^ string_of_int n
  | Fork ts -> "(" ^ String.concat " " (List.map show ts) ^ ")"

let tree, count = run (label (Fork [Tip "a"; Fork [Tip "b"; Fork []; Tip "c"]; Tip "d"])) 0

let () = print_endline (show tree ^ " " ^ string_of_int count)
