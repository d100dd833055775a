let make = fun () -> let c = ref 0 in fun () -> c := !c + 1; !c in
let a = make () in let b = make () in
let x = a () in let y = a () in let z = b () in [x; y; z]

@expect
result: [1; 2; 1]
