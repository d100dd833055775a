-- The only way to reach instrec-2.
(letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in f) 2

@expect construct
-> letrec: (fun n -> letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if n = 0 then 0 else n + f (n - 1)) 2
-> app:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if 2 = 0 then 0 else 2 + f (2 - 1)
-> letrec: if 2 = 0 then 0 else 2 + (fun n -> letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if n = 0 then 0 else n + f (n - 1)) (2 - 1)
-> prim:   if false then 0 else 2 + (fun n -> letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if n = 0 then 0 else n + f (n - 1)) (2 - 1)
-> if:     2 + (fun n -> letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if n = 0 then 0 else n + f (n - 1)) (2 - 1)
-> prim:   2 + (fun n -> letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if n = 0 then 0 else n + f (n - 1)) 1
-> app:    2 + (letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if 1 = 0 then 0 else 1 + f (1 - 1))
-> letrec: 2 + (if 1 = 0 then 0 else 1 + (fun n -> letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if n = 0 then 0 else n + f (n - 1)) (1 - 1))
-> prim:   2 + (if false then 0 else 1 + (fun n -> letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if n = 0 then 0 else n + f (n - 1)) (1 - 1))
-> if:     2 + (1 + (fun n -> letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if n = 0 then 0 else n + f (n - 1)) (1 - 1))
-> prim:   2 + (1 + (fun n -> letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if n = 0 then 0 else n + f (n - 1)) 0)
-> app:    2 + (1 + (letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if 0 = 0 then 0 else 0 + f (0 - 1)))
-> letrec: 2 + (1 + (if 0 = 0 then 0 else 0 + (fun n -> letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if n = 0 then 0 else n + f (n - 1)) (0 - 1)))
-> prim:   2 + (1 + (if true then 0 else 0 + (fun n -> letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in if n = 0 then 0 else n + f (n - 1)) (0 - 1)))
-> if:     2 + (1 + 0)
-> prim:   2 + 1
-> prim:   3
result: 3

@expect redex
-> instrec: (letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in fun n -> if n = 0 then 0 else n + f (n - 1)) 2
-> app:     letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in if n = 0 then 0 else n + f (n - 1)
-> inst:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in if 2 = 0 then 0 else n + f (n - 1)
-> prim:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in if false then 0 else n + f (n - 1)
-> if:      letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + f (n - 1)
-> inst:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + f (n - 1)
-> instrec: letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (fun n -> if n = 0 then 0 else n + f (n - 1)) (n - 1)
-> inst:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (fun n -> if n = 0 then 0 else n + f (n - 1)) (2 - 1)
-> prim:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (fun n -> if n = 0 then 0 else n + f (n - 1)) 1
-> app:     letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in if n = 0 then 0 else n + f (n - 1))
-> inst:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in if 1 = 0 then 0 else n + f (n - 1))
-> prim:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in if false then 0 else n + f (n - 1))
-> if:      letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in n + f (n - 1))
-> inst:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in 1 + f (n - 1))
-> instrec: letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in 1 + (fun n -> if n = 0 then 0 else n + f (n - 1)) (n - 1))
-> inst:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in 1 + (fun n -> if n = 0 then 0 else n + f (n - 1)) (1 - 1))
-> prim:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in 1 + (fun n -> if n = 0 then 0 else n + f (n - 1)) 0)
-> app:     letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in 1 + (let n = 0 in if n = 0 then 0 else n + f (n - 1)))
-> inst:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in 1 + (let n = 0 in if 0 = 0 then 0 else n + f (n - 1)))
-> prim:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in 1 + (let n = 0 in if true then 0 else n + f (n - 1)))
-> if:      letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in 1 + (let n = 0 in 0))
-> prim:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in 1)
-> prim:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 3
result: 3

@expect destruct
-> instrec-2: (letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in fun n -> if n = 0 then 0 else n + f (n - 1)) 2
-> app:       letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in if n = 0 then 0 else n + f (n - 1)
-> inst-1:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in if 2 = 0 then 0 else n + f (n - 1)
-> prim:      letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in if false then 0 else n + f (n - 1)
-> if:        letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + f (n - 1)
-> inst-1:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + f (2 - 1)
-> prim:      letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + f 1
-> instrec-1: letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (fun n -> if n = 0 then 0 else n + f (n - 1)) 1
-> app:       letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in if n = 0 then 0 else n + f (n - 1))
-> inst-1:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in if 1 = 0 then 0 else n + f (n - 1))
-> prim:      letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in if false then 0 else n + f (n - 1))
-> if:        letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in n + f (n - 1))
-> inst-1:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in n + f (1 - 1))
-> prim:      letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in n + f 0)
-> instrec-1: letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in n + (fun n -> if n = 0 then 0 else n + f (n - 1)) 0)
-> app:       letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in n + (let n = 0 in if n = 0 then 0 else n + f (n - 1)))
-> inst-1:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in n + (let n = 0 in if 0 = 0 then 0 else n + f (n - 1)))
-> prim:      letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in n + (let n = 0 in if true then 0 else n + f (n - 1)))
-> if:        letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in n + (let n = 0 in 0))
-> inst-1:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in 1 + (let n = 0 in 0))
-> prim:      letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in n + (let n = 1 in 1)
-> inst-1:    letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 2 + (let n = 1 in 1)
-> prim:      letrec f = fun n -> if n = 0 then 0 else n + f (n - 1) in let n = 2 in 3
result: 3
