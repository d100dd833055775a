(* Lists. A call to a function argument is bound by let wherever its order could otherwise vary. *)

let length : 'a list -> int = fun l ->
  let rec go n = function [] -> n | _ :: rest -> go (n + 1) rest in
  go 0 l

let compare_lengths : 'a list -> 'b list -> int = fun l1 l2 ->
  let rec go a b =
    match a with
    | [] -> (match b with [] -> 0 | _ -> -1)
    | _ :: xs -> (match b with [] -> 1 | _ :: ys -> go xs ys)
  in
  go l1 l2

let compare_length_with : 'a list -> int -> int = fun l n ->
  let rec go k = function [] -> compare 0 k | _ :: rest -> if k <= 0 then 1 else go (k - 1) rest in
  go n l

let is_empty : 'a list -> bool = function [] -> true | _ -> false
let cons : 'a -> 'a list -> 'a list = fun x l -> x :: l
let singleton : 'a -> 'a list = fun x -> [x]
let hd : 'a list -> 'a = function [] -> raise (Failure "hd") | x :: _ -> x
let tl : 'a list -> 'a list = function [] -> raise (Failure "tl") | _ :: rest -> rest

let nth : 'a list -> int -> 'a = fun l n ->
  let rec go k = function [] -> raise (Failure "nth") | x :: rest -> if k = 0 then x else go (k - 1) rest in
  if n < 0 then raise (Invalid_argument "List.nth") else go n l

let nth_opt : 'a list -> int -> 'a option = fun l n ->
  let rec go k = function [] -> None | x :: rest -> if k = 0 then Some x else go (k - 1) rest in
  if n < 0 then raise (Invalid_argument "List.nth") else go n l

let init : int -> (int -> 'a) -> 'a list = fun n f ->
  let rec go i = if i = n then [] else let x = f i in x :: go (i + 1) in
  if n < 0 then raise (Invalid_argument "List.init") else go 0

let rev_append : 'a list -> 'a list -> 'a list = fun front back ->
  let rec go acc = function [] -> acc | x :: rest -> go (x :: acc) rest in
  go back front

let rev : 'a list -> 'a list = fun l -> List.rev_append l []
let append : 'a list -> 'a list -> 'a list = fun front back -> front @ back

let concat : 'a list list -> 'a list = fun lists ->
  let rec go = function [] -> [] | l :: rest -> l @ go rest in
  go lists

let flatten : 'a list list -> 'a list = fun lists -> List.concat lists

let equal : ('a -> 'a -> bool) -> 'a list -> 'a list -> bool = fun eq l1 l2 ->
  let rec go a b =
    match a with
    | [] -> (match b with [] -> true | _ -> false)
    | x :: xs -> (match b with [] -> false | y :: ys -> eq x y && go xs ys)
  in
  go l1 l2

let compare : ('a -> 'a -> int) -> 'a list -> 'a list -> int = fun cmp l1 l2 ->
  let rec go a b =
    match a with
    | [] -> (match b with [] -> 0 | _ -> -1)
    | x :: xs -> (match b with [] -> 1 | y :: ys -> let c = cmp x y in if c = 0 then go xs ys else c)
  in
  go l1 l2

let iter : ('a -> unit) -> 'a list -> unit = fun f l ->
  let rec go = function [] -> () | x :: rest -> f x; go rest in
  go l

let iteri : (int -> 'a -> unit) -> 'a list -> unit = fun f l ->
  let rec go i = function [] -> () | x :: rest -> f i x; go (i + 1) rest in
  go 0 l

let map : ('a -> 'b) -> 'a list -> 'b list = fun f l ->
  let rec go = function [] -> [] | x :: rest -> let y = f x in y :: go rest in
  go l

let mapi : (int -> 'a -> 'b) -> 'a list -> 'b list = fun f l ->
  let rec go i = function [] -> [] | x :: rest -> let y = f i x in y :: go (i + 1) rest in
  go 0 l

let rev_map : ('a -> 'b) -> 'a list -> 'b list = fun f l ->
  let rec go acc = function [] -> acc | x :: rest -> go (f x :: acc) rest in
  go [] l

let filter_map : ('a -> 'b option) -> 'a list -> 'b list = fun f l ->
  let rec go = function [] -> [] | x :: rest -> (match f x with None -> go rest | Some y -> y :: go rest) in
  go l

let concat_map : ('a -> 'b list) -> 'a list -> 'b list = fun f l ->
  let rec go = function [] -> [] | x :: rest -> let ys = f x in ys @ go rest in
  go l

let fold_left_map : ('a -> 'b -> 'a * 'c) -> 'a -> 'b list -> 'a * 'c list = fun f start l ->
  let rec go acc seen = function
    | [] -> (acc, List.rev seen)
    | x :: rest -> let (next, y) = f acc x in go next (y :: seen) rest
  in
  go start [] l

let fold_left : ('a -> 'b -> 'a) -> 'a -> 'b list -> 'a = fun f start l ->
  let rec go acc = function [] -> acc | x :: rest -> go (f acc x) rest in
  go start l

let fold_right : ('a -> 'b -> 'b) -> 'a list -> 'b -> 'b = fun f l start ->
  let rec go = function [] -> start | x :: rest -> let acc = go rest in f x acc in
  go l

let iter2 : ('a -> 'b -> unit) -> 'a list -> 'b list -> unit = fun f l1 l2 ->
  let rec go a b =
    match (a, b) with
    | (x :: xs, y :: ys) -> f x y; go xs ys
    | ([], []) -> ()
    | _ -> raise (Invalid_argument "List.iter2")
  in
  go l1 l2

let map2 : ('a -> 'b -> 'c) -> 'a list -> 'b list -> 'c list = fun f l1 l2 ->
  let rec go a b =
    match (a, b) with
    | (x :: xs, y :: ys) -> let z = f x y in z :: go xs ys
    | ([], []) -> []
    | _ -> raise (Invalid_argument "List.map2")
  in
  go l1 l2

let rev_map2 : ('a -> 'b -> 'c) -> 'a list -> 'b list -> 'c list = fun f l1 l2 ->
  let rec go acc a b =
    match (a, b) with
    | (x :: xs, y :: ys) -> go (f x y :: acc) xs ys
    | ([], []) -> acc
    | _ -> raise (Invalid_argument "List.rev_map2")
  in
  go [] l1 l2

let fold_left2 : ('a -> 'b -> 'c -> 'a) -> 'a -> 'b list -> 'c list -> 'a = fun f start l1 l2 ->
  let rec go acc a b =
    match (a, b) with
    | (x :: xs, y :: ys) -> go (f acc x y) xs ys
    | ([], []) -> acc
    | _ -> raise (Invalid_argument "List.fold_left2")
  in
  go start l1 l2

let fold_right2 : ('a -> 'b -> 'c -> 'c) -> 'a list -> 'b list -> 'c -> 'c = fun f l1 l2 start ->
  let rec go a b =
    match (a, b) with
    | (x :: xs, y :: ys) -> let acc = go xs ys in f x y acc
    | ([], []) -> start
    | _ -> raise (Invalid_argument "List.fold_right2")
  in
  go l1 l2

let for_all2 : ('a -> 'b -> bool) -> 'a list -> 'b list -> bool = fun p l1 l2 ->
  let rec go a b =
    match (a, b) with
    | (x :: xs, y :: ys) -> p x y && go xs ys
    | ([], []) -> true
    | _ -> raise (Invalid_argument "List.for_all2")
  in
  go l1 l2

let exists2 : ('a -> 'b -> bool) -> 'a list -> 'b list -> bool = fun p l1 l2 ->
  let rec go a b =
    match (a, b) with
    | (x :: xs, y :: ys) -> p x y || go xs ys
    | ([], []) -> false
    | _ -> raise (Invalid_argument "List.exists2")
  in
  go l1 l2

let combine : 'a list -> 'b list -> ('a * 'b) list = fun l1 l2 ->
  let rec go a b =
    match (a, b) with
    | (x :: xs, y :: ys) -> (x, y) :: go xs ys
    | ([], []) -> []
    | _ -> raise (Invalid_argument "List.combine")
  in
  go l1 l2

let split : ('a * 'b) list -> 'a list * 'b list = fun l ->
  (List.map (fun (x, _) -> x) l, List.map (fun (_, y) -> y) l)

let for_all : ('a -> bool) -> 'a list -> bool = fun p l ->
  let rec go = function [] -> true | x :: rest -> p x && go rest in
  go l

let exists : ('a -> bool) -> 'a list -> bool = fun p l ->
  let rec go = function [] -> false | x :: rest -> p x || go rest in
  go l

let mem : 'a -> 'a list -> bool = fun wanted l ->
  let rec go = function [] -> false | x :: rest -> compare x wanted = 0 || go rest in
  go l

let find : ('a -> bool) -> 'a list -> 'a = fun p l ->
  let rec go = function [] -> raise Not_found | x :: rest -> if p x then x else go rest in
  go l

let find_opt : ('a -> bool) -> 'a list -> 'a option = fun p l ->
  let rec go = function [] -> None | x :: rest -> if p x then Some x else go rest in
  go l

let find_index : ('a -> bool) -> 'a list -> int option = fun p l ->
  let rec go i = function [] -> None | x :: rest -> if p x then Some i else go (i + 1) rest in
  go 0 l

let find_map : ('a -> 'b option) -> 'a list -> 'b option = fun f l ->
  let rec go = function [] -> None | x :: rest -> (match f x with None -> go rest | found -> found) in
  go l

let find_mapi : (int -> 'a -> 'b option) -> 'a list -> 'b option = fun f l ->
  let rec go i = function [] -> None | x :: rest -> (match f i x with None -> go (i + 1) rest | found -> found) in
  go 0 l

let filter : ('a -> bool) -> 'a list -> 'a list = fun p l ->
  let rec go = function [] -> [] | x :: rest -> if p x then x :: go rest else go rest in
  go l

let find_all : ('a -> bool) -> 'a list -> 'a list = fun p l -> List.filter p l

let filteri : (int -> 'a -> bool) -> 'a list -> 'a list = fun p l ->
  let rec go i = function [] -> [] | x :: rest -> if p i x then x :: go (i + 1) rest else go (i + 1) rest in
  go 0 l

let partition : ('a -> bool) -> 'a list -> 'a list * 'a list = fun p l ->
  let rec go = function
    | [] -> ([], [])
    | x :: rest ->
      let keep = p x in
      let (yes, no) = go rest in
      if keep then (x :: yes, no) else (yes, x :: no)
  in
  go l

let take : int -> 'a list -> 'a list = fun n l ->
  let rec go k = function [] -> [] | x :: rest -> if k <= 0 then [] else x :: go (k - 1) rest in
  if n < 0 then raise (Invalid_argument "List.take") else go n l

let drop : int -> 'a list -> 'a list = fun n l ->
  let rec go k here = match here with [] -> [] | _ :: rest -> if k <= 0 then here else go (k - 1) rest in
  if n < 0 then raise (Invalid_argument "List.drop") else go n l

let take_while : ('a -> bool) -> 'a list -> 'a list = fun p l ->
  let rec go = function [] -> [] | x :: rest -> if p x then x :: go rest else [] in
  go l

let drop_while : ('a -> bool) -> 'a list -> 'a list = fun p l ->
  let rec go here = match here with [] -> [] | x :: rest -> if p x then go rest else here in
  go l

let assoc : 'a -> ('a * 'b) list -> 'b = fun key l ->
  let rec go = function [] -> raise Not_found | (k, v) :: rest -> if compare k key = 0 then v else go rest in
  go l

let assoc_opt : 'a -> ('a * 'b) list -> 'b option = fun key l ->
  let rec go = function [] -> None | (k, v) :: rest -> if compare k key = 0 then Some v else go rest in
  go l

let mem_assoc : 'a -> ('a * 'b) list -> bool = fun key l ->
  let rec go = function [] -> false | (k, _) :: rest -> compare k key = 0 || go rest in
  go l

let remove_assoc : 'a -> ('a * 'b) list -> ('a * 'b) list = fun key l ->
  let rec go = function [] -> [] | (k, v) :: rest -> if compare k key = 0 then rest else (k, v) :: go rest in
  go l

(* One list waits, held in a closure, while a run is taken from the other. *)
let merge : ('a -> 'a -> int) -> 'a list -> 'a list -> 'a list = fun cmp l1 l2 ->
  let rec from_left left y ys =
    let rec go = function
      | [] -> y :: ys
      | x :: xs -> if cmp x y <= 0 then x :: go xs else y :: from_right x xs ys
    in
    go left
  and from_right x xs right =
    let rec go = function
      | [] -> x :: xs
      | y :: ys -> if cmp x y <= 0 then x :: from_left xs y ys else y :: go ys
    in
    go right
  in
  match l2 with [] -> l1 | y :: ys -> from_left l1 y ys

(* To make the same comparisons as OCaml, the levels sort upwards and downwards in turn, and a merge reverses. *)
(* [go up n items] sorts the first n items, for n of 2 or more, and also returns the others. *)
let stable_sort : ('a -> 'a -> int) -> 'a list -> 'a list = fun cmp l ->
  let rec go up n items =
    let before x y = (cmp x y <= 0) = up in
    match items with
    | x :: y :: rest when n = 2 -> ((if before x y then [x; y] else [y; x]), rest)
    | x :: y :: z :: rest when n = 3 ->
      if before x y then ((if before y z then [x; y; z] else if before x z then [x; z; y] else [z; x; y]), rest)
      else ((if before x z then [y; x; z] else if before y z then [y; z; x] else [z; y; x]), rest)
    | _ ->
      let (left, others) = go (not up) (n / 2) items in
      let (right, rest) = go (not up) (n - n / 2) others in
      (List.rev (List.merge (fun x y -> if before x y then 1 else 0) left right), rest)
  in
  let n = List.length l in
  if n < 2 then l else fst (go true n l)

let sort : ('a -> 'a -> int) -> 'a list -> 'a list = fun cmp l -> List.stable_sort cmp l
let fast_sort : ('a -> 'a -> int) -> 'a list -> 'a list = fun cmp l -> List.stable_sort cmp l

(* The plan of [List.stable_sort]. Of equal items it keeps the one that OCaml 4.13 keeps, not always the first. *)
let sort_uniq : ('a -> 'a -> int) -> 'a list -> 'a list = fun cmp l ->
  let rec go up n items =
    let order x y = if up then cmp x y else - (cmp x y) in
    let two x y = let c = order x y in if c = 0 then [x] else if c < 0 then [x; y] else [y; x] in
    let three x y z =
      let c = order x y in
      if c = 0 then two y z
      else if c < 0 then
        let d = order y z in
        if d = 0 then [x; y] else if d < 0 then [x; y; z] else two x z @ [y]
      else
        let d = order x z in
        if d = 0 then [y; x] else if d < 0 then [y; x; z] else two y z @ [x]
    in
    let rec from_left left right =
      match right with
      | [] -> left
      | y :: ys ->
        let rec run = function
          | [] -> right
          | x :: xs ->
            let c = order x y in
            if c = 0 then x :: from_left xs ys else if c > 0 then x :: run xs else y :: from_right x xs ys
        in
        run left
    and from_right x xs right =
      let rec run = function
        | [] -> x :: xs
        | y :: ys ->
          let c = order x y in
          if c = 0 then x :: from_left xs ys else if c > 0 then x :: from_left xs (y :: ys) else y :: run ys
      in
      run right
    in
    match items with
    | x :: y :: rest when n = 2 -> (two x y, rest)
    | x :: y :: z :: rest when n = 3 -> (three x y z, rest)
    | _ ->
      let (left, others) = go (not up) (n / 2) items in
      let (right, rest) = go (not up) (n - n / 2) others in
      (List.rev (from_left left right), rest)
  in
  let n = List.length l in
  if n < 2 then l else fst (go true n l)
