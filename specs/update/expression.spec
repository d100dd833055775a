-- The new expression is evaluated where it is installed.
let x = (let w = 4 in w) in let y = update in let z = 2 in (x, z)
@update x <= fst (3, 4)

@expect construct
-> let:             let x = 4 in let y = update in let z = 2 in (x, z)
-> let:             let y = update in let z = 2 in (4, z)
-> update-rejected: let y = () in let z = 2 in (4, z)
-> let:             let z = 2 in (4, z)
-> let:             (4, 2)
result: (4, 2)

@expect redex
-> inst:   let x = (let w = 4 in 4) in let y = update in let z = 2 in (x, z)
-> update: let x = fst (3, 4) in let y = () in let z = 2 in (x, z)
-> proj:   let x = 3 in let y = () in let z = 2 in (x, z)
-> inst:   let x = 3 in let y = () in let z = 2 in (3, z)
-> inst:   let x = 3 in let y = () in let z = 2 in (3, 2)
result: (3, 2)

@expect destruct
-> update: let x = fst (3, 4) in let y = () in let z = 2 in (x, z)
-> proj:   let x = 3 in let y = () in let z = 2 in (x, z)
result: (3, 2)
