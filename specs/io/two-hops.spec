-- After example R: rebound at each site that it reaches.
channel c : Marsh (unit -> unit)
channel d : Marsh (unit -> unit)
thread t1 {
  let here = "site 1" in mark AppLib in
  send c (marshal AppLib (fun () -> print here; send d (marshal AppLib (fun () -> print here))))
}
thread t2 { let here = "site 2" in mark AppLib in recv c (fun f -> unmarshal AppLib f ()) }
thread t3 { let here = "site 3" in mark AppLib in recv d (fun f -> unmarshal AppLib f ()) }

@expect construct
-> let:
-> marshal:
-> let:
-> let:
-> comm:
-> app:
-> unmarshal:
-> app:
-> lib-app:
-> lib-ret:
-> seq:
-> marshal:
-> comm:
-> app:
-> unmarshal:
-> app:
-> lib-app:
-> lib-ret:
output t2: "site 1"
output t3: "site 1"
outcome: finished

@expect redex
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
-> marshal:
-> comm:
-> app:
-> inst:
-> unmarshal:
-> app:
-> inst:
-> lib-app:
-> lib-ret:
output t2: "site 2"
output t3: "site 3"
outcome: finished

@expect destruct
-> marshal:
-> comm:
-> app:
-> inst-1:
-> unmarshal:
-> app:
-> lib-app:
-> lib-ret:
-> seq:
-> marshal:
-> comm:
-> app:
-> inst-1:
-> unmarshal:
-> app:
-> lib-app:
-> lib-ret:
output t2: "site 2"
output t3: "site 3"
outcome: finished
