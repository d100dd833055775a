let id : 'a -> 'a = fun x -> x
let const : 'a -> 'b -> 'a = fun x _ -> x
let compose : ('b -> 'c) -> ('a -> 'b) -> 'a -> 'c = fun f g x -> f (g x)
let flip : ('a -> 'b -> 'c) -> 'b -> 'a -> 'c = fun f x y -> f y x
let negate : ('a -> bool) -> 'a -> bool = fun p x -> not (p x)
