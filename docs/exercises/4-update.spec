-- Exercise 4: mend a running loop.
-- The loop bills 3, 2 and 1 items at 10 each. Change the updates, so that the first bill is at the old price and
-- the others are at 7 each.
let price = 10 in
let rec bill items =
  if items = 0 then ()
  else (update; print (show (items * price)); bill (items - 1))
in
bill 3
@open
@update skip
@update skip
@end
