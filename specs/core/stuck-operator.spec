-- Stuck: not an integer.
1 + true
@untyped

@expect
steps: 0
error: prim-err
