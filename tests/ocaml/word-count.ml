(* Counting and aligning the words of a text. *)
let text = {|The cat saw the dog.
The dog saw a bird; the bird, "naturally", flew.|}

let words s =
  s
  |> String.lowercase_ascii
  |> String.map (function 'a' .. 'z' as c -> c | _ -> ' ')
  |> String.split_on_char ' '
  |> List.filter (( <> ) "")

let tally sorted =
  List.fold_right
    (fun w -> function
       | (w', n) :: rest when String.equal w w' -> (w, n + 1) :: rest
       | counts -> (w, 1) :: counts)
    sorted []

let pad width s = s ^ String.make (width - String.length s) ' '

let () =
  let counts = words text |> List.sort String.compare |> tally in
  let width = List.fold_left (fun m (w, _) -> max m (String.length w)) 0 counts in
  counts
  |> List.stable_sort (fun (_, a) (_, b) -> b - a)
  |> List.iteri (fun i (w, n) ->
      print_int (i + 1);
      print_endline (". " ^ pad (width + 1) (String.capitalize_ascii w) ^ String.make n '#'))
