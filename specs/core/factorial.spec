-- Integers are exact.
let rec fact n = if n = 0 then 1 else n * fact (n - 1) in fact 2 * 9223372036854775807 * 3

@expect construct
-> letrec: (fun n -> letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if n = 0 then 1 else n * fact (n - 1)) 2 * 9223372036854775807 * 3
-> app:    (letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if 2 = 0 then 1 else 2 * fact (2 - 1)) * 9223372036854775807 * 3
-> letrec: (if 2 = 0 then 1 else 2 * (fun n -> letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if n = 0 then 1 else n * fact (n - 1)) (2 - 1)) * 9223372036854775807 * 3
-> prim:   (if false then 1 else 2 * (fun n -> letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if n = 0 then 1 else n * fact (n - 1)) (2 - 1)) * 9223372036854775807 * 3
-> if:     2 * (fun n -> letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if n = 0 then 1 else n * fact (n - 1)) (2 - 1) * 9223372036854775807 * 3
-> prim:   2 * (fun n -> letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if n = 0 then 1 else n * fact (n - 1)) 1 * 9223372036854775807 * 3
-> app:    2 * (letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if 1 = 0 then 1 else 1 * fact (1 - 1)) * 9223372036854775807 * 3
-> letrec: 2 * (if 1 = 0 then 1 else 1 * (fun n -> letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if n = 0 then 1 else n * fact (n - 1)) (1 - 1)) * 9223372036854775807 * 3
-> prim:   2 * (if false then 1 else 1 * (fun n -> letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if n = 0 then 1 else n * fact (n - 1)) (1 - 1)) * 9223372036854775807 * 3
-> if:     2 * (1 * (fun n -> letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if n = 0 then 1 else n * fact (n - 1)) (1 - 1)) * 9223372036854775807 * 3
-> prim:   2 * (1 * (fun n -> letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if n = 0 then 1 else n * fact (n - 1)) 0) * 9223372036854775807 * 3
-> app:    2 * (1 * (letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if 0 = 0 then 1 else 0 * fact (0 - 1))) * 9223372036854775807 * 3
-> letrec: 2 * (1 * (if 0 = 0 then 1 else 0 * (fun n -> letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if n = 0 then 1 else n * fact (n - 1)) (0 - 1))) * 9223372036854775807 * 3
-> prim:   2 * (1 * (if true then 1 else 0 * (fun n -> letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in if n = 0 then 1 else n * fact (n - 1)) (0 - 1))) * 9223372036854775807 * 3
-> if:     2 * (1 * 1) * 9223372036854775807 * 3
-> prim:   2 * 1 * 9223372036854775807 * 3
-> prim:   2 * 9223372036854775807 * 3
-> prim:   18446744073709551614 * 3
-> prim:   55340232221128654842
result: 55340232221128654842

@expect redex
-> instrec: letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (fun n -> if n = 0 then 1 else n * fact (n - 1)) 2 * 9223372036854775807 * 3
-> app:     letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in if n = 0 then 1 else n * fact (n - 1)) * 9223372036854775807 * 3
-> inst:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in if 2 = 0 then 1 else n * fact (n - 1)) * 9223372036854775807 * 3
-> prim:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in if false then 1 else n * fact (n - 1)) * 9223372036854775807 * 3
-> if:      letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * fact (n - 1)) * 9223372036854775807 * 3
-> inst:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * fact (n - 1)) * 9223372036854775807 * 3
-> instrec: letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (fun n -> if n = 0 then 1 else n * fact (n - 1)) (n - 1)) * 9223372036854775807 * 3
-> inst:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (fun n -> if n = 0 then 1 else n * fact (n - 1)) (2 - 1)) * 9223372036854775807 * 3
-> prim:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (fun n -> if n = 0 then 1 else n * fact (n - 1)) 1) * 9223372036854775807 * 3
-> app:     letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in if n = 0 then 1 else n * fact (n - 1))) * 9223372036854775807 * 3
-> inst:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in if 1 = 0 then 1 else n * fact (n - 1))) * 9223372036854775807 * 3
-> prim:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in if false then 1 else n * fact (n - 1))) * 9223372036854775807 * 3
-> if:      letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in n * fact (n - 1))) * 9223372036854775807 * 3
-> inst:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in 1 * fact (n - 1))) * 9223372036854775807 * 3
-> instrec: letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in 1 * (fun n -> if n = 0 then 1 else n * fact (n - 1)) (n - 1))) * 9223372036854775807 * 3
-> inst:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in 1 * (fun n -> if n = 0 then 1 else n * fact (n - 1)) (1 - 1))) * 9223372036854775807 * 3
-> prim:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in 1 * (fun n -> if n = 0 then 1 else n * fact (n - 1)) 0)) * 9223372036854775807 * 3
-> app:     letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in 1 * (let n = 0 in if n = 0 then 1 else n * fact (n - 1)))) * 9223372036854775807 * 3
-> inst:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in 1 * (let n = 0 in if 0 = 0 then 1 else n * fact (n - 1)))) * 9223372036854775807 * 3
-> prim:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in 1 * (let n = 0 in if true then 1 else n * fact (n - 1)))) * 9223372036854775807 * 3
-> if:      letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in 1 * (let n = 0 in 1))) * 9223372036854775807 * 3
-> prim:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in 1)) * 9223372036854775807 * 3
-> prim:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2) * 9223372036854775807 * 3
-> prim:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in 18446744073709551614 * 3
-> prim:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in 55340232221128654842
result: 55340232221128654842

@expect destruct
-> instrec-1: letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (fun n -> if n = 0 then 1 else n * fact (n - 1)) 2 * 9223372036854775807 * 3
-> app:       letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in if n = 0 then 1 else n * fact (n - 1)) * 9223372036854775807 * 3
-> inst-1:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in if 2 = 0 then 1 else n * fact (n - 1)) * 9223372036854775807 * 3
-> prim:      letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in if false then 1 else n * fact (n - 1)) * 9223372036854775807 * 3
-> if:        letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * fact (n - 1)) * 9223372036854775807 * 3
-> inst-1:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * fact (2 - 1)) * 9223372036854775807 * 3
-> prim:      letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * fact 1) * 9223372036854775807 * 3
-> instrec-1: letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (fun n -> if n = 0 then 1 else n * fact (n - 1)) 1) * 9223372036854775807 * 3
-> app:       letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in if n = 0 then 1 else n * fact (n - 1))) * 9223372036854775807 * 3
-> inst-1:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in if 1 = 0 then 1 else n * fact (n - 1))) * 9223372036854775807 * 3
-> prim:      letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in if false then 1 else n * fact (n - 1))) * 9223372036854775807 * 3
-> if:        letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in n * fact (n - 1))) * 9223372036854775807 * 3
-> inst-1:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in n * fact (1 - 1))) * 9223372036854775807 * 3
-> prim:      letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in n * fact 0)) * 9223372036854775807 * 3
-> instrec-1: letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in n * (fun n -> if n = 0 then 1 else n * fact (n - 1)) 0)) * 9223372036854775807 * 3
-> app:       letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in n * (let n = 0 in if n = 0 then 1 else n * fact (n - 1)))) * 9223372036854775807 * 3
-> inst-1:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in n * (let n = 0 in if 0 = 0 then 1 else n * fact (n - 1)))) * 9223372036854775807 * 3
-> prim:      letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in n * (let n = 0 in if true then 1 else n * fact (n - 1)))) * 9223372036854775807 * 3
-> if:        letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in n * (let n = 0 in 1))) * 9223372036854775807 * 3
-> inst-1:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in 1 * (let n = 0 in 1))) * 9223372036854775807 * 3
-> prim:      letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in n * (let n = 1 in 1)) * 9223372036854775807 * 3
-> inst-1:    letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2 * (let n = 1 in 1)) * 9223372036854775807 * 3
-> prim:      letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in (let n = 2 in 2) * 9223372036854775807 * 3
-> prim:      letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in 18446744073709551614 * 3
-> prim:      letrec fact = fun n -> if n = 0 then 1 else n * fact (n - 1) in 55340232221128654842
result: 55340232221128654842
