-- A polymorphic binder takes a function that is as general, and no narrower one.
let f = fun x -> x in update; update; (f 1, f true)
@update f <= fun x -> x + 1
@update f <= fun y -> y

@expect redex
-> update-rejected: let f = fun x -> x in (); update; (f 1, f true)
-> seq:             let f = fun x -> x in update; (f 1, f true)
-> update:          let f = fun y -> y in (); (f 1, f true)
-> seq:             let f = fun y -> y in (f 1, f true)
-> inst:            let f = fun y -> y in ((fun y -> y) 1, f true)
-> app:             let f = fun y -> y in ((let y = 1 in y), f true)
-> inst:            let f = fun y -> y in ((let y = 1 in 1), f true)
-> inst:            let f = fun y -> y in ((let y = 1 in 1), (fun y -> y) true)
-> app:             let f = fun y -> y in ((let y = 1 in 1), let y = true in y)
-> inst:            let f = fun y -> y in ((let y = 1 in 1), let y = true in true)
result: (1, true)
