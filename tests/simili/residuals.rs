//! What is left after specialising, and what is not.

use crate::soundness::program;
use crate::{example, specialised};

#[test]
fn a_known_loop_leaves_only_its_products() {
    let checked = specialised(&example("power"), &["Power.raise[?x, 5]"], &[(&["3"], "243\n")]).saves(4);
    let expected = "\
const Power == object Power
  function raise[x] -> [result]
    var product
    var square
    product <- x.times[1]
    square <- x.sqr[]
    square <- square.sqr[]
    result <- square.times[product]
  end raise
end Power
";
    assert_eq!(checked.text, expected);
}

#[test]
fn an_interpreter_with_its_state_in_objects_is_compiled_away() {
    for (name, answer) in [("multiply", "42\n"), ("triangle", "21\n")] {
        let run = format!("Machine.run[{name}, ?a, ?b]");
        let checked = specialised(&example("machine"), &[&run, "Machine.answer[]"], &[(&["6", "7"], answer)]);
        checked.saves(30).has("object", 1).has("\"", 0).has("pc", 0).has("self.", 0);
    }
}

#[test]
fn trees_boxes_and_environments_dissolve() {
    let inputs: [(&[&str], _); 2] = [(&["3", "10"], "11\n"), (&["4", "10"], "16\n")];
    specialised(&example("formula"), &["Calculator.evaluate[distance, ?x, ?y]"], &inputs).saves(20).has("object", 1);
}

#[test]
fn a_list_that_grows_under_unknown_control_stays() {
    let inputs: [(&[&str], _); 2] = [(&["2989"], "bad\n"), (&["0"], "0\n")];
    specialised(&example("stack"), &["Digits.print[?n, 16]"], &inputs).has("object Cell", 1).has("Stack", 0);
}

#[test]
fn a_known_pattern_is_unrolled_inside_an_unknown_loop() {
    let inputs: [(&[&str], _); 2] = [(&["\"abaaab\""], "3\n"), (&["\"ab\""], "-1\n")];
    specialised(&example("search"), &["Search.find[\"aab\", ?text]"], &inputs).has("== 'a'", 2).has("\"", 0);
}

#[test]
fn a_recursion_that_no_path_leaves_gets_a_method_for_each_level() {
    let source = program(
        "function a[level, n] -> [result] var lower var t
           lower <- level.minus[1]
           if level.zero[] then result <- n.plus[1]
           elseif n.zero[] then result <- self.a[lower, 1]
           else t <- n.minus[1]  t <- self.a[level, t]  result <- self.a[lower, t] end if
         end a",
    );
    specialised(&source, &["m.a[3, ?n]"], &[(&["3"], "61\n")]).saves(2).has("function", 3).has("level", 0);
}

#[test]
fn statements_that_pass_control_on_become_loops() {
    let source = "
        const S == object S
          function New[kind] -> [result]
            result <- object Statement var kind var next var other
              procedure wire[a, b] next <- a other <- b end wire
              procedure run[x, y, g] var t
                if kind.eq['x'] then if x.gt[0] then t <- x.minus[1] next.run[t, x, g] else other.run[x, y, g] end if
                elseif kind.eq['y'] then if y.gt[0] then t <- y.minus[1] next.run[x, t, g] else other.run[x, y, g] end if
                elseif kind.eq['p'] then g.put[y] next.run[x, y, g] end if
              end run
              initially kind <- kind end initially
            end Statement
          end New
        end S
        const m == object M
          procedure go[n, g] var outer var inner var print var stop
            outer <- S.New['x']  inner <- S.New['y']  print <- S.New['p']  stop <- S.New['!']
            outer.wire[inner, stop]  inner.wire[print, outer]  print.wire[inner, nil]
            outer.run[n, 0, g]
          end go
        end M";
    specialised(source, &["m.go[?n, ?g]"], &[(&["3", "log"], "2;1;0;1;0;0;")]).has("procedure", 1).has("object", 1);
}

#[test]
fn a_method_with_side_effects_is_made_once_and_loses_its_known_parameters() {
    let source = program(
        "procedure note[x, limit, g] var t
           if x.gt[limit] then t <- shared.plus[x] shared.put[t] g.put[t] else g.put[limit] end if
         end note
         procedure go[a, b, g] self.note[a, 2, g] self.note[b, 2, g] self.note[a, 2, g] self.note[b, 2, g] end go",
    );
    let checked = specialised(&source, &["m.go[?a, ?b, ?g]"], &[(&["5", "1", "log"], "6;2;11;2;")]);
    assert!(checked.text.matches("procedure").count() <= 2, "{}", checked.text);
    checked.has("limit", 0).has("object", 1);
}

#[test]
fn a_counter_under_an_unknown_test_is_generalised_even_if_it_is_tested() {
    let source = program(
        "function go[n] -> [result] var i
           i <- 0  result <- 0
           while i.lt[n] do if i.even[] then result <- result.plus[i] end if  i <- i.plus[1] end while
         end go",
    );
    specialised(&source, &["m.go[?n]"], &[(&["7"], "12\n"), (&["0"], "0\n")]).has("even", 1);
}

#[test]
fn unknown_tests_in_a_row_do_not_multiply_the_code() {
    let tests: String = (0..30).map(|n| format!("if x.gt[{n}] then result <- result.plus[1] end if\n")).collect();
    let source = program(&format!("function go[x] -> [result] result <- 0 {tests} end go"));
    let checked = specialised(&source, &["m.go[?x]"], &[(&["12"], "12\n")]).has("plus", 29);
    assert!(checked.text.lines().count() < 200, "{}", checked.text);
}

#[test]
fn the_counters_of_nested_loops_do_not_multiply() {
    let source = program(
        "function odd[k, n] -> [result] result <- k.plus[n] if result.even[] then result <- 0 else result <- 1 end if end odd
         function go[n] -> [result] var i var j var t
           i <- 0  result <- 0
           while i.lt[n] do
             j <- 0
             while j.lt[i] do t <- self.odd[j, n] result <- result.plus[t] j <- j.plus[1] end while
             i <- i.plus[1]
           end while
         end go",
    );
    specialised(&source, &["m.go[?n]"], &[(&["4"], "2\n")]).has("even", 1);
}

#[test]
fn a_constructor_is_copied_for_what_is_known_of_each_object() {
    let source = program(
        "function scaler[factor, offset] -> [result]
           result <- object Scaler var factor var offset
             function of[x] -> [result] result <- x.times[factor] result <- result.plus[offset] end of
             initially factor <- factor offset <- offset end initially
           end Scaler
         end scaler
         function pick[n, depth] -> [result] var less
           if depth.gt[0] then less <- depth.minus[1] result <- self.pick[n, less] less <- result.of[0]
           elseif n.even[] then result <- self.scaler[2, n] else result <- self.scaler[3, n] end if
         end pick
         function go[n, d] -> [result] result <- self.pick[n, d] result <- result.of[10] end go",
    );
    let checked = specialised(&source, &["m.go[?n, ?d]"], &[(&["4", "2"], "24\n"), (&["5", "0"], "35\n")]);
    checked.has("object Scaler", 2).has("factor", 0);
}
