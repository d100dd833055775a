-- Rejected: a cell holds code that adds to M.z.
module M^0 = { z = 1 }
let r = ref (fun () -> 0) in r := (fun () -> M.z + 1); update; !r ()
@update module M^1 = { z = (1, 2) }

@expect
result: 2
