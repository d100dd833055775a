-- Sewell et al., Figure 3 (4).
fst (snd (let x = (5, 6) in (4, x)))

@expect construct
-> let:  fst (snd (4, (5, 6)))
-> proj: fst (5, 6)
-> proj: 5
result: 5

@expect redex
-> inst: fst (snd (let x = (5, 6) in (4, (5, 6))))
-> proj: fst (let x = (5, 6) in (5, 6))
-> proj: let x = (5, 6) in 5
result: 5

@expect destruct
-> proj:   fst (let x = (5, 6) in x)
-> inst-2: fst (let x = (5, 6) in (5, 6))
-> proj:   let x = (5, 6) in 5
result: 5
