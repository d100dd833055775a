(* Compiling expressions to a stack machine, checked against evaluation with continuations. *)
module Source = struct
  type t = Const of int | Add of t * t | Mul of t * t | IfZero of t * t * t

  let rec eval e k = match e with
    | Const n -> k n
    | Add (a, b) -> eval a @@ fun x -> eval b @@ fun y -> k (x + y)
    | Mul (a, b) -> eval a @@ fun x -> eval b @@ fun y -> k (x * y)
    | IfZero (c, a, b) -> eval c (function 0 -> eval a k | _ -> eval b k)
end

module Machine = struct
  type instruction = Push of int | Add | Mul | Branch of code * code
  and code = instruction list

  let rec run stack code = match code, stack with
    | [], [result] -> result
    | Push n :: code, _ -> run (n :: stack) code
    | Add :: code, y :: x :: stack -> run (x + y :: stack) code
    | Mul :: code, y :: x :: stack -> run (x * y :: stack) code
    | Branch (next, _) :: code, 0 :: stack
    | Branch (_, next) :: code, _ :: stack -> run stack (next @ code)
    | _ -> failwith "stuck"
end

let rec compile : Source.t -> Machine.code = function
  | Source.Const n -> [Machine.Push n]
  | Source.Add (a, b) -> compile a @ compile b @ [Machine.Add]
  | Source.Mul (a, b) -> compile a @ compile b @ Machine.[Mul]
  | Source.IfZero (c, a, b) -> compile c @ [Machine.Branch (compile a, compile b)]

let () =
  let e = Source.(Mul (Add (Const 2, Const 5), IfZero (Add (Const 1, Const (-1)), Const 6, Const 0))) in
  let answer = Machine.run [] (compile e) in
  assert (answer = Source.eval e Fun.id);
  print_endline (string_of_int answer);
  try ignore Machine.(run [] [Push 1; Add]) with Failure m -> print_endline m
