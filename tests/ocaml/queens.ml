(* Backtracking with exceptions, and again with lists. *)
exception Dead_end

let safe column placed =
  let rec check distance = function
    | [] -> true
    | c :: rest -> c <> column && abs (c - column) <> distance && check (distance + 1) rest
  in check 1 placed

let first n =
  let rec place placed column =
    if List.length placed = n then placed
    else if column > n then raise Dead_end
    else if not (safe column placed) then place placed (column + 1)
    else try place (column :: placed) 1 with Dead_end -> place placed (column + 1)
  in place [] 1

let all n =
  let columns = List.init n succ in
  let extend placed = List.filter_map (fun c -> if safe c placed then Some (c :: placed) else None) columns in
  List.fold_left (fun boards _ -> List.concat_map extend boards) [[]] columns

let draw n = List.iter (fun c -> print_endline (String.init n (fun i -> if i + 1 = c then 'Q' else '.')))

let () =
  List.iter (fun n ->
    match first n with
    | board -> draw n board
    | exception Dead_end -> print_endline "no solution") [3; 5];
  print_int (List.length (all 4));
  print_newline ()
