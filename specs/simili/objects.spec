% An object is made, changed by a procedure, and asked by a function.
@simili
@call Main.go[]

const Main == object Main
  procedure go[]
    var answer
    var cell
    cell <- object Cell
      var held
      procedure put[n]  held <- n  end put
      function get[] -> [n]  n <- held  end get
      initially  held <- 0  end initially
    end Cell
    cell.put[4]
    answer <- cell.get[]
    answer <- answer.plus[1]
  end go
end Main

@expect
-> create:
-> copy:
-> return:
-> perform:
-> copy:
-> return:
-> invoke:
-> copy:
-> return:
-> builtin:
-> return:
outcome: finished
