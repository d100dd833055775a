let rec sum f b = if b <= 0 then 0 else f (b - 1) + sum f (b - 1) in
sum (fun i -> try 12 / i with Div -> 100) 4

@expect
result: 122
