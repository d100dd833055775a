-- Figure 5 with the first y inside the mark: (6, 3).
mark M in
let y = 6 in
let x = (let z = 3 in marshal M (y, z)) in
let y = 7 in
mark N in
unmarshal N x

@expect construct
-> let:       mark M in let x = (let z = 3 in marshal M (6, z)) in let y = 7 in mark N in unmarshal N x
-> let:       mark M in let x = marshal M (6, 3) in let y = 7 in mark N in unmarshal N x
-> marshal:   mark M in let x = marshalled {} (6, 3) in let y = 7 in mark N in unmarshal N x
-> let:       mark M in let y = 7 in mark N in unmarshal N (marshalled {} (6, 3))
-> let:       mark M in mark N in unmarshal N (marshalled {} (6, 3))
-> unmarshal: mark M in mark N in (6, 3)
result: (6, 3)

@expect redex
-> inst:      mark M in let y = 6 in let x = (let z = 3 in marshal M (6, z)) in let y = 7 in mark N in unmarshal N x
-> inst:      mark M in let y = 6 in let x = (let z = 3 in marshal M (6, 3)) in let y = 7 in mark N in unmarshal N x
-> marshal:   mark M in let y = 6 in let x = (let z = 3 in marshalled {} (let y = 6 in let z = 3 in (6, 3))) in let y = 7 in mark N in unmarshal N x
-> inst:      mark M in let y = 6 in let x = (let z = 3 in marshalled {} (let y = 6 in let z = 3 in (6, 3))) in let y = 7 in mark N in unmarshal N (let z = 3 in marshalled {} (let y = 6 in let z = 3 in (6, 3)))
-> unmarshal: mark M in let y = 6 in let x = (let z = 3 in marshalled {} (let y = 6 in let z = 3 in (6, 3))) in let y = 7 in mark N in let y = 6 in let z = 3 in (6, 3)
result: (6, 3)

@expect destruct
-> marshal:   mark M in let y = 6 in let x = (let z = 3 in marshalled {} (let y = 6 in let z = 3 in (y, z))) in let y = 7 in mark N in unmarshal N x
-> inst-1:    mark M in let y = 6 in let x = (let z = 3 in marshalled {} (let y = 6 in let z = 3 in (y, z))) in let y = 7 in mark N in unmarshal N (let z = 3 in marshalled {} (let y = 6 in let z = 3 in (y, z)))
-> unmarshal: mark M in let y = 6 in let x = (let z = 3 in marshalled {} (let y = 6 in let z = 3 in (y, z))) in let y = 7 in mark N in let y = 6 in let z = 3 in (y, z)
result: (6, 3)
