-- Exercise 5: specialise by hand.
-- This is `power` with the exponent 3. Write a function of x alone that gives the same results with no recursion
-- and no test, so that a call takes at most 10 steps. Then see what `calc specialize` makes of it.
@open
let cube x = x * (x * x) in
@starter
let rec power n x = if n = 0 then 1 else x * power (n - 1) x in
let cube = power 3 in
@end
cube
@max-steps 10

@given
arg: 2
max-steps: 10
result: 8

@expect
arg: 7
result: 343

@expect
arg: -4
result: -64
