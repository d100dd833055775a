-- The functions of one letrec are unrolled together, or instantiated one at a time from one frame.
let rec f x = g x and g y = y in f 1

@expect construct
-> letrec: (fun x -> let rec f x = g x and g y = y in g x) 1
-> app: let rec f x = g x and g y = y in g 1
-> letrec: (fun y -> let rec f x = g x and g y = y in y) 1
-> app: let rec f x = g x and g y = y in 1
-> letrec: 1
result: 1

@expect redex
-> instrec: let rec f x = g x and g y = y in (fun x -> g x) 1
-> app: let rec f x = g x and g y = y in let x = 1 in g x
-> instrec: let rec f x = g x and g y = y in let x = 1 in (fun y -> y) x
-> inst: let rec f x = g x and g y = y in let x = 1 in (fun y -> y) 1
-> app: let rec f x = g x and g y = y in let x = 1 in let y = 1 in y
-> inst: let rec f x = g x and g y = y in let x = 1 in let y = 1 in 1
result: 1

@expect destruct
-> instrec-1: let rec f x = g x and g y = y in (fun x -> g x) 1
-> app: let rec f x = g x and g y = y in let x = 1 in g x
-> instrec-1: let rec f x = g x and g y = y in let x = 1 in (fun y -> y) x
-> app: let rec f x = g x and g y = y in let x = 1 in let y = x in y
result: 1
