-- Under a function even redex time rebinds.
let y = 6 in mark M in
let x = marshal M (fun () -> y) in
let y = 7 in mark N in
unmarshal N x ()

@expect construct
-> let:       mark M in let x = marshal M (fun _ -> 6) in let y = 7 in mark N in unmarshal N x ()
-> marshal:   mark M in let x = marshalled {} (fun _ -> 6) in let y = 7 in mark N in unmarshal N x ()
-> let:       mark M in let y = 7 in mark N in unmarshal N (marshalled {} (fun _ -> 6)) ()
-> let:       mark M in mark N in unmarshal N (marshalled {} (fun _ -> 6)) ()
-> unmarshal: mark M in mark N in (fun _ -> 6) ()
-> app:       mark M in mark N in 6
result: 6

@expect redex
-> marshal:   let y = 6 in mark M in let x = marshalled {y : int} (fun _ -> y) in let y = 7 in mark N in unmarshal N x ()
-> inst:      let y = 6 in mark M in let x = marshalled {y : int} (fun _ -> y) in let y = 7 in mark N in unmarshal N (marshalled {y : int} (fun _ -> y)) ()
-> unmarshal: let y = 6 in mark M in let x = marshalled {y : int} (fun _ -> y) in let y = 7 in mark N in (fun _ -> y) ()
-> app:       let y = 6 in mark M in let x = marshalled {y : int} (fun _ -> y) in let y = 7 in mark N in let _ = () in y
-> inst:      let y = 6 in mark M in let x = marshalled {y : int} (fun _ -> y) in let y = 7 in mark N in let _ = () in 7
result: 7

@expect destruct
-> marshal:   let y = 6 in mark M in let x = marshalled {y : int} (fun _ -> y) in let y = 7 in mark N in unmarshal N x ()
-> inst-1:    let y = 6 in mark M in let x = marshalled {y : int} (fun _ -> y) in let y = 7 in mark N in unmarshal N (marshalled {y : int} (fun _ -> y)) ()
-> unmarshal: let y = 6 in mark M in let x = marshalled {y : int} (fun _ -> y) in let y = 7 in mark N in (fun _ -> y) ()
-> app:       let y = 6 in mark M in let x = marshalled {y : int} (fun _ -> y) in let y = 7 in mark N in let _ = () in y
result: 7
