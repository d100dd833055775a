-- Exercise 3: build a sandbox.
-- The applet prints the host's secret. Write two definitions, so that any applet gets the secret "nothing to see",
-- and each line that it prints starts with "applet: ". The host's own last line must stay as it is.
channel net : Marsh (unit -> unit)
thread guest {
  let secret = "" in
  mark Library in
@hidden
  send net (marshal Library (fun () -> print ("it is " ++ secret); print "goodbye"))
@starter
  send net (marshal Library (fun () -> print secret))
@end
}
thread host {
  let secret = "swordfish" in
  let run = fun applet ->
@open
    let secret = "nothing to see" in
    let print = fun line -> print ("applet: " ++ line) in
@end
    mark Sandbox in
    unmarshal Sandbox applet ()
  in
  recv net run;
  print secret
}

@expect redex destruct
output: "applet: it is nothing to see"
output: "applet: goodbye"
output: "swordfish"
outcome: finished
