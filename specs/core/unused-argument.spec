-- Sewell et al., Figure 3 (1).
(λz:int. 7) 8

@expect construct
-> app: 7
result: 7

@expect redex, destruct
-> app: let z = 8 in 7
result: 7
