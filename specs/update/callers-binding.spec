-- The nearest x in the reduction context is the caller's.
let x = 1 in let poll = fun () -> update in let x = 2 in poll (); x + 0
@update x <= 7

@expect construct
-> let:             let poll = fun _ -> update in let x = 2 in poll (); x + 0
-> let:             let x = 2 in (fun _ -> update) (); x + 0
-> let:             (fun _ -> update) (); 2 + 0
-> app:             update; 2 + 0
-> update-rejected: (); 2 + 0
-> seq:             2 + 0
-> prim:            2
result: 2

@expect redex
-> inst:   let x = 1 in let poll = fun _ -> update in let x = 2 in (fun _ -> update) (); x + 0
-> app:    let x = 1 in let poll = fun _ -> update in let x = 2 in (let _ = () in update); x + 0
-> update: let x = 1 in let poll = fun _ -> update in let x = 7 in (let _ = () in ()); x + 0
-> seq:    let x = 1 in let poll = fun _ -> update in let x = 7 in x + 0
-> inst:   let x = 1 in let poll = fun _ -> update in let x = 7 in 7 + 0
-> prim:   let x = 1 in let poll = fun _ -> update in let x = 7 in 7
result: 7

@expect destruct
-> inst-1: let x = 1 in let poll = fun _ -> update in let x = 2 in (fun _ -> update) (); x + 0
-> app:    let x = 1 in let poll = fun _ -> update in let x = 2 in (let _ = () in update); x + 0
-> update: let x = 1 in let poll = fun _ -> update in let x = 7 in (let _ = () in ()); x + 0
-> seq:    let x = 1 in let poll = fun _ -> update in let x = 7 in x + 0
-> inst-1: let x = 1 in let poll = fun _ -> update in let x = 7 in 7 + 0
-> prim:   let x = 1 in let poll = fun _ -> update in let x = 7 in 7
result: 7
