-- A snapshot at marshal, and fresh cells at each unmarshal.
mark M in
let r = ref 1 in let m = marshal M r in r := 2;
let a = unmarshal M m in let b = unmarshal M m in a := 30; (!r, !a, !b)

@expect
result: (2, (30, 1))
