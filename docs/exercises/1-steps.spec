-- Exercise 1: write out a reduction.
-- The reduction at construct time is given. Write the other two, a step on each line.
let x = (5, 6) in let y = x in fst y

@given construct
-> let: let y = (5, 6) in fst y
-> let: fst (5, 6)
-> proj: 5
result: 5

@expect redex
-- Write every step, as `-> term` or `-> rule: term`.
-> ?
result: ?  -- or `error: NAME`, or `outcome:` and `finished`, `deadlock`, `limit` or `type-error`

@expect destruct
-- Write every step, as `-> term` or `-> rule: term`.
-> ?
result: ?  -- or `error: NAME`, or `outcome:` and `finished`, `deadlock`, `limit` or `type-error`
