(* Plain modules, nested and opened in each way. *)
module Rational = struct
  type t = { num : int; den : int }
  exception Zero_denominator

  module Util = struct
    let rec gcd a b = if b = 0 then abs a else gcd b (a mod b)
    let sign n = compare n 0
  end
  open Util

  let make n d =
    if d = 0 then raise Zero_denominator;
    let g = gcd n d * sign d in
    { num = n / g; den = d / g }

  let zero = make 0 1
  let to_string = function
    | { num; den = 1 } -> string_of_int num
    | { num; den } -> string_of_int num ^ "/" ^ string_of_int den

  module Infix = struct
    let ( // ) = make
    let ( + ) a b = make (a.num * b.den + b.num * a.den) (a.den * b.den)
    let ( * ) a b = make (a.num * b.num) (a.den * b.den)
  end
end

let harmonic n : Rational.t =
  let terms = List.init n (fun i -> i + 1) in
  let open Rational.Infix in
  List.fold_left (fun total k -> total + 1 // k) Rational.zero terms

let () = print_endline Rational.(to_string Infix.((1 // 2) * (2 // -3) + 1 // 6))
let () = try ignore (Rational.make 1 0) with Rational.Zero_denominator -> print_endline "undefined"

open Rational

let () =
  print_endline (to_string (harmonic 10));
  print_endline (to_string (make (Util.gcd 12 18 + (harmonic 2).den) 4))
