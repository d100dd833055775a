let rec map f l = match l with [] -> [] | h :: t -> f h :: map f t in
(map (fun x -> x + 1) [1; 2], map (fun b -> not b) [true])

@expect
result: ([2; 3], [false])
