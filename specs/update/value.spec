-- Sewell et al., section 2: 5 once y is rebound.
let x = 5 in let y = (4, 6) in let z = update in fst y
@update y <= (x, 6)

@expect construct
-> let:             let y = (4, 6) in let z = update in fst y
-> let:             let z = update in fst (4, 6)
-> update-rejected: let z = () in fst (4, 6)
-> let:             fst (4, 6)
-> proj:            4
result: 4

@expect redex
-> update: let x = 5 in let y = (x, 6) in let z = () in fst y
-> inst:   let x = 5 in let y = (5, 6) in let z = () in fst y
-> inst:   let x = 5 in let y = (5, 6) in let z = () in fst (5, 6)
-> proj:   let x = 5 in let y = (5, 6) in let z = () in 5
result: 5

@expect destruct
-> update: let x = 5 in let y = (x, 6) in let z = () in fst y
-> inst-1: let x = 5 in let y = (x, 6) in let z = () in fst (x, 6)
-> proj:   let x = 5 in let y = (x, 6) in let z = () in x
result: 5
