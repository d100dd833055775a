(* Balancing with one large or-pattern. *)
type colour = R | B
type 'a t = E | T of colour * 'a t * 'a * 'a t

let balance = function
  | B, T (R, T (R, a, x, b), y, c), z, d
  | B, T (R, a, x, T (R, b, y, c)), z, d
  | B, a, x, T (R, T (R, b, y, c), z, d)
  | B, a, x, T (R, b, y, T (R, c, z, d)) -> T (R, T (B, a, x, b), y, T (B, c, z, d))
  | k, l, v, r -> T (k, l, v, r)

let add x s =
  let rec ins = function
    | E -> T (R, E, x, E)
    | T (k, l, v, r) as s ->
      match compare x v with
      | 0 -> s
      | n when n < 0 -> balance (k, ins l, v, r)
      | _ -> balance (k, l, v, ins r)
  in
  match ins s with T (_, l, v, r) -> T (B, l, v, r) | E -> assert false

let rec black_height = function
  | E -> 1
  | T (R, T (R, _, _, _), _, _) | T (R, _, _, T (R, _, _, _)) -> failwith "red under red"
  | T (k, l, _, r) ->
    let h = black_height l in
    assert (h = black_height r);
    h + if k = B then 1 else 0

let rec iter f = function E -> () | T (_, l, v, r) -> iter f l; f v; iter f r

let () =
  let s = ref E in
  for i = 1 to 30 do s := add (i * 7 mod 31) !s done;
  iter (fun n -> print_int n; print_char ' ') !s;
  print_int (black_height !s);
  print_newline ()
