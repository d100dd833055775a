(* Validation with bind operators for option and result. *)
module Maybe = struct
  let return x = Some x
  let ( >>= ) = Option.bind
end

let ( >>= ) r f = match r with Ok x -> f x | Error _ as e -> e
let ( >>| ) r f = Result.map f r
let ( >=> ) f g x = f x >>= g

type error = Not_a_number of string | Out_of_range of int | Wrong_shape

let number s = match int_of_string_opt (String.trim s) with Some n -> Ok n | None -> Error (Not_a_number s)
let below limit n = if 0 <= n && n < limit then Ok n else Error (Out_of_range n)

let minutes (text : string) : (int, error) result =
  match String.split_on_char ':' text with
  | [h; m] ->
    (number >=> below 24) h >>= fun h ->
    number m >>= below 60 >>| fun m ->
    60 * h + m
  | _ -> Error Wrong_shape

let describe = function
  | Ok n -> string_of_int n
  | Error (Not_a_number s) -> "not a number: " ^ s
  | Error (Out_of_range n) -> "out of range: " ^ string_of_int n
  | Error Wrong_shape -> "wrong shape"

let gap a b =
  let open Maybe in
  Result.to_option (minutes a) >>= fun x ->
  Result.to_option (minutes b) >>= fun y ->
  return (y - x)

let () =
  List.iter (fun s -> print_endline @@ describe @@ minutes s) ["09:30"; "24:00"; "7: 5"; "x:1"; "12"];
  List.filter_map (gap "8:00") ["9:15"; "noon"; "7:00"] |> List.iter (fun n -> print_endline (string_of_int n))
