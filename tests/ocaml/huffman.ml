(* Huffman coding, with ties broken by polymorphic comparison. *)
type tree = Leaf of char | Branch of tree * tree

let frequencies text =
  String.fold_left
    (fun table c ->
       match List.assoc_opt c table with
       | None -> (c, 1) :: table
       | Some n -> (c, n + 1) :: List.remove_assoc c table)
    [] text

let rec build = function
  | [] -> invalid_arg "build"
  | [ (_, t) ] -> t
  | (m, a) :: (n, b) :: rest -> build (List.merge compare [ (m + n, Branch (a, b)) ] rest)

let rec codes prefix = function
  | Leaf c -> [ (c, prefix) ]
  | Branch (l, r) -> codes (prefix ^ "0") l @ codes (prefix ^ "1") r

let decode tree bits =
  let step (here, out) bit =
    match (here, bit) with
    | Branch (Leaf c, _), '0' | Branch (_, Leaf c), '1' -> (tree, out ^ String.make 1 c)
    | Branch (t, _), '0' | Branch (_, t), _ -> (t, out)
    | Leaf _, _ -> assert false
  in
  snd (String.fold_left step (tree, "") bits)

let () =
  let text = "abracadabra" in
  let tree = frequencies text |> List.map (fun (c, n) -> (n, Leaf c)) |> List.sort compare |> build in
  let table = codes "" tree in
  List.iter (fun (c, code) -> print_char c; print_endline (" " ^ code)) table;
  let bits = String.fold_right (fun c rest -> List.assoc c table ^ rest) text "" in
  print_endline bits;
  print_endline (decode tree bits)
