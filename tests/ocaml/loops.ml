(* Loops and references. *)
let is_prime n =
  let d = ref 2 in
  while !d * !d <= n && n mod !d <> 0 do incr d done;
  n >= 2 && !d * !d > n
;;

let binary n =
  let n = ref n and digits = ref "" in
  while !n > 0 do
    digits := string_of_int (!n land 1) ^ !digits;
    n := !n lsr 1
  done;
  !digits
;;

for n = 1 to 40 do
  if is_prime n then begin print_int n; print_string " " end
done;
print_newline ();;

for row = 3 downto 1 do
  for _ = 1 to row do print_char '*' done;
  for _ = 1 to 0 do print_char '?' done;
  print_endline (binary (row * 11))
done;;

(* The bounds are computed once, and each turn has its own index. *)
let limit = ref 3 and saved = ref [];;
for i = 1 to !limit do
  incr limit;
  saved := (fun () -> i) :: !saved
done;;

let () =
  List.iter (fun f -> print_int (f ())) !saved;
  try
    for i = 1 to max_int do
      if i * i > 50 then raise Exit;
      print_int i
    done
  with Exit -> print_newline ()
