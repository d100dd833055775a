-- When the guard of the last arm fails, no arm fits.
let b = false in match 1 with _ when b -> 0

@expect construct
-> let: match 1 with _ when false -> 0
-> guard: if false then 0 else raise Match_failure
-> if: raise Match_failure
error: Match_failure

@expect redex
-> guard: let b = false in if b then 0 else raise Match_failure
-> inst: let b = false in if false then 0 else raise Match_failure
-> if: let b = false in raise Match_failure
error: Match_failure

@expect destruct
-> guard: let b = false in if b then 0 else raise Match_failure
-> inst-1: let b = false in if false then 0 else raise Match_failure
-> if: let b = false in raise Match_failure
error: Match_failure
