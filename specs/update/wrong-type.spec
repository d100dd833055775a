-- Rejected; the program goes on unchanged.
let x = (let w = 4 in w) in let y = update in let z = 2 in (x, z)
@update x <= (1, 2)

@expect construct
-> let:             let x = 4 in let y = update in let z = 2 in (x, z)
-> let:             let y = update in let z = 2 in (4, z)
-> update-rejected: let y = () in let z = 2 in (4, z)
-> let:             let z = 2 in (4, z)
-> let:             (4, 2)
result: (4, 2)

@expect redex
-> inst:            let x = (let w = 4 in 4) in let y = update in let z = 2 in (x, z)
-> update-rejected: let x = (let w = 4 in 4) in let y = () in let z = 2 in (x, z)
-> inst:            let x = (let w = 4 in 4) in let y = () in let z = 2 in (let w = 4 in 4, z)
-> inst:            let x = (let w = 4 in 4) in let y = () in let z = 2 in (let w = 4 in 4, 2)
result: (4, 2)

@expect destruct
-> update-rejected: let x = (let w = 4 in w) in let y = () in let z = 2 in (x, z)
result: (4, 2)
