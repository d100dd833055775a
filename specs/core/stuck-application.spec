-- Stuck: not a function.
let x = (1, 2) in x 3
@untyped

@expect construct
-> let: (1, 2) 3
error: app-err

@expect redex
-> inst: let x = (1, 2) in (1, 2) 3
error: app-err

@expect destruct
-> inst-1: let x = (1, 2) in (1, 2) 3
error: app-err
