-- A match instantiates only what its patterns inspect.
let x = 0 in let y = 2 in match (x, y) with (0, b) -> b | _ -> 9

@expect construct
-> let:   let y = 2 in match (0, y) with (0, b) -> b | _ -> 9
-> let:   match (0, 2) with (0, b) -> b | _ -> 9
-> match: 2

@expect redex
-> inst:  let x = 0 in let y = 2 in match (0, y) with (0, b) -> b | _ -> 9
-> inst:  let x = 0 in let y = 2 in match (0, 2) with (0, b) -> b | _ -> 9
-> match: let x = 0 in let y = 2 in let b = 2 in b
-> inst:  let x = 0 in let y = 2 in let b = 2 in 2

@expect destruct
-> inst-1: let x = 0 in let y = 2 in match (0, y) with (0, b) -> b | _ -> 9
-> match:  let x = 0 in let y = 2 in let b = y in b

@expect
result: 2
