let add : int -> int -> int = fun a b -> a + b
let sub : int -> int -> int = fun a b -> a - b
let mul : int -> int -> int = fun a b -> a * b
let div : int -> int -> int = fun a b -> a / b
let rem : int -> int -> int = fun a b -> a mod b
let logand : int -> int -> int = fun a b -> a land b
let logor : int -> int -> int = fun a b -> a lor b
let logxor : int -> int -> int = fun a b -> a lxor b
let shift_left : int -> int -> int = fun a b -> a lsl b
let shift_right : int -> int -> int = fun a b -> a asr b
let shift_right_logical : int -> int -> int = fun a b -> a lsr b
let neg : int -> int = fun n -> - n
let succ : int -> int = fun n -> n + 1
let pred : int -> int = fun n -> n - 1
let abs : int -> int = fun n -> if n < 0 then - n else n
let lognot : int -> int = fun n -> - n - 1
let equal : int -> int -> bool = fun a b -> a = b
let compare : int -> int -> int = fun a b -> compare a b
let min : int -> int -> int = fun a b -> if a <= b then a else b
let max : int -> int -> int = fun a b -> if a >= b then a else b
let to_string : int -> string = fun n -> string_of_int n

let zero : int = 0
let one : int = 1
let minus_one : int = -1
let max_int : int = max_int
let min_int : int = min_int
