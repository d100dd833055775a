exception Found of (int -> int) in
let k = 1 in try (let k = 40 in raise (Found (fun x -> x + k))) with Found f -> f k + k

@expect
result: 42
