let r = ref (fun x -> x + 0) in (let k = 5 in r := (fun x -> x * k)); let k = 7 in !r k

@expect
result: 35
