-- Exercise 5: specialise by hand.
-- This is `power` with the exponent 3. Write a function of x alone that gives the same results with no recursion
-- and no test, so that it ends within the limit of 20 steps. Then see what `calc specialize` makes of it.
let rec power n x = if n = 0 then 1 else x * power (n - 1) x in
let cube = power 3 in
(cube 2, cube 5)
@max-steps 20

@expect
result: (8, 125)
