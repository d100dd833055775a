(* A big-step interpreter for a small imperative language. *)
type var = string
type aexp = Num of int | Id of var | Op of (int -> int -> int) * aexp * aexp
type bexp = Rel of (int -> int -> bool) * aexp * aexp | Not of bexp
type com =
  | Skip
  | Assign of var * aexp
  | Block of com list
  | If of bexp * com * com
  | While of bexp * com
  | Print of aexp
type state = var -> int

exception Unbound of var

let empty : state = fun x -> raise (Unbound x)
let update (s : state) x v : state = fun y -> if x = y then v else s y

let rec aeval s = function
  | Num n -> n
  | Id x -> s x
  | Op (f, a, b) -> let m = aeval s a in let n = aeval s b in f m n

let rec beval s = function
  | Rel (f, a, b) -> let m = aeval s a in f m (aeval s b)
  | Not b -> not (beval s b)

let rec exec s c = match c with
  | Skip -> s
  | Assign (x, a) -> update s x (aeval s a)
  | Block cs -> List.fold_left exec s cs
  | If (b, c1, c2) -> exec s (if beval s b then c1 else c2)
  | While (b, body) -> if beval s b then exec (exec s body) c else s
  | Print a -> print_int (aeval s a); print_string " "; s

let collatz = Block [
    Assign ("n", Num 6);
    While (Not (Rel (( = ), Id "n", Num 1)), Block [
        Print (Id "n");
        If (Rel (( = ), Op (( mod ), Id "n", Num 2), Num 0),
            Assign ("n", Op (( / ), Id "n", Num 2)),
            Assign ("n", Op (( + ), Op (( * ), Num 3, Id "n"), Num 1))) ]) ]

let () =
  [collatz; Skip; Print (Id "y"); Print (Op (( / ), Num 1, Num 0))] |> List.iter (fun c ->
      match exec empty c with
      | _ -> print_endline "done"
      | exception Unbound x -> print_endline ("unbound " ^ x)
      | exception Division_by_zero -> print_endline "division by zero")
