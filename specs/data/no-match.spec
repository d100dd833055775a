match [1] with [] -> 0 | _ :: _ :: _ -> 2

@expect
error: Match_failure
