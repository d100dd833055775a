-- An exception that nothing handles.
let x = 0 in 1 / x

@expect construct
-> let: 1 / 0
error: Div

@expect redex
-> inst: let x = 0 in 1 / 0
error: Div

@expect destruct
-> inst-1: let x = 0 in 1 / 0
error: Div
