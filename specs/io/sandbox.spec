-- After example Q: untrusted code gets a wrapped print and a false here.
channel c : Marsh (unit -> unit)
thread t1 {
  let here = "site 1" in
  mark AppLib in
  print here;
  send c (marshal AppLib (fun () -> print here))
}
thread t2 {
  let here = "site 2" in
  mark Trusted in
  let print = fun s -> print "sandboxed: "; print s in
  let here = "site 33" in
  mark Untrusted in
  let trusted = fun () -> false in
  recv c (fun f -> (if trusted () then unmarshal Trusted f else unmarshal Untrusted f) ())
}

@expect construct
-> let:
-> lib-app:
-> lib-ret:
-> seq:
-> marshal:
-> let:
-> let:
-> let:
-> let:
-> comm:
-> app:
-> app:
-> if:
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
-> app:
-> if:
-> inst:
-> unmarshal:
-> app:
-> inst:
-> inst:
-> app:
-> lib-app:
-> lib-ret:
-> seq:
-> inst:
-> lib-app:
-> lib-ret:
output t1: "site 1"
output t2: "sandboxed: "
output t2: "site 33"
outcome: finished

@expect destruct
-> lib-app:
-> lib-ret:
-> seq:
-> marshal:
-> comm:
-> app:
-> inst-1:
-> app:
-> if:
-> inst-1:
-> unmarshal:
-> app:
-> inst-1:
-> app:
-> lib-app:
-> lib-ret:
-> seq:
-> lib-app:
-> lib-ret:
output t1: "site 1"
output t2: "sandboxed: "
output t2: "site 33"
outcome: finished
