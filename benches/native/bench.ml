(* bench.byte fib|loop|ack|trees|sort N *)
let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)

let rec go (i, acc) = if i = 0 then acc else go (i - 1, acc + i)

let rec ack m n =
  if m = 0 then n + 1
  else if n = 0 then ack (m - 1) 1
  else ack (m - 1) (ack m (n - 1))

type tree = Leaf | Node of tree * tree

let rec make depth = if depth = 0 then Leaf else Node (make (depth - 1), make (depth - 1))
let rec count t = match t with Leaf -> 0 | Node (l, r) -> 1 + count l + count r
let rec churn times depth acc = if times = 0 then acc else churn (times - 1) depth (acc + count (make depth))

let trees n =
  let kept = make n in
  let churned = churn 200 (n - 4) 0 in
  churned + count kept

let rec numbers n seed acc = if n = 0 then acc else numbers (n - 1) (seed * 48271 mod 2147483647) (seed :: acc)
let rec reverse l acc = match l with [] -> acc | x :: rest -> reverse rest (x :: acc)
let rec split l a b = match l with [] -> (a, b) | x :: rest -> split rest (x :: b) a

let rec merge before a b acc = match a with
  | [] -> reverse acc b
  | x :: xs -> (match b with
    | [] -> reverse acc a
    | y :: ys -> if before x y then merge before xs b (x :: acc) else merge before a ys (y :: acc))

let rec sort before l = match l with
  | [] | [_] -> l
  | _ -> let (a, b) = split l [] [] in merge before (sort before a) (sort before b) []

let rec checksum l acc = match l with [] -> acc | x :: rest -> checksum rest ((acc * 31 + x) mod 1000000007)

let () =
  let result =
    match Sys.argv with
    | [| _; "fib"; n |] -> fib (int_of_string n)
    | [| _; "loop"; n |] -> go (int_of_string n, 0)
    | [| _; "ack"; n |] -> ack 3 (int_of_string n)
    | [| _; "trees"; n |] -> trees (int_of_string n)
    | [| _; "sort"; n |] -> checksum (sort (fun (x : int) y -> x <= y) (numbers (int_of_string n) 1 [])) 0
    | _ -> prerr_endline "usage: bench.byte fib|loop|ack|trees|sort N"; exit 2
  in
  print_endline (string_of_int result)
