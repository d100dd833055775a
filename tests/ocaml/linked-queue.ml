(* A queue of mutable linked cells, reversed in place. *)
type 'a cell = { value : 'a; mutable next : 'a cell option }
type 'a queue = { mutable first : 'a cell option; mutable last : 'a cell option; mutable size : int }

exception Empty

let create () = { first = None; last = None; size = 0 }

let push value q =
  let cell = Some { value; next = None } in
  begin match q.last with
    | None -> q.first <- cell
    | Some c -> c.next <- cell
  end;
  q.last <- cell;
  q.size <- q.size + 1

let pop q =
  match q.first with
  | None -> raise Empty
  | Some { value; next } ->
    q.first <- next;
    if next = None then q.last <- None;
    q.size <- q.size - 1;
    value

let reverse q =
  let previous = ref None and here = ref q.first in
  q.last <- q.first;
  while Option.is_some !here do
    let c = Option.get !here in
    here := c.next;
    c.next <- !previous;
    previous := Some c
  done;
  q.first <- !previous

let () =
  let q = create () in
  String.iter (fun c -> push c q) "stressed";
  reverse q;
  push '!' q;
  print_int q.size;
  try while true do print_char (pop q) done with Empty -> print_newline ()
