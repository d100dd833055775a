let not : bool -> bool = fun b -> not b
let ( && ) : bool -> bool -> bool = fun a b -> a && b
let ( || ) : bool -> bool -> bool = fun a b -> a || b
let equal : bool -> bool -> bool = fun a b -> a = b
let compare : bool -> bool -> int = fun a b -> compare a b
let to_int : bool -> int = fun b -> if b then 1 else 0
let to_string : bool -> string = fun b -> if b then "true" else "false"
