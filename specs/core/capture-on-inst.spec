-- Instantiating y must not let the inner x capture it.
let x = 1 in let y = (x, x) in let x = 2 in fst y + x

@expect construct
-> let:  let y = (1, 1) in let x = 2 in fst y + x
-> let:  let x = 2 in fst (1, 1) + x
-> let:  fst (1, 1) + 2
-> proj: 1 + 2
-> prim: 3
result: 3

@expect redex
-> inst: let x = 1 in let y = (1, x) in let x = 2 in fst y + x
-> inst: let x = 1 in let y = (1, 1) in let x = 2 in fst y + x
-> inst: let x = 1 in let y = (1, 1) in let x = 2 in fst (1, 1) + x
-> proj: let x = 1 in let y = (1, 1) in let x = 2 in 1 + x
-> inst: let x = 1 in let y = (1, 1) in let x = 2 in 1 + 2
-> prim: let x = 1 in let y = (1, 1) in let x = 2 in 3
result: 3

@expect destruct
-> inst-1: let x = 1 in let y = (x, x) in let x#1 = 2 in fst (x, x) + x#1
-> proj:   let x = 1 in let y = (x, x) in let x#1 = 2 in x + x#1
-> inst-1: let x = 1 in let y = (x, x) in let x = 2 in 1 + x
-> inst-1: let x = 1 in let y = (x, x) in let x = 2 in 1 + 2
-> prim:   let x = 1 in let y = (x, x) in let x = 2 in 3
result: 3
