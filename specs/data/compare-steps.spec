-- A comparison of data instantiates its operands, and only looks through the names inside them.
let a = 1 in let l = [a] in l = [1]

@expect construct
-> let: let l = [1] in l = [1]
-> let: [1] = [1]
-> compare: true
result: true

@expect redex
-> inst: let a = 1 in let l = [1] in l = [1]
-> inst: let a = 1 in let l = [1] in [1] = [1]
-> compare: let a = 1 in let l = [1] in true
result: true

@expect destruct
-> inst-1: let a = 1 in let l = [a] in [a] = [1]
-> compare: let a = 1 in let l = [a] in true
result: true
