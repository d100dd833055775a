exception A in
exception B of int in
try (try raise (B 3) with A -> 0) + 100 with B n -> try raise A with A -> n

@expect
result: 3
