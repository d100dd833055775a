let ok : 'a -> ('a, 'e) result = fun x -> Ok x
let error : 'e -> ('a, 'e) result = fun e -> Error e
let get_ok : ('a, 'e) result -> 'a = function Ok x -> x | Error _ -> raise (Invalid_argument "result is Error _")
let get_error : ('a, 'e) result -> 'e = function Ok _ -> raise (Invalid_argument "result is Ok _") | Error e -> e
let join : (('a, 'e) result, 'e) result -> ('a, 'e) result = function Ok r -> r | Error e -> Error e
let is_ok : ('a, 'e) result -> bool = function Ok _ -> true | Error _ -> false
let is_error : ('a, 'e) result -> bool = function Ok _ -> false | Error _ -> true
let to_option : ('a, 'e) result -> 'a option = function Ok x -> Some x | Error _ -> None
let to_list : ('a, 'e) result -> 'a list = function Ok x -> [x] | Error _ -> []
let iter : ('a -> unit) -> ('a, 'e) result -> unit = fun f r -> match r with Ok x -> f x | Error _ -> ()
let iter_error : ('e -> unit) -> ('a, 'e) result -> unit = fun f r -> match r with Ok _ -> () | Error e -> f e

let bind : ('a, 'e) result -> ('a -> ('b, 'e) result) -> ('b, 'e) result = fun r f ->
  match r with Ok x -> f x | Error e -> Error e

let map : ('a -> 'b) -> ('a, 'e) result -> ('b, 'e) result = fun f r ->
  match r with Ok x -> Ok (f x) | Error e -> Error e

let map_error : ('e -> 'f) -> ('a, 'e) result -> ('a, 'f) result = fun f r ->
  match r with Ok x -> Ok x | Error e -> Error (f e)
