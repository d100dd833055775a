-- A cell holds a closed value.
let r = ref 1 in let n = 2 in r := n; !r

@expect construct
-> ref:   let r = @0 in let n = 2 in r := n; !r
   store: @0 = 1
-> let:   let n = 2 in @0 := n; !@0
-> let:   @0 := 2; !@0
-> write: (); !@0
   store: @0 = 2
-> seq:   !@0
-> read:  2

@expect destruct
-> ref:    let r = @0 in let n = 2 in r := n; !r
-> inst-1: let r = @0 in let n = 2 in @0 := n; !r
-> write:  let r = @0 in let n = 2 in (); !r
   store:  @0 = 2
-> seq:    let r = @0 in let n = 2 in !r
-> inst-1: let r = @0 in let n = 2 in !@0
-> read:   let r = @0 in let n = 2 in 2
