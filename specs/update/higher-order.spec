-- Sewell et al., section 6.2: only destruct time gives ((4, 3), (5, 6)).
let f = λy. (π2 y, π1 y) in
let w = λg. let _ = update in g (5, 6) in
let y = f (3, 4) in
let z = w f in
(y, z)
@update f ⇐ λp. p

@expect construct
-> let:             let w = fun g -> let _ = update in g (5, 6) in let y = (fun y -> (snd y, fst y)) (3, 4) in let z = w (fun y -> (snd y, fst y)) in (y, z)
-> let:             let y = (fun y -> (snd y, fst y)) (3, 4) in let z = (fun g -> let _ = update in g (5, 6)) (fun y -> (snd y, fst y)) in (y, z)
-> app:             let y = (snd (3, 4), fst (3, 4)) in let z = (fun g -> let _ = update in g (5, 6)) (fun y -> (snd y, fst y)) in (y, z)
-> proj:            let y = (4, fst (3, 4)) in let z = (fun g -> let _ = update in g (5, 6)) (fun y -> (snd y, fst y)) in (y, z)
-> proj:            let y = (4, 3) in let z = (fun g -> let _ = update in g (5, 6)) (fun y -> (snd y, fst y)) in (y, z)
-> let:             let z = (fun g -> let _ = update in g (5, 6)) (fun y -> (snd y, fst y)) in ((4, 3), z)
-> app:             let z = (let _ = update in (fun y -> (snd y, fst y)) (5, 6)) in ((4, 3), z)
-> update-rejected: let z = (let _ = () in (fun y -> (snd y, fst y)) (5, 6)) in ((4, 3), z)
-> let:             let z = (fun y -> (snd y, fst y)) (5, 6) in ((4, 3), z)
-> app:             let z = (snd (5, 6), fst (5, 6)) in ((4, 3), z)
-> proj:            let z = (6, fst (5, 6)) in ((4, 3), z)
-> proj:            let z = (6, 5) in ((4, 3), z)
-> let:             ((4, 3), (6, 5))
result: ((4, 3), (6, 5))

@expect redex
-> inst:   let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (fun y -> (snd y, fst y)) (3, 4) in let z = w f in (y, z)
-> app:    let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (snd y, fst y)) in let z = w f in (y, z)
-> inst:   let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (snd (3, 4), fst y)) in let z = w f in (y, z)
-> proj:   let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, fst y)) in let z = w f in (y, z)
-> inst:   let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, fst (3, 4))) in let z = w f in (y, z)
-> proj:   let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = w f in (y, z)
-> inst:   let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (fun g -> let _ = update in g (5, 6)) f in (y, z)
-> inst:   let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (fun g -> let _ = update in g (5, 6)) (fun y -> (snd y, fst y)) in (y, z)
-> app:    let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = fun y -> (snd y, fst y) in let _ = update in g (5, 6)) in (y, z)
-> update: let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = fun y -> (snd y, fst y) in let _ = () in g (5, 6)) in (y, z)
-> inst:   let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = fun y -> (snd y, fst y) in let _ = () in (fun y -> (snd y, fst y)) (5, 6)) in (y, z)
-> app:    let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = fun y -> (snd y, fst y) in let _ = () in let y = (5, 6) in (snd y, fst y)) in (y, z)
-> inst:   let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = fun y -> (snd y, fst y) in let _ = () in let y = (5, 6) in (snd (5, 6), fst y)) in (y, z)
-> proj:   let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = fun y -> (snd y, fst y) in let _ = () in let y = (5, 6) in (6, fst y)) in (y, z)
-> inst:   let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = fun y -> (snd y, fst y) in let _ = () in let y = (5, 6) in (6, fst (5, 6))) in (y, z)
-> proj:   let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = fun y -> (snd y, fst y) in let _ = () in let y = (5, 6) in (6, 5)) in (y, z)
-> inst:   let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = fun y -> (snd y, fst y) in let _ = () in let y = (5, 6) in (6, 5)) in (let y = (3, 4) in (4, 3), z)
-> inst:   let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = fun y -> (snd y, fst y) in let _ = () in let y = (5, 6) in (6, 5)) in (let y = (3, 4) in (4, 3), let g = fun y -> (snd y, fst y) in let _ = () in let y = (5, 6) in (6, 5))
result: ((4, 3), (6, 5))

@expect destruct
-> inst-1: let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (fun y -> (snd y, fst y)) (3, 4) in let z = w f in (y, z)
-> app:    let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (snd y, fst y)) in let z = w f in (y, z)
-> inst-1: let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (snd (3, 4), fst y)) in let z = w f in (y, z)
-> proj:   let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, fst y)) in let z = w f in (y, z)
-> inst-1: let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, fst (3, 4))) in let z = w f in (y, z)
-> proj:   let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = w f in (y, z)
-> inst-1: let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (fun g -> let _ = update in g (5, 6)) f in (y, z)
-> app:    let f = fun y -> (snd y, fst y) in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = f in let _ = update in g (5, 6)) in (y, z)
-> update: let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = f in let _ = () in g (5, 6)) in (y, z)
-> inst-1: let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = f in let _ = () in f (5, 6)) in (y, z)
-> inst-1: let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = f in let _ = () in (fun p -> p) (5, 6)) in (y, z)
-> app:    let f = fun p -> p in let w = fun g -> let _ = update in g (5, 6) in let y = (let y = (3, 4) in (4, 3)) in let z = (let g = f in let _ = () in let p = (5, 6) in p) in (y, z)
result: ((4, 3), (5, 6))
