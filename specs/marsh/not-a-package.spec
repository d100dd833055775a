-- ungrab-err1.
mark M in unmarshal M 3
@untyped

@expect
error: ungrab-err1
steps: 0
