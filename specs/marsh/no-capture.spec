-- A binding between the mark and the unmarshal is not a target.
let y = 1 in mark M in
let x = marshal M y in
let y = 2 in mark N in
let y = 3 in
(unmarshal N x, y)

@expect construct
-> let:       mark M in let x = marshal M 1 in let y = 2 in mark N in let y = 3 in (unmarshal N x, y)
-> marshal:   mark M in let x = marshalled {} 1 in let y = 2 in mark N in let y = 3 in (unmarshal N x, y)
-> let:       mark M in let y = 2 in mark N in let y = 3 in (unmarshal N (marshalled {} 1), y)
-> let:       mark M in mark N in let y = 3 in (unmarshal N (marshalled {} 1), y)
-> let:       mark M in mark N in (unmarshal N (marshalled {} 1), 3)
-> unmarshal: mark M in mark N in (1, 3)
result: (1, 3)

@expect redex
-> inst:      let y = 1 in mark M in let x = marshal M 1 in let y = 2 in mark N in let y = 3 in (unmarshal N x, y)
-> marshal:   let y = 1 in mark M in let x = marshalled {y : int} 1 in let y = 2 in mark N in let y = 3 in (unmarshal N x, y)
-> inst:      let y = 1 in mark M in let x = marshalled {y : int} 1 in let y = 2 in mark N in let y = 3 in (unmarshal N (marshalled {y : int} 1), y)
-> unmarshal: let y = 1 in mark M in let x = marshalled {y : int} 1 in let y = 2 in mark N in let y = 3 in (1, y)
-> inst:      let y = 1 in mark M in let x = marshalled {y : int} 1 in let y = 2 in mark N in let y = 3 in (1, 3)
result: (1, 3)

@expect destruct
-> marshal:   let y = 1 in mark M in let x = marshalled {y : int} y in let y = 2 in mark N in let y = 3 in (unmarshal N x, y)
-> inst-1:    let y = 1 in mark M in let x = marshalled {y : int} y in let y = 2 in mark N in let y = 3 in (unmarshal N (marshalled {y : int} y), y)
-> unmarshal: let y = 1 in mark M in let x = marshalled {y : int} y in let y = 2 in mark N in let y#1 = 3 in (y, y#1)
result: (2, 3)
