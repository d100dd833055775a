(* Records of closures with hidden state, and immutable records updated by copying. *)
type account = { deposit : int -> unit; withdraw : int -> unit; balance : unit -> int }
type summary = { accepted : int; refused : int; largest : int }

exception Insufficient of int

let open_account (initial : int) : account =
  let funds = ref initial in
  let deposit n = if n <= 0 then invalid_arg "deposit" else funds := !funds + n
  and withdraw n =
    if n > !funds then raise (Insufficient (n - !funds));
    funds := !funds - n
  in
  { deposit; withdraw; balance = fun () -> !funds }

let transfer source target s amount =
  match source.withdraw amount with
  | () ->
    target.deposit amount;
    { s with accepted = s.accepted + 1; largest = max s.largest amount }
  | exception Insufficient short ->
    print_endline ("short by " ^ string_of_int short);
    { s with refused = succ s.refused }

let () =
  let current = open_account 100 and savings = open_account 0 in
  let { accepted; refused; largest } =
    List.fold_left (transfer current savings) { accepted = 0; refused = 0; largest = min_int } [30; 50; 40; 20; 1]
  in
  List.iter2
    (fun name n -> print_endline (name ^ " = " ^ string_of_int n))
    ["accepted"; "refused"; "largest"; "current"; "savings"]
    [accepted; refused; largest; current.balance (); savings.balance ()]
