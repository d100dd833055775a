(* List: results, exceptions, and the order of calls to function arguments. *)

let int = string_of_int
let bool b = if b then "true" else "false"
let unit () = "()"
let str s = "<" ^ s ^ ">"
let list show l =
  let rec go = function [] -> "" | [x] -> show x | x :: rest -> show x ^ "; " ^ go rest in
  "[" ^ go l ^ "]"
let opt show = function None -> "None" | Some x -> "Some " ^ show x
let pair f g (a, b) = "(" ^ f a ^ ", " ^ g b ^ ")"
let see n = print_string (string_of_int n ^ " "); n
let see2 a b = print_string (string_of_int a ^ "," ^ string_of_int b ^ " ")
let cmp a b = see2 a b; a - b
let by_tens a b = see2 a b; a / 10 - b / 10

let check name show f =
  print_string (name ^ ": ");
  let text =
    try show (f ()) with
    | Failure m -> "Failure " ^ m
    | Invalid_argument m -> "Invalid_argument " ^ m
    | Not_found -> "Not_found"
    | Division_by_zero -> "Division_by_zero"
    | Exit -> "Exit"
  in
  print_string (text ^ "\n")

let () =
  check "length" int (fun () -> List.length []);
  check "length" int (fun () -> List.length [1; 2; 3])

let () =
  check "compare_lengths" int (fun () -> List.compare_lengths [] []);
  check "compare_lengths" int (fun () -> List.compare_lengths [1] ["a"; "b"]);
  check "compare_lengths" int (fun () -> List.compare_lengths [1; 2] [true])

let () =
  check "compare_length_with" int (fun () -> List.compare_length_with [] 0);
  check "compare_length_with" int (fun () -> List.compare_length_with [] (-1));
  check "compare_length_with" int (fun () -> List.compare_length_with [] 4);
  check "compare_length_with" int (fun () -> List.compare_length_with [1] 0);
  check "compare_length_with" int (fun () -> List.compare_length_with [1] (-3));
  check "compare_length_with" int (fun () -> List.compare_length_with [1; 2] 2);
  check "compare_length_with" int (fun () -> List.compare_length_with [1; 2] 9)

let () =
  check "cons" (list int) (fun () -> List.cons 1 [2]);
  check "tl" (list int) (fun () -> List.tl [1; 2]);
  check "tl" (list int) (fun () -> List.tl []);
  check "rev" (list int) (fun () -> List.rev []);
  check "rev" (list int) (fun () -> List.rev [1; 2; 3])

let () =
  check "hd" int (fun () -> List.hd [4; 5]);
  check "hd" int (fun () -> List.hd [])

let () =
  check "nth" int (fun () -> List.nth [4; 5] 0);
  check "nth" int (fun () -> List.nth [4; 5] 1);
  check "nth" int (fun () -> List.nth [4; 5] 2);
  check "nth" int (fun () -> List.nth [4; 5] (-1))

let () =
  check "nth_opt" (opt int) (fun () -> List.nth_opt [4; 5] 1);
  check "nth_opt" (opt int) (fun () -> List.nth_opt [4; 5] 2);
  check "nth_opt" (opt int) (fun () -> List.nth_opt [4; 5] (-1))

let () =
  check "init" (list int) (fun () -> List.init 0 see);
  check "init" (list int) (fun () -> List.init 4 see);
  check "init" (list int) (fun () -> List.init (-1) see)

let () =
  check "append" (list int) (fun () -> List.append [1; 2] [3]);
  check "append" (list int) (fun () -> List.append [] []);
  check "rev_append" (list int) (fun () -> List.rev_append [1; 2] [3; 4])

let () =
  check "concat" (list int) (fun () -> List.concat [[1]; []; [2; 3]]);
  check "concat" (list int) (fun () -> List.concat []);
  check "flatten" (list int) (fun () -> List.flatten [[]; [1; 2]; [3]])

let () =
  check "equal" bool (fun () -> List.equal (fun a b -> cmp a b = 0) [] []);
  check "equal" bool (fun () -> List.equal (fun a b -> cmp a b = 0) [1; 2] [1; 2]);
  check "equal" bool (fun () -> List.equal (fun a b -> cmp a b = 0) [1; 2; 3] [1; 5; 3]);
  check "equal" bool (fun () -> List.equal (fun a b -> cmp a b = 0) [1; 2] [1]);
  check "equal" bool (fun () -> List.equal (fun a b -> cmp a b = 0) [] [1])

let () =
  check "compare" int (fun () -> List.compare cmp [] []);
  check "compare" int (fun () -> List.compare cmp [1; 2; 3] [1; 7; 0]);
  check "compare" int (fun () -> List.compare cmp [1; 2] [1]);
  check "compare" int (fun () -> List.compare cmp [1] [1; 2])

let () =
  check "iter" unit (fun () -> List.iter (fun x -> see2 x x) [1; 2; 3]);
  check "iteri" unit (fun () -> List.iteri see2 [7; 8]);
  check "iter" unit (fun () -> List.iter (fun _ -> raise Exit) [1])

let () =
  check "map" (list int) (fun () -> List.map see [1; 2; 3]);
  check "map" (list int) (fun () -> List.map see []);
  check "mapi" (list int) (fun () -> List.mapi cmp [5; 7; 9]);
  check "rev_map" (list int) (fun () -> List.rev_map see [1; 2; 3])

let () =
  check "filter_map" (list int) (fun () ->
    List.filter_map (fun x -> if see x > 1 then Some (x * x) else None) [2; 1; 3]);
  check "concat_map" (list int) (fun () -> List.concat_map (fun x -> [see x; 0]) [1; 2; 3])

let () =
  check "fold_left_map" (pair int (list int)) (fun () -> List.fold_left_map (fun a x -> (cmp a x, a)) 20 [1; 2; 3]);
  check "fold_left_map" (pair int (list int)) (fun () -> List.fold_left_map (fun a x -> (cmp a x, a)) 20 [])

let () =
  check "fold_left" int (fun () -> List.fold_left cmp 20 [1; 2; 3]);
  check "fold_left" int (fun () -> List.fold_left cmp 20 []);
  check "fold_right" int (fun () -> List.fold_right cmp [1; 2; 3] 20);
  check "fold_right" int (fun () -> List.fold_right (fun x -> see2 x x; fun a -> a + x) [1; 2; 3] 0)

let () =
  check "iter2" unit (fun () -> List.iter2 see2 [1; 2] [3; 4]);
  check "iter2" unit (fun () -> List.iter2 see2 [1; 2] [3])

let () =
  check "map2" (list int) (fun () -> List.map2 cmp [1; 2] [3; 5]);
  check "map2" (list int) (fun () -> List.map2 cmp [1] [3; 4])

let () =
  check "rev_map2" (list int) (fun () -> List.rev_map2 cmp [1; 2] [3; 5]);
  check "rev_map2" (list int) (fun () -> List.rev_map2 cmp [1] [3; 4])

let () =
  check "fold_left2" int (fun () -> List.fold_left2 (fun a x y -> a * cmp x y) 1 [1; 2] [3; 5]);
  check "fold_left2" int (fun () -> List.fold_left2 (fun a x y -> a * cmp x y) 1 [1; 2] [3])

let () =
  check "fold_right2" int (fun () -> List.fold_right2 (fun x y a -> a * cmp x y) [1; 2] [3; 5] 1);
  check "fold_right2" int (fun () -> List.fold_right2 (fun x y a -> a * cmp x y) [1; 2] [3] 1)

let () =
  check "for_all" bool (fun () -> List.for_all (fun x -> see x < 3) []);
  check "for_all" bool (fun () -> List.for_all (fun x -> see x < 3) [1; 2]);
  check "for_all" bool (fun () -> List.for_all (fun x -> see x < 3) [1; 3; 2])

let () =
  check "exists" bool (fun () -> List.exists (fun x -> see x > 2) []);
  check "exists" bool (fun () -> List.exists (fun x -> see x > 2) [1; 2]);
  check "exists" bool (fun () -> List.exists (fun x -> see x > 2) [1; 3; 2])

let () =
  check "for_all2" bool (fun () -> List.for_all2 (fun a b -> cmp a b < 0) [1; 2] [3; 4]);
  check "for_all2" bool (fun () -> List.for_all2 (fun a b -> cmp a b < 0) [1; 9] [3; 4; 5]);
  check "for_all2" bool (fun () -> List.for_all2 (fun a b -> cmp a b < 0) [1] [3; 4])

let () =
  check "exists2" bool (fun () -> List.exists2 (fun a b -> cmp a b > 0) [1; 2] [3; 4]);
  check "exists2" bool (fun () -> List.exists2 (fun a b -> cmp a b > 0) [1; 9] [3; 4; 5]);
  check "exists2" bool (fun () -> List.exists2 (fun a b -> cmp a b > 0) [1] [3; 4])

let () =
  check "mem" bool (fun () -> List.mem 1 []);
  check "mem" bool (fun () -> List.mem (Some "b") [None; Some "b"]);
  check "mem" bool (fun () -> List.mem [1] [[1; 2]; []])

let () =
  check "find" int (fun () -> List.find (fun x -> see x > 1) [1; 2; 3]);
  check "find" int (fun () -> List.find (fun x -> see x > 1) [0; 1])

let () =
  check "find_opt" (opt int) (fun () -> List.find_opt (fun x -> see x > 1) [1; 2; 3]);
  check "find_opt" (opt int) (fun () -> List.find_opt (fun x -> see x > 1) [0; 1])

let () =
  check "find_map" (opt int) (fun () -> List.find_map (fun x -> if see x > 1 then Some (- x) else None) [1; 2; 3]);
  check "find_map" (opt int) (fun () -> List.find_map (fun x -> if see x > 1 then Some (- x) else None) [1])

let () =
  check "filter" (list int) (fun () -> List.filter (fun x -> see x > 1) [3; 1; 2]);
  check "find_all" (list int) (fun () -> List.find_all (fun x -> see x > 1) [3; 1; 2]);
  check "filteri" (list int) (fun () -> List.filteri (fun i x -> cmp i x < 0) [3; 1; 4])

let () =
  check "partition" (pair (list int) (list int)) (fun () -> List.partition (fun x -> see x > 2) [3; 1; 4; 2]);
  check "split" (pair (list int) (list int)) (fun () -> List.split [(1, 2); (3, 4)]);
  check "split" (pair (list int) (list int)) (fun () -> List.split [])

let () =
  check "assoc" str (fun () -> List.assoc 2 [(1, "a"); (2, "b"); (2, "c")]);
  check "assoc" str (fun () -> List.assoc 3 [(1, "a")])

let () =
  check "assoc_opt" (opt int) (fun () -> List.assoc_opt "b" [("a", 1); ("b", 2); ("b", 3)]);
  check "assoc_opt" (opt int) (fun () -> List.assoc_opt "z" [("a", 1)])

let () =
  check "mem_assoc" bool (fun () -> List.mem_assoc 1 [(0, 0); (1, 2)]);
  check "mem_assoc" bool (fun () -> List.mem_assoc 2 [(1, 2)])

let () =
  check "remove_assoc" (list (pair int int)) (fun () -> List.remove_assoc 2 [(1, 1); (2, 2); (2, 3)]);
  check "remove_assoc" (list (pair int int)) (fun () -> List.remove_assoc 5 [(1, 1)]);
  check "combine" (list (pair int int)) (fun () -> List.combine [1; 2] [3; 4]);
  check "combine" (list (pair int int)) (fun () -> List.combine [1] [])

let () =
  check "sort" (list int) (fun () -> List.sort cmp []);
  check "sort" (list int) (fun () -> List.sort cmp [1]);
  check "sort" (list int) (fun () -> List.sort cmp [2; 1]);
  check "sort" (list int) (fun () -> List.sort cmp [1; 3; 2]);
  check "sort" (list int) (fun () -> List.sort cmp [3; 2; 1]);
  check "sort" (list int) (fun () -> List.sort cmp [5; 3; 8; 1; 9; 2; 7])

let () =
  check "sort" (list int) (fun () -> List.sort by_tens [31; 12; 33; 14; 25; 16; 37; 28]);
  check "stable_sort" (list int) (fun () -> List.stable_sort by_tens [21; 22; 13; 24; 15; 16]);
  check "fast_sort" (list int) (fun () -> List.fast_sort by_tens [21; 12; 23; 14; 5])

let () =
  check "sort_uniq" (list int) (fun () -> List.sort_uniq by_tens []);
  check "sort_uniq" (list int) (fun () -> List.sort_uniq by_tens [11; 12]);
  check "sort_uniq" (list int) (fun () -> List.sort_uniq by_tens [11; 12; 13]);
  check "sort_uniq" (list int) (fun () -> List.sort_uniq by_tens [21; 12; 23]);
  check "sort_uniq" (list int) (fun () -> List.sort_uniq by_tens [31; 12; 33; 14; 25; 16; 37; 28; 29; 5; 11])

let () =
  check "merge" (list int) (fun () -> List.merge by_tens [11; 21; 41] [12; 13; 32; 52]);
  check "merge" (list int) (fun () -> List.merge by_tens [] [1]);
  check "merge" (list int) (fun () -> List.merge by_tens [1] [])
