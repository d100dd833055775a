-- Communication sees through the bindings around its operands.
channel c : Marsh int
thread a { let k = c in mark M in send k (let n = 20 in marshal M (n + 1)) }
thread b { let k = c in mark M in recv k (let twice = 2 in fun m -> print (show (twice * unmarshal M m))) }

@expect construct
-> let:
-> let:
-> prim:
-> marshal:
-> let:
-> let:
-> comm:
-> app:
-> unmarshal:
-> prim:
-> lib-app:
-> lib-ret:
-> lib-app:
-> lib-ret:
output b: "42"
outcome: finished

@expect redex
-> inst:
-> inst:
-> prim:
-> marshal:
-> inst:
-> comm:
-> app:
-> inst:
-> inst:
-> unmarshal:
-> prim:
-> lib-app:
-> lib-ret:
-> lib-app:
-> lib-ret:
output b: "42"
outcome: finished

@expect destruct
-> inst-1:
-> inst-1:
-> prim:
-> marshal:
-> inst-1:
-> comm:
-> app:
-> inst-1:
-> unmarshal:
-> inst-1:
-> prim:
-> lib-app:
-> lib-ret:
-> lib-app:
-> lib-ret:
output b: "42"
outcome: finished
