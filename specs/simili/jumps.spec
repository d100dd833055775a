% One test fails and one holds; leaving an arm is a jump.
@simili
@call Main.go[]

const Main == object Main
  procedure go[]
    var same
    var out
    same <- 1 == 2
    if same then
      skip
    end if
    if true then
      skip
    end if
    out <- unix.stdout[]
    out.putChar['a']
  end go
end Main

@expect
-> identical:
-> if-false:
-> if-true:
-> skip:
-> goto:
...
-> stream:
-> return:
output: "a"
