(* How far each construct reaches when brackets are left out. *)
let p n = print_int n; print_char ' '
let pl l = List.iter p l; print_string "| "
let pb b = print_string (if b then "T " else "F ")
type cell = { mutable x : int; mutable pair : int * int }
type t = C of int | D

(* if against ; , := and <- *)
let () =
  if false then p 1; p 2;
  if true then p 3 else p 4; p 5;
  if true then if false then p 6 else p 7;
  if false then if true then p 8 else p 9;
  if false then let a = 10 in p a; p 11
let () =
  let r = ref 0 and s = ref 0 and q = ref (0, 0) and c = { x = 0; pair = 0, 0 } in
  if true then r := 1; p !r;
  if false then c.x <- 2; p c.x;
  (if false then r else s) := 3; p !s;
  if true then c.x <- 4 else c.x <- 5; p c.x;
  q := 6, 7; p (snd !q);
  c.pair <- 8, 9; p (fst c.pair);
  let u = ref () in
  u := r := 10; p !r;
  let a, b = if true then 0, 1 else 2, 3 in
  p a; p b;
  p (if true then 1 else 2 + 10); p (10 + if false then 1 else 2 * 3);
  print_newline ()

(* Unary minus *)
let () =
  let f = 10 and g n = n * 2 in
  p (f -1); p (f - 1); p (f-1); p (g (-1)); p (- g 2); p (g 3 -1); p (- - 3); p (2 - -3); p (2 * -3 + 1);
  p (- 2 + 3); p (-f mod 3); p (-1 lsl 2); p (- f asr 2); p (g ~-4); p (+ 3); pl [-1; - 2; 3 -4]; pl (-1 :: -2 :: []);
  (match -1 with -1 -> p 1 | _ -> p 0);
  (match Some (-2) with Some -2 -> p 1 | _ -> p 0);
  print_newline ()

(* Binary operators *)
let () =
  p (10 - 3 - 2); p (100 / 10 / 5); p (2 * 7 mod 4); p (1 + 2 lsl 3); p (2 * 1 lsl 2); p (1 lsl 1 lsl 2);
  p (1 + 6 land 3); p (4 lor 1 land 1);
  pb (true || false && false); pb (not true || true); pb (1 < 2 = true); pb ("a" ^ "b" = "ab"); pb (1 :: [] = [1]);
  pl (1 :: [2] @ 3 :: [4]); pl ([1] @ 1 + 1 :: []); p (List.length ([1] :: [[2]] @ [[3]]));
  p @@ succ @@ 1 + 2; 1 + 2 |> succ |> p; 1 :: [2] @ [3] |> pl;
  p (List.length [1, 2; 3, 4]); p (List.length [1, 2, 3]); p (List.length [1; 2;]);
  print_newline ()

(* let, match, fun and try reach as far right as they can. *)
let nested a b = match a with 0 -> 0 | _ -> match b with 0 -> 1 | 1 -> 2 | _ -> 3
let closed a b = match a with 0 -> begin match b with 0 -> 1 | _ -> 2 end | _ -> 3
let choose = function 0 -> fun x -> x + 1 | 1 -> fun x -> x * 2 | _ -> function 0 -> 7 | _ -> 8
let () =
  p (1 + let a = 2 in a * 3 + 4); p (2 * match 1 with 0 -> 0 | n -> n + 4); p (3 * try 1 + 1 with _ -> 0);
  p (nested 1 1); p (closed 1 0); p (choose 1 5); p (choose 2 1);
  p (snd ((fun x -> x, 2) 1));
  p (List.length [fun x -> p x; fun y -> y]);
  p (List.length [let a = () in a; 2]);
  (match 0 with 0 -> p 1; p 2 | _ -> p 3; p 4);
  (try p 5 with _ -> p 6; p 7);
  [1; 2] |> List.iter @@ fun n -> p n; p 0
let () = print_newline ()

(* Prefix operators bind tighter than fields, and those tighter than application. *)
type holder = { inner : int ref }
let () =
  let r = ref { x = 1; pair = 2, 3 } and h = { inner = ref 4 } and rr = ref (ref 5) and f = ref succ in
  p !r.x; p !(h.inner); p ! !rr; p (!f 6); p (fst !r.pair); p (- !r.x);
  !r.x <- !r.x + 7; p !r.x;
  let x = 9 and l = [D] in
  (match C x :: l with C n :: D :: _ -> p n | _ -> p 0);
  (match C x, D with C n, _ | _, C n -> p n | _ -> p 0);
  assert true; begin end; begin p 1; end; (p 2;);
  for i = 1 + 1 to 2 * 2 do p i; done;
  print_newline ()
