(* Kruskal's algorithm, with physical equality on mutable records. *)
type node = { name : char; mutable parent : node option; mutable rank : int }
type edge = { weight : int; ends : char * char }

let rec root n =
  match n.parent with
  | None -> n
  | Some p ->
    let r = root p in
    n.parent <- Some r;
    r

let union a b =
  let a = root a and b = root b in
  a != b && begin
    if a.rank < b.rank then a.parent <- Some b
    else begin
      b.parent <- Some a;
      if a.rank = b.rank then a.rank <- a.rank + 1
    end;
    true
  end

let nodes = List.init 5 (fun i -> { name = Char.chr (Char.code 'a' + i); parent = None; rank = 0 })
let node c = List.find (fun { name; _ } -> name = c) nodes

let edges =
  List.map (fun (a, b, weight) -> { ends = a, b; weight })
    ['a', 'b', 4; 'a', 'c', 1; 'b', 'c', 2; 'c', 'd', 7; 'b', 'd', 5; 'd', 'e', 2; 'a', 'e', 9]

let () =
  List.sort compare edges
  |> List.filter (fun { ends = a, b; _ } -> union (node a) (node b))
  |> List.iter (fun { ends = a, b; weight } ->
      print_char a; print_char '-'; print_char b; print_char ' '; print_int weight; print_newline ())
