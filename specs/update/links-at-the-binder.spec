-- Free names are linked at the binder, not at the update point.
let a = 1 in let x = 2 in let a = 3 in update; x + 0
@update x <= a * 100

@expect construct
-> let:             let x = 2 in let a = 3 in update; x + 0
-> let:             let a = 3 in update; 2 + 0
-> let:             update; 2 + 0
-> update-rejected: (); 2 + 0
-> seq:             2 + 0
-> prim:            2
result: 2

@expect redex
-> update: let a = 1 in let x = a * 100 in let a = 3 in (); x + 0
-> inst:   let a = 1 in let x = 1 * 100 in let a = 3 in (); x + 0
-> prim:   let a = 1 in let x = 100 in let a = 3 in (); x + 0
-> seq:    let a = 1 in let x = 100 in let a = 3 in x + 0
-> inst:   let a = 1 in let x = 100 in let a = 3 in 100 + 0
-> prim:   let a = 1 in let x = 100 in let a = 3 in 100
result: 100

@expect destruct
-> update: let a = 1 in let x = a * 100 in let a = 3 in (); x + 0
-> inst-1: let a = 1 in let x = 1 * 100 in let a = 3 in (); x + 0
-> prim:   let a = 1 in let x = 100 in let a = 3 in (); x + 0
-> seq:    let a = 1 in let x = 100 in let a = 3 in x + 0
-> inst-1: let a = 1 in let x = 100 in let a = 3 in 100 + 0
-> prim:   let a = 1 in let x = 100 in let a = 3 in 100
result: 100
