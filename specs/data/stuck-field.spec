-- Stuck: no such field.
{a = 1}.b
@untyped

@expect
steps: 0
error: field-err
