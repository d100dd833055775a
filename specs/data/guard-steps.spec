-- A guard that fails goes on to the later arms, where the variable of its own arm is not in scope.
let x = 5 in match 1 with x when x > 1 -> 0 | _ -> x

@expect construct
-> let: match 1 with | x when x > 1 -> 0 | _ -> 5
-> guard: if 1 > 1 then 0 else match 1 with _ -> 5
-> prim: if false then 0 else match 1 with _ -> 5
-> if: match 1 with _ -> 5
-> match: 5
result: 5

@expect redex
-> guard: let x = 5 in let x#1 = 1 in if x#1 > 1 then 0 else match 1 with _ -> x
-> inst: let x = 5 in let x#1 = 1 in if 1 > 1 then 0 else match 1 with _ -> x
-> prim: let x = 5 in let x#1 = 1 in if false then 0 else match 1 with _ -> x
-> if: let x = 5 in let x#1 = 1 in match 1 with _ -> x
-> match: let x = 5 in let x#1 = 1 in x
-> inst: let x = 5 in let x#1 = 1 in 5
result: 5

@expect destruct
-> guard: let x = 5 in let x#1 = 1 in if x#1 > 1 then 0 else match 1 with _ -> x
-> inst-1: let x = 5 in let x#1 = 1 in if 1 > 1 then 0 else match 1 with _ -> x
-> prim: let x = 5 in let x#1 = 1 in if false then 0 else match 1 with _ -> x
-> if: let x = 5 in let x#1 = 1 in match 1 with _ -> x
-> match: let x = 5 in let x#1 = 1 in x
result: 5
