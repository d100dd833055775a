-- The mark in a function value surrounds its body when it is applied.
let y = 1 in
let pack = (mark M in let k = 4 in fun () -> marshal M (y, k)) in
let x = pack () in
let y = 2 in mark N in unmarshal N x

@expect construct
-> let:       let pack = (mark M in let k = 4 in fun _ -> marshal M (1, k)) in let x = pack () in let y = 2 in mark N in unmarshal N x
-> let:       let pack = (mark M in fun _ -> marshal M (1, 4)) in let x = pack () in let y = 2 in mark N in unmarshal N x
-> let:       let x = (mark M in fun _ -> marshal M (1, 4)) () in let y = 2 in mark N in unmarshal N x
-> app:       let x = (mark M in marshal M (1, 4)) in let y = 2 in mark N in unmarshal N x
-> marshal:   let x = (mark M in marshalled {} (1, 4)) in let y = 2 in mark N in unmarshal N x
-> let:       let y = 2 in mark N in unmarshal N (mark M in marshalled {} (1, 4))
-> let:       mark N in unmarshal N (mark M in marshalled {} (1, 4))
-> unmarshal: mark N in (1, 4)
result: (1, 4)

@expect redex
-> inst:      let y = 1 in let pack = (mark M in let k = 4 in fun _ -> marshal M (y, k)) in let x = (mark M in let k = 4 in fun _ -> marshal M (y, k)) () in let y = 2 in mark N in unmarshal N x
-> app:       let y = 1 in let pack = (mark M in let k = 4 in fun _ -> marshal M (y, k)) in let x = (mark M in let k = 4 in let _ = () in marshal M (y, k)) in let y = 2 in mark N in unmarshal N x
-> inst:      let y = 1 in let pack = (mark M in let k = 4 in fun _ -> marshal M (y, k)) in let x = (mark M in let k = 4 in let _ = () in marshal M (1, k)) in let y = 2 in mark N in unmarshal N x
-> inst:      let y = 1 in let pack = (mark M in let k = 4 in fun _ -> marshal M (y, k)) in let x = (mark M in let k = 4 in let _ = () in marshal M (1, 4)) in let y = 2 in mark N in unmarshal N x
-> marshal:   let y = 1 in let pack = (mark M in let k = 4 in fun _ -> marshal M (y, k)) in let x = (mark M in let k = 4 in let _ = () in marshalled {y : int, pack : unit -> Marsh (int * int)} (let k = 4 in let _ = () in (1, 4))) in let y = 2 in mark N in unmarshal N x
-> inst:      let y = 1 in let pack = (mark M in let k = 4 in fun _ -> marshal M (y, k)) in let x = (mark M in let k = 4 in let _ = () in marshalled {y : int, pack : unit -> Marsh (int * int)} (let k = 4 in let _ = () in (1, 4))) in let y = 2 in mark N in unmarshal N (mark M in let k = 4 in let _ = () in marshalled {y : int, pack : unit -> Marsh (int * int)} (let k = 4 in let _ = () in (1, 4)))
-> unmarshal: let y = 1 in let pack = (mark M in let k = 4 in fun _ -> marshal M (y, k)) in let x = (mark M in let k = 4 in let _ = () in marshalled {y : int, pack : unit -> Marsh (int * int)} (let k = 4 in let _ = () in (1, 4))) in let y = 2 in mark N in let k = 4 in let _ = () in (1, 4)
result: (1, 4)

@expect destruct
-> inst-1:    let y = 1 in let pack = (mark M in let k = 4 in fun _ -> marshal M (y, k)) in let x = (mark M in let k = 4 in fun _ -> marshal M (y, k)) () in let y = 2 in mark N in unmarshal N x
-> app:       let y = 1 in let pack = (mark M in let k = 4 in fun _ -> marshal M (y, k)) in let x = (mark M in let k = 4 in let _ = () in marshal M (y, k)) in let y = 2 in mark N in unmarshal N x
-> marshal:   let y = 1 in let pack = (mark M in let k = 4 in fun _ -> marshal M (y, k)) in let x = (mark M in let k = 4 in let _ = () in marshalled {y : int, pack : unit -> Marsh (int * int)} (let k = 4 in let _ = () in (y, k))) in let y = 2 in mark N in unmarshal N x
-> inst-1:    let y = 1 in let pack = (mark M in let k = 4 in fun _ -> marshal M (y, k)) in let x = (mark M in let k = 4 in let _ = () in marshalled {y : int, pack : unit -> Marsh (int * int)} (let k = 4 in let _ = () in (y, k))) in let y = 2 in mark N in unmarshal N (mark M in let k = 4 in let _ = () in marshalled {y : int, pack : unit -> Marsh (int * int)} (let k = 4 in let _ = () in (y, k)))
-> unmarshal: let y = 1 in let pack = (mark M in let k = 4 in fun _ -> marshal M (y, k)) in let x = (mark M in let k = 4 in let _ = () in marshalled {y : int, pack : unit -> Marsh (int * int)} (let k = 4 in let _ = () in (y, k))) in let y = 2 in mark N in let k = 4 in let _ = () in (y, k)
result: (2, 4)
