-- A running loop is replaced at its second update point.
letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in loop 3
@update skip
@update loop <= fun n -> if n = 0 then 0 else 100 + loop (n - 1)

@expect construct
-> letrec:          (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) 3
-> app:             letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if 3 = 0 then 0 else (update; 1 + loop (3 - 1))
-> letrec:          if 3 = 0 then 0 else (update; 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (3 - 1))
-> prim:            if false then 0 else (update; 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (3 - 1))
-> if:              update; 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (3 - 1)
-> update-none:     (); 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (3 - 1)
-> seq:             1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (3 - 1)
-> prim:            1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) 2
-> app:             1 + (letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if 2 = 0 then 0 else (update; 1 + loop (2 - 1)))
-> letrec:          1 + (if 2 = 0 then 0 else (update; 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (2 - 1)))
-> prim:            1 + (if false then 0 else (update; 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (2 - 1)))
-> if:              1 + (update; 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (2 - 1))
-> update-rejected: 1 + ((); 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (2 - 1))
-> seq:             1 + (1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (2 - 1))
-> prim:            1 + (1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) 1)
-> app:             1 + (1 + (letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if 1 = 0 then 0 else (update; 1 + loop (1 - 1))))
-> letrec:          1 + (1 + (if 1 = 0 then 0 else (update; 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (1 - 1))))
-> prim:            1 + (1 + (if false then 0 else (update; 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (1 - 1))))
-> if:              1 + (1 + (update; 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (1 - 1)))
-> update-none:     1 + (1 + ((); 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (1 - 1)))
-> seq:             1 + (1 + (1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (1 - 1)))
-> prim:            1 + (1 + (1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) 0))
-> app:             1 + (1 + (1 + (letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if 0 = 0 then 0 else (update; 1 + loop (0 - 1)))))
-> letrec:          1 + (1 + (1 + (if 0 = 0 then 0 else (update; 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (0 - 1)))))
-> prim:            1 + (1 + (1 + (if true then 0 else (update; 1 + (fun n -> letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in if n = 0 then 0 else (update; 1 + loop (n - 1))) (0 - 1)))))
-> if:              1 + (1 + (1 + 0))
-> prim:            1 + (1 + 1)
-> prim:            1 + 2
-> prim:            3
result: 3

@expect redex
-> instrec:     letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in (fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1))) 3
-> app:         letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in if n = 0 then 0 else (update; 1 + loop (n - 1))
-> inst:        letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in if 3 = 0 then 0 else (update; 1 + loop (n - 1))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in if false then 0 else (update; 1 + loop (n - 1))
-> if:          letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in update; 1 + loop (n - 1)
-> update-none: letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in (); 1 + loop (n - 1)
-> seq:         letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + loop (n - 1)
-> instrec:     letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + (fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1))) (n - 1)
-> inst:        letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + (fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1))) (3 - 1)
-> prim:        letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + (fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1))) 2
-> app:         letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + (let n = 2 in if n = 0 then 0 else (update; 1 + loop (n - 1)))
-> inst:        letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + (let n = 2 in if 2 = 0 then 0 else (update; 1 + loop (n - 1)))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + (let n = 2 in if false then 0 else (update; 1 + loop (n - 1)))
-> if:          letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + (let n = 2 in update; 1 + loop (n - 1))
-> update:      letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in (); 1 + loop (n - 1))
-> seq:         letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + loop (n - 1))
-> instrec:     letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (fun n -> if n = 0 then 0 else 100 + loop (n - 1)) (n - 1))
-> inst:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (fun n -> if n = 0 then 0 else 100 + loop (n - 1)) (2 - 1))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (fun n -> if n = 0 then 0 else 100 + loop (n - 1)) 1)
-> app:         letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in if n = 0 then 0 else 100 + loop (n - 1)))
-> inst:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in if 1 = 0 then 0 else 100 + loop (n - 1)))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in if false then 0 else 100 + loop (n - 1)))
-> if:          letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + loop (n - 1)))
-> instrec:     letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + (fun n -> if n = 0 then 0 else 100 + loop (n - 1)) (n - 1)))
-> inst:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + (fun n -> if n = 0 then 0 else 100 + loop (n - 1)) (1 - 1)))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + (fun n -> if n = 0 then 0 else 100 + loop (n - 1)) 0))
-> app:         letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + (let n = 0 in if n = 0 then 0 else 100 + loop (n - 1))))
-> inst:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + (let n = 0 in if 0 = 0 then 0 else 100 + loop (n - 1))))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + (let n = 0 in if true then 0 else 100 + loop (n - 1))))
-> if:          letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + (let n = 0 in 0)))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 101)
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 102
result: 102

@expect destruct
-> instrec-1:   letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in (fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1))) 3
-> app:         letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in if n = 0 then 0 else (update; 1 + loop (n - 1))
-> inst-1:      letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in if 3 = 0 then 0 else (update; 1 + loop (n - 1))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in if false then 0 else (update; 1 + loop (n - 1))
-> if:          letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in update; 1 + loop (n - 1)
-> update-none: letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in (); 1 + loop (n - 1)
-> seq:         letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + loop (n - 1)
-> inst-1:      letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + loop (3 - 1)
-> prim:        letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + loop 2
-> instrec-1:   letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + (fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1))) 2
-> app:         letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + (let n = 2 in if n = 0 then 0 else (update; 1 + loop (n - 1)))
-> inst-1:      letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + (let n = 2 in if 2 = 0 then 0 else (update; 1 + loop (n - 1)))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + (let n = 2 in if false then 0 else (update; 1 + loop (n - 1)))
-> if:          letrec loop = fun n -> if n = 0 then 0 else (update; 1 + loop (n - 1)) in let n = 3 in 1 + (let n = 2 in update; 1 + loop (n - 1))
-> update:      letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in (); 1 + loop (n - 1))
-> seq:         letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + loop (n - 1))
-> inst-1:      letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + loop (2 - 1))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + loop 1)
-> instrec-1:   letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (fun n -> if n = 0 then 0 else 100 + loop (n - 1)) 1)
-> app:         letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in if n = 0 then 0 else 100 + loop (n - 1)))
-> inst-1:      letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in if 1 = 0 then 0 else 100 + loop (n - 1)))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in if false then 0 else 100 + loop (n - 1)))
-> if:          letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + loop (n - 1)))
-> inst-1:      letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + loop (1 - 1)))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + loop 0))
-> instrec-1:   letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + (fun n -> if n = 0 then 0 else 100 + loop (n - 1)) 0))
-> app:         letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + (let n = 0 in if n = 0 then 0 else 100 + loop (n - 1))))
-> inst-1:      letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + (let n = 0 in if 0 = 0 then 0 else 100 + loop (n - 1))))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + (let n = 0 in if true then 0 else 100 + loop (n - 1))))
-> if:          letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100 + (let n = 0 in 0)))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 1 + (let n = 1 in 100))
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 1 + (let n = 2 in 101)
-> prim:        letrec loop = fun n -> if n = 0 then 0 else 100 + loop (n - 1) in let n = 3 in 102
result: 102
