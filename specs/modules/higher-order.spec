-- Destruct time looks M.f up at the call, as Erlang does for an external fun.
module M^1 = { f n = n + 1 }
(fun g -> update; g 1) M.f
@update module M^2 = { f n = n + 100 }

@expect construct
-> unver:  (fun g -> update; g 1) (fun n -> n + 1)
-> app:    update; (fun n -> n + 1) 1
-> update: (); (fun n -> n + 1) 1
-> seq:    (fun n -> n + 1) 1
-> app:    1 + 1
-> prim:   2
result: 2

@expect redex
-> unver:  (fun g -> update; g 1) (fun n -> n + 1)
-> app:    let g = fun n -> n + 1 in update; g 1
-> update: let g = fun n -> n + 1 in (); g 1
-> seq:    let g = fun n -> n + 1 in g 1
-> inst:   let g = fun n -> n + 1 in (fun n -> n + 1) 1
-> app:    let g = fun n -> n + 1 in let n = 1 in n + 1
-> inst:   let g = fun n -> n + 1 in let n = 1 in 1 + 1
-> prim:   let g = fun n -> n + 1 in let n = 1 in 2
result: 2

@expect destruct
-> app:    let g = M.f in update; g 1
-> update: let g = M.f in (); g 1
-> seq:    let g = M.f in g 1
-> inst-1: let g = M.f in M.f 1
-> unver:  let g = M.f in (fun n -> n + 100) 1
-> app:    let g = M.f in let n = 1 in n + 100
-> inst-1: let g = M.f in let n = 1 in 1 + 100
-> prim:   let g = M.f in let n = 1 in 101
result: 101
