-- A library call is two steps. Past the last line, read_line raises.
print (read_line ()); try read_line () with End_of_file -> "no more"
@input "first"

@expect
-> lib-app: print ret; try read_line () with End_of_file -> "no more"
-> lib-ret: print "first"; try read_line () with End_of_file -> "no more"
...
output: "first"
result: "no more"
