-- The argument x must not be captured by the bindings around the function.
let x = 1 in (let x = 2 in fun y -> x * 10 + y) x

@expect construct
-> let:  (let x = 2 in fun y -> x * 10 + y) 1
-> let:  (fun y -> 2 * 10 + y) 1
-> app:  2 * 10 + 1
-> prim: 20 + 1
-> prim: 21
result: 21

@expect redex
-> inst: let x = 1 in (let x = 2 in fun y -> x * 10 + y) 1
-> app:  let x = 1 in let x = 2 in let y = 1 in x * 10 + y
-> inst: let x = 1 in let x = 2 in let y = 1 in 2 * 10 + y
-> prim: let x = 1 in let x = 2 in let y = 1 in 20 + y
-> inst: let x = 1 in let x = 2 in let y = 1 in 20 + 1
-> prim: let x = 1 in let x = 2 in let y = 1 in 21
result: 21

@expect destruct
-> app:    let x = 1 in let x#1 = 2 in let y = x in x#1 * 10 + y
-> inst-1: let x = 1 in let x#1 = 2 in let y = x in 2 * 10 + y
-> prim:   let x = 1 in let x#1 = 2 in let y = x in 20 + y
-> inst-1: let x = 1 in let x#1 = 2 in let y = x in 20 + x
-> inst-1: let x = 1 in let x#1 = 2 in let y = x in 20 + 1
-> prim:   let x = 1 in let x#1 = 2 in let y = x in 21
result: 21
