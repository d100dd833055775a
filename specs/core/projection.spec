-- Sewell et al., Figure 3 (2).
let x = 5 in π₁ (x, x)

@expect construct
-> let:  fst (5, 5)
-> proj: 5
result: 5

@expect redex
-> inst: let x = 5 in fst (5, x)
-> inst: let x = 5 in fst (5, 5)
-> proj: let x = 5 in 5
result: 5

@expect destruct
-> proj: let x = 5 in x
result: 5
