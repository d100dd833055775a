-- The type of x differs from call to call, so no binder can stand for it.
let copy x = mark M in unmarshal M (marshal M x) in (copy 1, copy true)

@expect destruct
error: ungrab-err3

@expect redex
result: (1, true)
