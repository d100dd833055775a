-- Stuck: not a truth value.
if 1 then 2 else 3
@untyped

@expect
steps: 0
error: if-err
