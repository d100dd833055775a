-- A field keeps the bindings around its record.
(let n = 1 in {a = n, b = true}).a

@expect construct
-> let:   {a = 1, b = true}.a
-> field: 1

@expect redex
-> inst:  (let n = 1 in {a = 1, b = true}).a
-> field: let n = 1 in 1

@expect destruct
-> field: let n = 1 in n
