-- One function of a letrec is updated. The other stays, and calls the new one.
let rec f x = g x and g y = y in update; f 1
@update g <= fun y -> y + 1

@expect construct
-> letrec: update; (fun x -> let rec f x = g x and g y = y in g x) 1
-> update-rejected: (); (fun x -> let rec f x = g x and g y = y in g x) 1
-> seq: (fun x -> let rec f x = g x and g y = y in g x) 1
-> app: let rec f x = g x and g y = y in g 1
-> letrec: (fun y -> let rec f x = g x and g y = y in y) 1
-> app: let rec f x = g x and g y = y in 1
-> letrec: 1
result: 1

@expect redex
-> update: let rec f x = g x and g = fun y -> y + 1 in (); f 1
-> seq: let rec f x = g x and g = fun y -> y + 1 in f 1
-> instrec: let rec f x = g x and g = fun y -> y + 1 in (fun x -> g x) 1
-> app: let rec f x = g x and g = fun y -> y + 1 in let x = 1 in g x
-> instrec: let rec f x = g x and g = fun y -> y + 1 in let x = 1 in (fun y -> y + 1) x
-> inst: let rec f x = g x and g = fun y -> y + 1 in let x = 1 in (fun y -> y + 1) 1
-> app: let rec f x = g x and g = fun y -> y + 1 in let x = 1 in let y = 1 in y + 1
-> inst: let rec f x = g x and g = fun y -> y + 1 in let x = 1 in let y = 1 in 1 + 1
-> prim: let rec f x = g x and g = fun y -> y + 1 in let x = 1 in let y = 1 in 2
result: 2

@expect destruct
-> update: let rec f x = g x and g = fun y -> y + 1 in (); f 1
-> seq: let rec f x = g x and g = fun y -> y + 1 in f 1
-> instrec-1: let rec f x = g x and g = fun y -> y + 1 in (fun x -> g x) 1
-> app: let rec f x = g x and g = fun y -> y + 1 in let x = 1 in g x
-> instrec-1: let rec f x = g x and g = fun y -> y + 1 in let x = 1 in (fun y -> y + 1) x
-> app: let rec f x = g x and g = fun y -> y + 1 in let x = 1 in let y = x in y + 1
-> inst-1: let rec f x = g x and g = fun y -> y + 1 in let x = 1 in let y = x in x + 1
-> inst-1: let rec f x = g x and g = fun y -> y + 1 in let x = 1 in let y = x in 1 + 1
-> prim: let rec f x = g x and g = fun y -> y + 1 in let x = 1 in let y = x in 2
result: 2
