-- An or-pattern binds by the first side that fits, and `as` names the whole value.
match (1, 0) with (0, n) | (n, 0) as p -> (n, p) | p -> (0, p)

@expect construct
-> match: (1, (1, 0))
result: (1, (1, 0))

@expect redex
-> match: let p = (1, 0) in let n = 1 in (n, p)
-> inst: let p = (1, 0) in let n = 1 in (1, p)
-> inst: let p = (1, 0) in let n = 1 in (1, (1, 0))
result: (1, (1, 0))

@expect destruct
-> match: let p = (1, 0) in let n = 1 in (n, p)
result: (1, (1, 0))
