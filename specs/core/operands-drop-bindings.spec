-- A primitive result carries no bindings.
let x = (let y = 1 in 2) in x + x

@expect construct
-> let:  let x = 2 in x + x
-> let:  2 + 2
-> prim: 4
result: 4

@expect redex
-> inst: let x = (let y = 1 in 2) in (let y = 1 in 2) + x
-> inst: let x = (let y = 1 in 2) in (let y = 1 in 2) + (let y = 1 in 2)
-> prim: let x = (let y = 1 in 2) in 4
result: 4

@expect destruct
-> inst-1: let x = (let y = 1 in 2) in (let y = 1 in 2) + x
-> inst-1: let x = (let y = 1 in 2) in (let y = 1 in 2) + (let y = 1 in 2)
-> prim:   let x = (let y = 1 in 2) in 4
result: 4
