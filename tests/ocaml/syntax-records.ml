(* Records that share labels, punning, copies and mutation. *)
let p n = print_int n; print_char ' '

type flat = { x : int; y : int }
let origin = { y = 0; x = 0 }
let sum r = r.x + r.y
type solid = { x : int; y : int; z : int }
type named = { name : string; x : int }

let a = { x = 1; y = 2 }
let b = { z = 5; y = 4; x = 3; }
let c = { x = 6; name = "c" }
let last r = r.x
let flat_x (r : flat) = r.x
let volume { x; y; z } = x * y * z
let () = List.iter p [sum a; sum origin; volume b; last c; flat_x a; a.x; b.x; a.y]; print_newline ()

let () =
  let x = 7 and z = 8 in
  let d = { b with x; z } and e = { a with y = x } in
  let { x = first; z; _ } = d in
  List.iter p [first; z; d.y; sum e; b.x];
  print_newline ()

type 'a box = { mutable item : 'a; label : string }
let () =
  let one = { item = 1; label = "one" } in
  let alias = one and copy = { one with label = "copy" } and text = { one with item = "text" } in
  let { item = before; _ } = one in
  alias.item <- 2;
  List.iter p [one.item; copy.item; before];
  let nest = { item = one; label = "nest" } in
  nest.item.item <- nest.item.item + 1;
  p one.item;
  print_endline (text.item ^ text.label)

module Shape = struct type t = { width : int; height : int } end
type action = { run : int -> int }
let () =
  let s = { Shape.width = 2; height = 3 } and t = Shape.{ width = 4; height = 5 } in
  let { Shape.width; _ } = t in
  let twice = { run = (fun n -> 2 * n) } in
  p (twice.run s.Shape.height + width);
  let r = { contents = 1 } in
  r.contents <- !r + 1; incr r;
  (match r with { contents = n } -> p n);
  print_newline ()
