-- Stuck: not a reference.
!1
@untyped

@expect
steps: 0
error: ref-err
