-- Rejected: the running code adds to M.z.
module M^0 = { z = 1 }
update; M.z + 1
@update module M^1 = { z = (1, 2) }

@expect
-> update-rejected: (); M.z + 1
-> seq:             M.z + 1
-> unver:           1 + 1
-> prim:            2
result: 2
