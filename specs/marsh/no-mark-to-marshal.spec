-- grab-err.
mark N in marshal M 1

@expect
error: grab-err
steps: 0
