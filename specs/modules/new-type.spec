-- Sewell et al., section 7.2: the update changes the type of M.z.
module M^0 = { f = λx:unit. let y : unit = update in M.z, z = 3 }
M.f ()
@update module M^1 = { z = (5, 5) }

@expect construct
-> unver:  (fun x -> let y = update in M.z) ()
-> app:    let y = update in M.z
-> update: let y = () in M.z
-> let:    M.z
-> unver:  (5, 5)
result: (5, 5)

@expect redex
-> unver:  (fun x -> let y = update in M.z) ()
-> app:    let x = () in let y = update in M.z
-> update: let x = () in let y = () in M.z
-> unver:  let x = () in let y = () in (5, 5)
result: (5, 5)

@expect destruct
-> unver:  (fun x -> let y = update in M.z) ()
-> app:    let x = () in let y = update in M.z
-> update: let x = () in let y = () in M.z
result: (5, 5)
