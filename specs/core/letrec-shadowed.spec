-- The parameter hides the function.
letrec f = fun f -> f + 1 in f 1

@expect construct
-> letrec: (fun f -> letrec f#1 = fun f -> f + 1 in f + 1) 1
-> app:    letrec f = fun f -> f + 1 in 1 + 1
-> letrec: 1 + 1
-> prim:   2
result: 2

@expect redex
-> instrec: letrec f = fun f -> f + 1 in (fun f -> f + 1) 1
-> app:     letrec f = fun f -> f + 1 in let f = 1 in f + 1
-> inst:    letrec f = fun f -> f + 1 in let f = 1 in 1 + 1
-> prim:    letrec f = fun f -> f + 1 in let f = 1 in 2
result: 2

@expect destruct
-> instrec-1: letrec f = fun f -> f + 1 in (fun f -> f + 1) 1
-> app:       letrec f = fun f -> f + 1 in let f = 1 in f + 1
-> inst-1:    letrec f = fun f -> f + 1 in let f = 1 in 1 + 1
-> prim:      letrec f = fun f -> f + 1 in let f = 1 in 2
result: 2
