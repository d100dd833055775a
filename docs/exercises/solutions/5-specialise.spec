-- Solution 5: specialise by hand.
let cube x = x * (x * x) in
(cube 2, cube 5)
@max-steps 20

@expect
result: (8, 125)
