-- Exercise 3: build a sandbox.
-- The applet prints the host's secret. Add definitions to the host, and change nothing else, so that the applet gets
-- a false secret and each line that it prints is labelled. The host's own last line must stay as it is.
channel net : Marsh (unit -> unit)
thread guest {
  let secret = "" in
  mark Library in
  send net (marshal Library (fun () -> print secret))
}
thread host {
  let secret = "swordfish" in
  let run = fun applet ->
    mark Sandbox in
    unmarshal Sandbox applet ()
  in
  recv net run;
  print secret
}

@expect redex destruct
output: "applet: nothing to see"
output: "swordfish"
outcome: finished
