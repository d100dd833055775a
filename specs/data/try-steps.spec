-- Nothing is raised, so the handler is dropped.
try 6 / 2 with Div -> 0

@expect
-> prim: try 3 with Div -> 0
-> try:  3
