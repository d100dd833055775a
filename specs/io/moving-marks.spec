-- After example S: x comes from site 1, site 1 again, then site 3.
channel outside : Marsh (unit -> unit)
channel inside : Marsh (unit -> unit)
thread t1 {
  let here = "site 1" in mark Outer in
  let x = "resource of site 1" in mark Inner in
  let export = fun z -> send outside (marshal Outer z) in
  let hand_on = fun z -> send inside (marshal Inner z) in
  print x;
  export (fun () -> print x; hand_on (fun () -> print x))
}
thread t2 { let here = "site 2" in mark Outer in unmarshal Outer (recv outside (fun g -> g)) () }
thread t3 {
  let here = "site 3" in mark Outer in
  let x = "resource of site 3" in mark Inner in
  recv inside (fun g -> unmarshal Inner g ())
}

@expect construct
-> let:
-> let:
-> let:
-> let:
-> lib-app:
-> lib-ret:
-> seq:
-> app:
-> marshal:
-> let:
-> let:
-> let:
-> comm:
-> app:
-> unmarshal:
-> app:
-> lib-app:
-> lib-ret:
-> seq:
-> app:
-> marshal:
-> comm:
-> app:
-> unmarshal:
-> app:
-> lib-app:
-> lib-ret:
output t1: "resource of site 1"
output t2: "resource of site 1"
output t3: "resource of site 1"
outcome: finished

@expect redex
-> inst:
-> lib-app:
-> lib-ret:
-> seq:
-> inst:
-> app:
-> inst:
-> marshal:
-> comm:
-> app:
-> inst:
-> unmarshal:
-> app:
-> inst:
-> lib-app:
-> lib-ret:
-> seq:
-> inst:
-> app:
-> inst:
-> marshal:
-> comm:
-> app:
-> inst:
-> unmarshal:
-> app:
-> inst:
-> lib-app:
-> lib-ret:
output t1: "resource of site 1"
output t2: "resource of site 1"
output t3: "resource of site 3"
outcome: finished

@expect destruct
-> lib-app:
-> lib-ret:
-> seq:
-> inst-1:
-> app:
-> marshal:
-> comm:
-> app:
-> inst-2:
-> unmarshal:
-> inst-2:
-> app:
-> lib-app:
-> lib-ret:
-> seq:
-> inst-1:
-> app:
-> marshal:
-> comm:
-> app:
-> inst-1:
-> unmarshal:
-> inst-2:
-> app:
-> lib-app:
-> lib-ret:
output t1: "resource of site 1"
output t2: "resource of site 1"
output t3: "resource of site 3"
outcome: finished
