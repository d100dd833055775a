-- Stuck: not a channel.
send 1 2
@untyped

@expect
steps: 0
error: comm-err
