-- ungrab-err2.
unmarshal M (mark M in marshal M 1)

@expect
-> marshal: unmarshal M (mark M in marshalled {} 1)
error: ungrab-err2
