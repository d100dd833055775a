-- Solution 3: build a sandbox.
channel net : Marsh (unit -> unit)
thread guest {
  let secret = "" in
  mark Library in
  send net (marshal Library (fun () -> print secret))
}
thread host {
  let secret = "swordfish" in
  let run = fun applet ->
    let secret = "nothing to see" in
    let print = fun line -> print ("applet: " ++ line) in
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
