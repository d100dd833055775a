-- A value carries its bindings with it.
(\f : int -> int. f 2) (let z = 3 in \x : int. z)

@expect construct
-> let: (fun f -> f 2) (fun x -> 3)
-> app: (fun x -> 3) 2
-> app: 3
result: 3

@expect redex
-> app:  let f = (let z = 3 in fun x -> z) in f 2
-> inst: let f = (let z = 3 in fun x -> z) in (let z = 3 in fun x -> z) 2
-> app:  let f = (let z = 3 in fun x -> z) in let z = 3 in let x = 2 in z
-> inst: let f = (let z = 3 in fun x -> z) in let z = 3 in let x = 2 in 3
result: 3

@expect destruct
-> app:    let f = (let z = 3 in fun x -> z) in f 2
-> inst-1: let f = (let z = 3 in fun x -> z) in (let z = 3 in fun x -> z) 2
-> app:    let f = (let z = 3 in fun x -> z) in let z = 3 in let x = 2 in z
result: 3
