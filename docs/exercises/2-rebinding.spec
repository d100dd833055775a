-- Exercise 2: say what is rebound.
-- Which of a, b and c get new values? Give the result under each strategy.
let a = 1 in
let b = 2 in
mark Here in
let c = a + 2 in
let package = marshal Here (a, (fun () -> b), c) in
let a = 10 in
let b = 20 in
let c = 30 in
mark There in
let (x, get, z) = unmarshal There package in
(x, get (), z)

@expect construct
result: ?  -- or `error: NAME`, or `outcome:` and `finished`, `deadlock`, `limit` or `type-error`

@expect redex
result: ?  -- or `error: NAME`, or `outcome:` and `finished`, `deadlock`, `limit` or `type-error`

@expect destruct
result: ?  -- or `error: NAME`, or `outcome:` and `finished`, `deadlock`, `limit` or `type-error`
