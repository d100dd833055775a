-- M.z follows the update; M^0.z and a bare z stay. At destruct time old is still the name M.get.
module M^0 = { z = 1, get () = z }
let old = M.get in
update; (M.z + 0, M^0.z, old ())
@update module M^1 = { z = 2, get () = z }

@expect construct
-> unver:  let old = fun _ -> M^0.z in update; (M.z + 0, (M^0.z, old ()))
-> let:    update; (M.z + 0, (M^0.z, (fun _ -> M^0.z) ()))
-> update: (); (M.z + 0, (M^0.z, (fun _ -> M^0.z) ()))
-> seq:    (M.z + 0, (M^0.z, (fun _ -> M^0.z) ()))
-> unver:  (2 + 0, (M^0.z, (fun _ -> M^0.z) ()))
-> prim:   (2, (M^0.z, (fun _ -> M^0.z) ()))
-> ver:    (2, (1, (fun _ -> M^0.z) ()))
-> app:    (2, (1, M^0.z))
-> ver:    (2, (1, 1))
result: (2, (1, 1))

@expect redex
-> unver:  let old = fun _ -> M^0.z in update; (M.z + 0, (M^0.z, old ()))
-> update: let old = fun _ -> M^0.z in (); (M.z + 0, (M^0.z, old ()))
-> seq:    let old = fun _ -> M^0.z in (M.z + 0, (M^0.z, old ()))
-> unver:  let old = fun _ -> M^0.z in (2 + 0, (M^0.z, old ()))
-> prim:   let old = fun _ -> M^0.z in (2, (M^0.z, old ()))
-> ver:    let old = fun _ -> M^0.z in (2, (1, old ()))
-> inst:   let old = fun _ -> M^0.z in (2, (1, (fun _ -> M^0.z) ()))
-> app:    let old = fun _ -> M^0.z in (2, (1, let _ = () in M^0.z))
-> ver:    let old = fun _ -> M^0.z in (2, (1, let _ = () in 1))
result: (2, (1, 1))

@expect destruct
-> update: let old = M.get in (); (M.z + 0, (M^0.z, old ()))
-> seq:    let old = M.get in (M.z + 0, (M^0.z, old ()))
-> unver:  let old = M.get in (2 + 0, (M^0.z, old ()))
-> prim:   let old = M.get in (2, (M^0.z, old ()))
-> ver:    let old = M.get in (2, (1, old ()))
-> inst-1: let old = M.get in (2, (1, M.get ()))
-> unver:  let old = M.get in (2, (1, (fun _ -> M^1.z) ()))
-> app:    let old = M.get in (2, (1, let _ = () in M^1.z))
-> ver:    let old = M.get in (2, (1, let _ = () in 2))
result: (2, (1, 2))
