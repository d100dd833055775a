let r = {a = 1, b = ref 2} in let s = r in s.b := 5; r.a + !(r.b)

@expect
result: 6
