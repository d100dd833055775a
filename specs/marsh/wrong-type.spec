-- The nearest y has another type: ungrab-err3, although an outer y would fit.
let y = 1 in mark M in
let x = marshal M y in
let y = (1, 2) in mark N in unmarshal N x

@expect construct
-> let:       mark M in let x = marshal M 1 in let y = (1, 2) in mark N in unmarshal N x
-> marshal:   mark M in let x = marshalled {} 1 in let y = (1, 2) in mark N in unmarshal N x
-> let:       mark M in let y = (1, 2) in mark N in unmarshal N (marshalled {} 1)
-> let:       mark M in mark N in unmarshal N (marshalled {} 1)
-> unmarshal: mark M in mark N in 1
result: 1

@expect redex
-> inst:    let y = 1 in mark M in let x = marshal M 1 in let y = (1, 2) in mark N in unmarshal N x
-> marshal: let y = 1 in mark M in let x = marshalled {y : int} 1 in let y = (1, 2) in mark N in unmarshal N x
-> inst:    let y = 1 in mark M in let x = marshalled {y : int} 1 in let y = (1, 2) in mark N in unmarshal N (marshalled {y : int} 1)
error: ungrab-err3

@expect destruct
-> marshal: let y = 1 in mark M in let x = marshalled {y : int} y in let y = (1, 2) in mark N in unmarshal N x
-> inst-1:  let y = 1 in mark M in let x = marshalled {y : int} y in let y = (1, 2) in mark N in unmarshal N (marshalled {y : int} y)
error: ungrab-err3
