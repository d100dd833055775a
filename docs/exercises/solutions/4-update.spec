-- Solution 4: mend a running loop.
let price = 10 in
let rec bill items =
  if items = 0 then ()
  else (update; print (show (items * price)); bill (items - 1))
in
bill 3
@update skip
@update price <= 7

@expect redex destruct
output: "30"
output: "14"
output: "7"
