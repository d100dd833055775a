(* S-expressions read by combinators over lists of characters. *)
type 'a parser = char list -> ('a * char list) option

let return x : 'a parser = fun input -> Some (x, input)
let ( >>= ) (p : 'a parser) (f : 'a -> 'b parser) : 'b parser =
  fun input -> match p input with None -> None | Some (x, rest) -> f x rest
let ( <|> ) p q input = match p input with None -> q input | some -> some
let ( <$> ) f p = p >>= fun x -> return (f x)
let ( *> ) p q = p >>= fun _ -> q
let ( <* ) p q = p >>= fun x -> q *> return x

let satisfy test = function c :: rest when test c -> Some (c, rest) | _ -> None
let char c = satisfy (( = ) c)
let rec many p input = (some p <|> return []) input
and some p = p >>= fun x -> List.cons x <$> many p
let token p = p <* many (char ' ')

let explode s = List.init (String.length s) (String.get s)
let implode cs = String.concat "" (List.map (String.make 1) cs)

type sexp = Atom of string | List of sexp list

let atom = (fun cs -> Atom (implode cs)) <$> some (satisfy (fun c -> not (String.contains "() " c)))
let rec sexp input =
  token (atom <|> ((fun l -> List l) <$> (token (char '(') *> many sexp <* char ')'))) input

let rec show = function
  | Atom a -> a
  | List l -> "[" ^ String.concat ", " (List.map show l) ^ "]"

let () =
  ["(define (sq x) (* x x))"; "( )"; "(a (b"] |> List.iter @@ fun text ->
  match sexp (explode text) with
  | Some (e, []) -> print_endline (show e)
  | Some _ | None -> print_endline "no parse"
