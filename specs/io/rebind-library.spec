-- After Sewell et al., example P: prints site 1, then site 2.
channel c : Marsh (unit -> unit)
thread t1 {
  let here = "site 1" in
  mark AppLib in
  print here;
  send c (marshal AppLib (fun () -> print here))
}
thread t2 {
  let here = "site 2" in
  mark AppLib in
  recv c (fun f -> unmarshal AppLib f ())
}

@expect construct
-> let:
-> lib-app:
-> lib-ret:
-> seq:
-> marshal:
-> let:
-> comm:
-> app:
-> unmarshal:
-> app:
-> lib-app:
-> lib-ret:
output t1: "site 1"
output t2: "site 1"
outcome: finished

@expect redex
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
output t1: "site 1"
output t2: "site 2"
outcome: finished

@expect destruct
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
output t1: "site 1"
output t2: "site 2"
outcome: finished
