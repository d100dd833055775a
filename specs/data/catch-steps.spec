-- An exception takes along the bindings whose scope it leaves.
exception E of int in
try 1 + (let k = 4 in raise (E k)) with E n -> n

@expect construct
-> let:   try 1 + raise (E 4) with E n -> n
-> catch: match E 4 with E n -> n
-> match: 4

@expect destruct
-> catch: match (let k = 4 in E k) with E n -> n
-> match: let n = (let k = 4 in k) in n

@expect
result: 4
