(* Infinite streams from thunks, and a memoised recursive function. *)
type 'a stream = Cons of 'a * (unit -> 'a stream)

let rec from n = Cons (n, fun () -> from (n + 1))
let rec map f (Cons (x, rest)) = Cons (f x, fun () -> map f (rest ()))
let rec filter p (Cons (x, rest)) =
  if p x then Cons (x, fun () -> filter p (rest ())) else filter p (rest ())
let rec take n (Cons (x, rest)) = if n = 1 then [x] else x :: take (n - 1) (rest ())
let rec sieve (Cons (p, rest)) = Cons (p, fun () -> sieve (filter (fun n -> n mod p > 0) (rest ())))

let misses = ref 0

let memo_rec f =
  let table = ref [] in
  let rec self x =
    try List.assoc x !table
    with Not_found ->
      incr misses;
      let y = f self x in
      table := (x, y) :: !table;
      y
  in
  self

let fib = memo_rec (fun fib -> function 0 | 1 as n -> n | n -> fib (n - 1) + fib (n - 2))
let show l = l |> List.map string_of_int |> String.concat " " |> print_endline

let () =
  show (take 12 (sieve (from 2)));
  show (take 10 (map fib (from 20)));
  show [!misses]
