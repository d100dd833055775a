-- Exercise 1: write out a reduction.
-- The reduction at construct time is given. Write the other two, a step on each line, in place of `-> 0`.
-- `calc test` stops at the first wrong step, and says why it is wrong.
let x = (5, 6) in let y = x in fst y

@expect construct
-> let: let y = (5, 6) in fst y
-> let: fst (5, 6)
-> proj: 5
result: 5

@expect redex
-> 0
result: 5

@expect destruct
-> 0
result: 5
