-- Stuck: not a pair.
let x = 1 in fst x
@untyped

@expect construct
-> let: fst 1
error: proj-err

@expect redex
-> inst: let x = 1 in fst 1
error: proj-err

@expect destruct
-> inst-1: let x = 1 in fst 1
error: proj-err
