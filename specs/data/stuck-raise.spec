-- Stuck: not an exception.
raise 1
@untyped

@expect
steps: 0
error: raise-err
