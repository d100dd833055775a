-- The whole environment above the mark is recorded, used or not: ungrab-err3.
let x = (let unused = 0 in mark M in marshal M 1) in mark N in unmarshal N x

@expect construct
-> let:       let x = (mark M in marshal M 1) in mark N in unmarshal N x
-> marshal:   let x = (mark M in marshalled {} 1) in mark N in unmarshal N x
-> let:       mark N in unmarshal N (mark M in marshalled {} 1)
-> unmarshal: mark N in 1
result: 1

@expect redex
-> marshal: let x = (let unused = 0 in mark M in marshalled {unused : int} 1) in mark N in unmarshal N x
-> inst:    let x = (let unused = 0 in mark M in marshalled {unused : int} 1) in mark N in unmarshal N (let unused = 0 in mark M in marshalled {unused : int} 1)
error: ungrab-err3

@expect destruct
-> marshal: let x = (let unused = 0 in mark M in marshalled {unused : int} 1) in mark N in unmarshal N x
-> inst-1:  let x = (let unused = 0 in mark M in marshalled {unused : int} 1) in mark N in unmarshal N (let unused = 0 in mark M in marshalled {unused : int} 1)
error: ungrab-err3
