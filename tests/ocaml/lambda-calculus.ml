(* Normalisation by evaluation, with mutually recursive types and functions. *)
type term = Var of string | Lam of string * term | App of term * term

type value = Closure of env * string * term | Stuck of neutral
and neutral = Free of string | Call of neutral * value
and env = (string * value) list

let rec eval (env : env) : term -> value = function
  | Var x -> (try List.assoc x env with Not_found -> Stuck (Free x))
  | Lam (x, body) -> Closure (env, x, body)
  | App (f, a) -> apply (eval env f) (eval env a)

and apply f v =
  match f with
  | Closure (env, x, body) -> eval ((x, v) :: env) body
  | Stuck n -> Stuck (Call (n, v))

let rec fresh used x = if List.mem x used then fresh used (x ^ "'") else x

let rec quote used = function
  | Stuck n -> quote_neutral used n
  | Closure (_, x, _) as f ->
    let x = fresh used x in
    Lam (x, quote (x :: used) (apply f (Stuck (Free x))))

and quote_neutral used = function
  | Free x -> Var x
  | Call (n, v) -> App (quote_neutral used n, quote used v)

let rec show = function Lam (x, b) -> "λ" ^ x ^ ". " ^ show b | t -> show_app t
and show_app = function App (f, a) -> show_app f ^ " " ^ show_atom a | t -> show_atom t
and show_atom = function Var x -> x | t -> "(" ^ show t ^ ")"

let ( $ ) f a = App (f, a)
let church n =
  let rec go k = if k = 0 then Var "z" else Var "s" $ go (k - 1) in
  Lam ("s", Lam ("z", go n))
let times = Lam ("m", Lam ("n", Lam ("s", Var "m" $ (Var "n" $ Var "s"))))

let () =
  List.iter
    (fun t -> print_endline (show (quote [] (eval [] t))))
    [ times $ church 2 $ church 3; church 3 $ church 2; times $ church 0 ]
