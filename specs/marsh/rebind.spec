-- Sewell et al., Figure 5: y is rebound, z travels. (7, 3) at destruct time.
let y₁ : int = 6 in
mark M in
let x : Marsh (int * int) = (let z : int = 3 in marshal M (y₁, z)) in
let y₂ : int = 7 in
mark M' in
unmarshal M' x

@expect construct
-> let:       mark M in let x = (let z = 3 in marshal M (6, z)) in let y = 7 in mark M' in unmarshal M' x
-> let:       mark M in let x = marshal M (6, 3) in let y = 7 in mark M' in unmarshal M' x
-> marshal:   mark M in let x = marshalled {} (6, 3) in let y = 7 in mark M' in unmarshal M' x
-> let:       mark M in let y = 7 in mark M' in unmarshal M' (marshalled {} (6, 3))
-> let:       mark M in mark M' in unmarshal M' (marshalled {} (6, 3))
-> unmarshal: mark M in mark M' in (6, 3)
result: (6, 3)

@expect redex
-> inst:      let y = 6 in mark M in let x = (let z = 3 in marshal M (6, z)) in let y = 7 in mark M' in unmarshal M' x
-> inst:      let y = 6 in mark M in let x = (let z = 3 in marshal M (6, 3)) in let y = 7 in mark M' in unmarshal M' x
-> marshal:   let y = 6 in mark M in let x = (let z = 3 in marshalled {y : int} (let z = 3 in (6, 3))) in let y = 7 in mark M' in unmarshal M' x
-> inst:      let y = 6 in mark M in let x = (let z = 3 in marshalled {y : int} (let z = 3 in (6, 3))) in let y = 7 in mark M' in unmarshal M' (let z = 3 in marshalled {y : int} (let z = 3 in (6, 3)))
-> unmarshal: let y = 6 in mark M in let x = (let z = 3 in marshalled {y : int} (let z = 3 in (6, 3))) in let y = 7 in mark M' in let z = 3 in (6, 3)
result: (6, 3)

@expect destruct
-> marshal:   let y = 6 in mark M in let x = (let z = 3 in marshalled {y : int} (let z = 3 in (y, z))) in let y = 7 in mark M' in unmarshal M' x
-> inst-1:    let y = 6 in mark M in let x = (let z = 3 in marshalled {y : int} (let z = 3 in (y, z))) in let y = 7 in mark M' in unmarshal M' (let z = 3 in marshalled {y : int} (let z = 3 in (y, z)))
-> unmarshal: let y = 6 in mark M in let x = (let z = 3 in marshalled {y : int} (let z = 3 in (y, z))) in let y = 7 in mark M' in let z = 3 in (y, z)
result: (7, 3)
