-- Exercise 1: write out a reduction.
-- The reduction at construct time is given. Write the other two, a step on each line.
let x = (5, 6) in let y = x in fst y

@given construct
-> let: let y = (5, 6) in fst y
-> let: fst (5, 6)
-> proj: 5
result: 5

@expect redex
-> inst: let x = (5, 6) in let y = (5, 6) in fst y
-> inst: let x = (5, 6) in let y = (5, 6) in fst (5, 6)
-> proj: let x = (5, 6) in let y = (5, 6) in 5
result: 5

@expect destruct
-> inst-1: let x = (5, 6) in let y = x in fst x
-> inst-1: let x = (5, 6) in let y = x in fst (5, 6)
-> proj: let x = (5, 6) in let y = x in 5
result: 5
