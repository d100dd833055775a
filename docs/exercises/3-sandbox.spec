-- Exercise 3: build a sandbox.
-- The applet prints the host's secret. Write two definitions, so that any applet gets the secret "nothing to see",
-- and each line that it prints starts with "applet: ". The host's own last line must stay as it is.
channel net : Marsh (unit -> unit)
thread guest {
  let secret = "" in
  mark Library in
  send net (marshal Library (fun () -> print secret))
}
thread host {
  let secret = "swordfish" in
  let run = fun applet ->
@open

@end
    mark Sandbox in
    unmarshal Sandbox applet ()
  in
  recv net run;
  print secret
}
