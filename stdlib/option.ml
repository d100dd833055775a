let some : 'a -> 'a option = fun x -> Some x
let get : 'a option -> 'a = function Some x -> x | None -> raise (Invalid_argument "option is None")
let bind : 'a option -> ('a -> 'b option) -> 'b option = fun o f -> match o with Some x -> f x | None -> None
let join : 'a option option -> 'a option = function Some o -> o | None -> None
let map : ('a -> 'b) -> 'a option -> 'b option = fun f o -> match o with Some x -> Some (f x) | None -> None
let iter : ('a -> unit) -> 'a option -> unit = fun f o -> match o with Some x -> f x | None -> ()
let is_none : 'a option -> bool = function Some _ -> false | None -> true
let is_some : 'a option -> bool = function Some _ -> true | None -> false
let to_list : 'a option -> 'a list = function Some x -> [x] | None -> []

let equal : ('a -> 'a -> bool) -> 'a option -> 'a option -> bool = fun eq a b ->
  match (a, b) with (Some x, Some y) -> eq x y | (None, None) -> true | _ -> false

let compare : ('a -> 'a -> int) -> 'a option -> 'a option -> int = fun cmp a b ->
  match (a, b) with (Some x, Some y) -> cmp x y | (Some _, None) -> 1 | (None, Some _) -> -1 | (None, None) -> 0

let none : 'a option = None
