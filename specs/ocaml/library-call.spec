(* A call of the library goes into its definition, whose binders are private. *)
@syntax ocaml
Fun.id (6 land 3)

@expect construct
-> prim: Fun.id 2
-> lib-call: 2
result: 2

@expect redex, destruct
-> prim: Fun.id 2
-> lib-call:
...
result: 2
