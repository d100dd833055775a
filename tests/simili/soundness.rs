//! Programs on which a careless specialiser goes wrong. Each is run before and after.

use crate::{File, specialised, specialised_with};

/// An object `m` with these members, after a class of cells.
pub fn program(members: &str) -> String {
    format!(
        "const Cells == object Cells
           function New[first] -> [result]
             result <- object Cell
               var value
               function get[] -> [result] result <- value end get
               function plus[n] -> [result] result <- value.plus[n] end plus
               procedure put[v] value <- v end put
               initially value <- first end initially
             end Cell
           end New
         end Cells
         const shared == Cells.New[1]
         const m == object M {members} end M"
    )
}

#[test]
fn a_write_through_one_alias_shows_through_the_other() {
    let source = program(
        "procedure go[c, g] var a var b var either var t
           a <- Cells.New[1]  b <- Cells.New[2]
           if c then either <- a else either <- b end if
           either.put[9]  t <- a.get[]  g.put[t]  t <- b.get[]  g.put[t]
         end go",
    );
    specialised(&source, &["m.go[?c, ?g]"], &[(&["true", "log"], "9;2;"), (&["false", "log"], "1;9;")]);
}

#[test]
fn a_write_inside_another_object_under_an_unknown_test_needs_the_write_before_it() {
    let source = program(
        "procedure go[c] shared.put[3] shared.put[4] if c then shared.put[5] end if end go
         function get[] -> [result] result <- shared.get[] end get",
    );
    specialised(&source, &["m.go[?c]", "m.get[]"], &[(&["true"], "5\n"), (&["false"], "4\n")])
        .has("<- 4", 1)
        .has("<- 3", 0)
        .has("object", 1);
}

#[test]
fn objects_made_in_an_unknown_loop_stay_apart() {
    let source = program(
        "procedure go[n, g] var first var previous var cell var i var t
           i <- 0  previous <- shared  first <- nil
           while i.lt[n] do
             cell <- Cells.New[0]  cell.put[i]  t <- previous.get[]  g.put[t]  previous.put[-1]
             if first == nil then first <- cell end if
             previous <- cell  i <- i.plus[1]
           end while
           if first == previous then g.put[100] else t <- previous.get[] g.put[t] end if
         end go",
    );
    let inputs: [(&[&str], _); 3] = [(&["0", "log"], "1;"), (&["1", "log"], "1;100;"), (&["4", "log"], "1;0;1;2;3;")];
    specialised(&source, &["m.go[?n, ?g]"], &inputs);
}

#[test]
fn each_level_of_a_recursion_has_its_own_objects() {
    let source = program(
        "procedure go[n, g] var mine var k
           mine <- Cells.New[n]
           if n.gt[0] then k <- n.minus[1] self.go[k, g] end if
           k <- mine.get[]  g.put[k]
         end go",
    );
    specialised(&source, &["m.go[?n, ?g]"], &[(&["3", "log"], "0;1;2;3;")]).has("object", 1);
}

#[test]
fn identity_survives() {
    let source = program(
        "function go[c, x, y] -> [result] var a var b var t
           a <- Cells.New[1]  b <- Cells.New[1]
           if c then b <- a end if
           result <- a == b  result <- result.asString[]
           t <- x == y  t <- t.asString[]  result <- result.concat[t]
           t <- x == a  t <- t.asString[]  result <- result.concat[t]
         end go
         function own[] -> [result] result <- shared end own",
    );
    let inputs: [(&[&str], _); 2] = [
        (&["true", "log", "other"], "\"truefalsefalse\"\n<object Cell>\n"),
        (&["false", "log", "log"], "\"falsetruefalse\"\n<object Cell>\n"),
    ];
    specialised(&source, &["m.go[?c, ?x, ?y]", "m.own[]"], &inputs);
}

#[test]
fn effects_on_unknowns_keep_their_order_even_if_two_are_one() {
    let source = program(
        "procedure go[g, h] var before var after
           before <- h.get[]  g.put[5]  after <- h.get[]  g.put[after]  g.put[before]
         end go",
    );
    specialised(&source, &["m.go[?g, ?h]"], &[(&["log", "log"], "5;5;0;"), (&["log", "other"], "5;-1;-1;")]);
}

#[test]
fn an_error_on_a_path_not_taken_stays_on_that_path() {
    let source = program(
        "function go[n] -> [result] var never
           if n.eq[1] then result <- 1.div[0] elseif n.eq[2] then result <- never
           elseif n.eq[3] then result <- nil.error[\"three\"] elseif n.eq[4] then result <- shared.missing[]
           else result <- n end if
         end go",
    );
    let residual = File::new(&specialised(&source, &["m.go[?n]"], &[(&["0"], "0\n")]).text);
    residual.run(&["m.go[1]"]).fails(1, &["division by zero"]);
    residual.run(&["m.go[3]"]).fails(1, &["three"]);
}

#[test]
fn a_variable_that_may_be_unassigned_is_not_read_early() {
    let source = program(
        "function go[c] -> [result] var t
           if c then t <- c.not[] end if
           result <- object Lazy var held
             function get[] -> [result] result <- held end get
             initially if c then held <- t end if end initially
           end Lazy
           if c then result <- result.get[] end if
         end go",
    );
    specialised(&source, &["m.go[?c]"], &[(&["true"], "false\n"), (&["false"], "<object Lazy>\n")]);
}

#[test]
fn a_forced_name_serves_every_call_of_it() {
    let source = program(
        "procedure go[n, x, g] var either var i var t
           either <- x  i <- 0
           while i.lt[n] do
             t <- either.plus[1]  g.put[t]  shared.put[i]  t <- either.plus[20]  g.put[t]
             either <- shared  i <- i.plus[1]
           end while
         end go",
    );
    let inputs: [(&[&str], _); 2] = [(&["3", "5", "log"], "6;25;1;21;2;22;"), (&["1", "log", "log"], "1000;1000;")];
    specialised(&source, &["m.go[?n, ?x, ?g]"], &inputs);
}

#[test]
fn an_entry_may_share_its_name_with_a_forced_method() {
    let source = program(
        "function plus[k] -> [result] var r var i
           r <- k  i <- 0
           if k.gt[0] then r <- self.pick[k] r <- r.plus[0] end if
           result <- r
         end plus
         function pick[k] -> [result] if k.even[] then result <- self else result <- k end if end pick",
    );
    specialised(&source, &["m.plus[?k]"], &[(&["3"], "3\n"), (&["4"], "0\n")]);
}

#[test]
fn an_object_creation_loop_ends() {
    let source = program(
        "function link[n] -> [result]
           result <- object Link var left
             function count[] -> [result] var next
               if left.zero[] then result <- 0
               else next <- left.minus[1]  next <- m.link[next]  result <- next.count[]  result <- result.plus[2] end if
             end count
             initially left <- n end initially
           end Link
         end link
         function go[n] -> [result] result <- self.link[n] result <- result.count[] end go",
    );
    specialised(&source, &["m.go[?n]"], &[(&["0"], "0\n"), (&["5"], "10\n")]);
}

#[test]
fn global_objects_may_refer_to_one_another() {
    let source = "
        const Ring == object Ring
          function New[name, first] -> [result]
            result <- object Node var name var next
              function name[] -> [result] result <- name end name
              function next[] -> [result] result <- next end next
              procedure close[] next <- self end close
              initially
                name <- name
                if first == nil then next <- Ring.New[2, self] else next <- first end if
              end initially
            end Node
          end New
        end Ring
        const ring == Ring.New[1, nil]
        const m == object M
          procedure go[n, g] var at var i var t
            at <- ring  i <- 0
            while i.lt[n] do
              t <- at.name[]  g.put[t]
              if i.eq[3] then at.close[] end if
              at <- at.next[]  i <- i.plus[1]
            end while
          end go
        end M";
    specialised(source, &["m.go[?n, ?g]"], &[(&["6", "log"], "1;2;1;2;2;2;")]);
}

#[test]
fn a_method_may_be_called_in_several_states() {
    let source = program(
        "procedure add[a, b] var t t <- shared.plus[a] t <- t.times[b] shared.put[t] end add
         function get[] -> [result] result <- shared.get[] end get",
    );
    let calls = ["m.get[]", "m.add[?a, 2]", "m.get[]", "m.add[3, ?b]", "shared.get[]", "m.get[]"];
    specialised(&source, &calls, &[(&["4", "10"], "1\n10\n130\n130\n")]);
}

#[test]
fn generated_names_never_clash() {
    let source = "
        const stdout == object stdout var t var t_2 var result
          function f_2[t] -> [stdout] stdout <- t.plus[1] end f_2
          procedure f[start, result] var out var text
            t <- start  t_2 <- result
            while t.lt[t_2] do t <- self.f_2[t] end while
            out <- unix.stdout[]  text <- t.asString[]  out.putString[text]
          end f
          function result[] -> [r] r <- t_2 end result
        end stdout";
    specialised(source, &["stdout.f[?t, ?t]", "stdout.result[]"], &[(&["1", "3"], "33\n")]);
}

#[test]
fn input_and_output_wait_for_the_residual() {
    let scratch = File::new("7");
    let source = format!(
        "const file == unix.openin[\"{}\"]
         const m == object M var first
           function go[n] -> [result] result <- first.ord[] result <- result.plus[n] end go
           initially first <- file.getchar[] end initially
         end M",
        scratch.path()
    );
    let residual = File::new(&specialised(&source, &["m.go[?n]"], &[(&["1"], "56\n")]).text);
    std::fs::write(scratch.path(), "8").unwrap();
    assert_eq!(residual.run(&["m.go[1]"]).ok(), "57\n");
}

#[test]
fn endless_known_loops_are_left_in_the_residual() {
    let source = program(
        "function spin[c] -> [result] result <- 0 while c do loop result <- result.plus[1] end loop end while end spin
         function dive[c, i] -> [result] var j
           if c then result <- self.fall[i] else result <- i end if
         end dive
         function fall[i] -> [result] result <- i.plus[1] result <- self.fall[result] result <- result.sqr[] end fall
         function long[n] -> [result] var i
           i <- 0  result <- n  while i.lt[9000] do result <- result.plus[i] i <- i.plus[1] end while
         end long",
    );
    let calls = ["m.spin[?c]", "m.dive[?c, 0]", "m.long[?n]"];
    let checked =
        specialised_with(&source, &calls, &[(&["false", "false", "1"], "0\n0\n40495501\n")], &["--max-steps", "5000"]);
    assert!(checked.text.lines().count() < 60, "{}", checked.text);
}

#[test]
fn with_no_budget_the_source_comes_back_behind_the_same_calls() {
    let source =
        File::new(&program("function go[a, b] -> [result] result <- shared.plus[a] result <- result.plus[b] end go"));
    let made = source.command("specialize", &["m.go[10, ?b]"], &["--max-steps", "0"]).fails(0, &["unchanged"]);
    assert_eq!(File::new(&made.out).run(&["m.go[5]"]).ok(), "16\n");
}
