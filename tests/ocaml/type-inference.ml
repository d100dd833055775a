(* Inference of simple types by destructive unification. *)
type ty = TInt | TArrow of ty * ty | TVar of tvar ref
and tvar = Unknown of int | Link of ty

type expr = Int of int | Var of string | Fun of string * expr | App of expr * expr | Add of expr * expr

exception Type_error of string

let fresh =
  let counter = ref 0 in
  fun () -> incr counter; TVar (ref (Unknown !counter))

let rec resolve = function TVar { contents = Link t } -> resolve t | t -> t

let rec occurs r t = match resolve t with
  | TVar r' -> r == r'
  | TArrow (a, b) -> occurs r a || occurs r b
  | TInt -> false

let rec unify a b = match resolve a, resolve b with
  | TInt, TInt -> ()
  | TVar r, TVar r' when r == r' -> ()
  | TVar r, t | t, TVar r -> if occurs r t then raise (Type_error "cyclic type") else r := Link t
  | TArrow (a, b), TArrow (c, d) -> unify a c; unify b d
  | _ -> raise (Type_error "mismatch")

let rec infer env = function
  | Int _ -> TInt
  | Var x -> List.assoc x env
  | Fun (x, body) -> let t = fresh () in TArrow (t, infer ((x, t) :: env) body)
  | Add (a, b) -> List.iter (fun e -> unify TInt (infer env e)) [a; b]; TInt
  | App (f, a) ->
    let tf = infer env f in
    let ta = infer env a in
    let result = fresh () in
    unify tf (TArrow (ta, result));
    result

let rec show = function
  | TInt -> "int"
  | TVar { contents = Unknown n } -> "t" ^ string_of_int n
  | TVar { contents = Link t } -> show t
  | TArrow (a, b) -> "(" ^ show a ^ " -> " ^ show b ^ ")"

let () =
  List.iter (fun e -> print_endline (try show (infer [] e) with Type_error m -> m))
    [ Fun ("f", Fun ("x", App (Var "f", App (Var "f", Var "x"))));
      Fun ("x", Add (Var "x", Int 1));
      Fun ("x", App (Var "x", Var "x"));
      App (Int 1, Int 2) ]
