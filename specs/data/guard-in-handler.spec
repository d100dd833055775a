-- A handler whose guard fails raises the exception again.
let b = false in try (try raise Div with Div when b -> 1) with Div -> 2

@expect construct
-> let: try (try raise Div with Div when false -> 1) with Div -> 2
-> catch: try (match Div with | Div when false -> 1 | _e -> raise _e) with Div -> 2
-> guard: try (if false then 1 else match Div with _e -> raise _e) with Div -> 2
-> if: try (match Div with _e -> raise _e) with Div -> 2
-> match: try raise Div with Div -> 2
-> catch: match Div with Div -> 2
-> match: 2
result: 2

@expect redex
-> catch: let b = false in try (match Div with | Div when b -> 1 | _e -> raise _e) with Div -> 2
-> guard: let b = false in try (if b then 1 else match Div with _e -> raise _e) with Div -> 2
-> inst: let b = false in try (if false then 1 else match Div with _e -> raise _e) with Div -> 2
-> if: let b = false in try (match Div with _e -> raise _e) with Div -> 2
-> match: let b = false in try (let _e = Div in raise _e) with Div -> 2
-> inst: let b = false in try (let _e = Div in raise Div) with Div -> 2
-> catch: let b = false in match (let _e = Div in Div) with Div -> 2
-> match: let b = false in 2
result: 2

@expect destruct
-> catch: let b = false in try (match Div with | Div when b -> 1 | _e -> raise _e) with Div -> 2
-> guard: let b = false in try (if b then 1 else match Div with _e -> raise _e) with Div -> 2
-> inst-1: let b = false in try (if false then 1 else match Div with _e -> raise _e) with Div -> 2
-> if: let b = false in try (match Div with _e -> raise _e) with Div -> 2
-> match: let b = false in try (let _e = Div in raise _e) with Div -> 2
-> inst-1: let b = false in try (let _e = Div in raise Div) with Div -> 2
-> catch: let b = false in match (let _e = Div in Div) with Div -> 2
-> match: let b = false in 2
result: 2
