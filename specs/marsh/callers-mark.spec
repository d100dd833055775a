-- Marks are found in the reduction context, not in the text.
let y = 1 in
let pack = fun (v : int) -> marshal M (y, v) in
let x = (mark M in pack 5) in
let y = 2 in mark N in unmarshal N x

@expect construct
-> let:       let pack = fun v -> marshal M (1, v) in let x = (mark M in pack 5) in let y = 2 in mark N in unmarshal N x
-> let:       let x = (mark M in (fun v -> marshal M (1, v)) 5) in let y = 2 in mark N in unmarshal N x
-> app:       let x = (mark M in marshal M (1, 5)) in let y = 2 in mark N in unmarshal N x
-> marshal:   let x = (mark M in marshalled {} (1, 5)) in let y = 2 in mark N in unmarshal N x
-> let:       let y = 2 in mark N in unmarshal N (mark M in marshalled {} (1, 5))
-> let:       mark N in unmarshal N (mark M in marshalled {} (1, 5))
-> unmarshal: mark N in (1, 5)
result: (1, 5)

@expect redex
-> inst:      let y = 1 in let pack = fun v -> marshal M (y, v) in let x = (mark M in (fun v -> marshal M (y, v)) 5) in let y = 2 in mark N in unmarshal N x
-> app:       let y = 1 in let pack = fun v -> marshal M (y, v) in let x = (mark M in let v = 5 in marshal M (y, v)) in let y = 2 in mark N in unmarshal N x
-> inst:      let y = 1 in let pack = fun v -> marshal M (y, v) in let x = (mark M in let v = 5 in marshal M (1, v)) in let y = 2 in mark N in unmarshal N x
-> inst:      let y = 1 in let pack = fun v -> marshal M (y, v) in let x = (mark M in let v = 5 in marshal M (1, 5)) in let y = 2 in mark N in unmarshal N x
-> marshal:   let y = 1 in let pack = fun v -> marshal M (y, v) in let x = (mark M in let v = 5 in marshalled {y : int, pack : int -> Marsh (int * int)} (let v = 5 in (1, 5))) in let y = 2 in mark N in unmarshal N x
-> inst:      let y = 1 in let pack = fun v -> marshal M (y, v) in let x = (mark M in let v = 5 in marshalled {y : int, pack : int -> Marsh (int * int)} (let v = 5 in (1, 5))) in let y = 2 in mark N in unmarshal N (mark M in let v = 5 in marshalled {y : int, pack : int -> Marsh (int * int)} (let v = 5 in (1, 5)))
-> unmarshal: let y = 1 in let pack = fun v -> marshal M (y, v) in let x = (mark M in let v = 5 in marshalled {y : int, pack : int -> Marsh (int * int)} (let v = 5 in (1, 5))) in let y = 2 in mark N in let v = 5 in (1, 5)
result: (1, 5)

@expect destruct
-> inst-1:    let y = 1 in let pack = fun v -> marshal M (y, v) in let x = (mark M in (fun v -> marshal M (y, v)) 5) in let y = 2 in mark N in unmarshal N x
-> app:       let y = 1 in let pack = fun v -> marshal M (y, v) in let x = (mark M in let v = 5 in marshal M (y, v)) in let y = 2 in mark N in unmarshal N x
-> marshal:   let y = 1 in let pack = fun v -> marshal M (y, v) in let x = (mark M in let v = 5 in marshalled {y : int, pack : int -> Marsh (int * int)} (let v = 5 in (y, v))) in let y = 2 in mark N in unmarshal N x
-> inst-1:    let y = 1 in let pack = fun v -> marshal M (y, v) in let x = (mark M in let v = 5 in marshalled {y : int, pack : int -> Marsh (int * int)} (let v = 5 in (y, v))) in let y = 2 in mark N in unmarshal N (mark M in let v = 5 in marshalled {y : int, pack : int -> Marsh (int * int)} (let v = 5 in (y, v)))
-> unmarshal: let y = 1 in let pack = fun v -> marshal M (y, v) in let x = (mark M in let v = 5 in marshalled {y : int, pack : int -> Marsh (int * int)} (let v = 5 in (y, v))) in let y = 2 in mark N in let v = 5 in (y, v)
result: (2, 5)
