-- Rejected: the version must be greater than any loaded.
module M^2 = { z = 1 }
update; M.z
@update module M^2 = { z = 5 }

@expect construct, redex
-> update-rejected: (); M.z
-> seq:             M.z
-> unver:           1
result: 1

@expect destruct
-> update-rejected: (); M.z
-> seq:             M.z
result: 1
