-- A run that does not end.
letrec f = fun x -> f x in f 0
@max-steps 100

@expect
outcome: limit
steps: 100
