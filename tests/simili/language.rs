//! Syntax, scope, the built-in objects, and the errors of each.

use crate::File;
use crate::common::calc_with_input;

/// A function with this body, in an object with the instance variable `field`.
fn function(body: &str) -> File {
    File::new(&format!("const k == 7 const o == object O var field function f[p] -> [result] var t {body} end f end O"))
}

#[test]
fn built_in_methods_give_these_values() {
    let cases = [
        ("-7.div[2]", "-4"),
        ("7.div[-2]", "-4"),
        ("-8.div[-2]", "4"),
        ("-3.sqr[]", "9"),
        ("-3.even[]", "false"),
        ("0.zero[]", "true"),
        ("2.GTE[2]", "true"),
        ("2.neq[2]", "false"),
        ("200.chr[]", r"'\200'"),
        ("-9223372036854775808.asString[]", r#""-9223372036854775808""#),
        ("'a'.lt['b']", "true"),
        (r"'\''.asString[]", r#""'""#),
        (r#"'"'"#, r#"'"'"#),
        (r"'\n'.ord[]", "10"),
        ("true.and[false]", "false"),
        ("false.or[true]", "true"),
        ("true.asString[]", r#""true""#),
        (r#""simili".getElement[5]"#, "'i'"),
        (r#""simili".getslice[1 3]"#, r#""imi""#),
        (r#""simili".getSlice[2, -1]"#, r#""mili""#),
        (r#""simili".getSlice[4, 99]"#, r#""li""#),
        (r#""simili".getSlice[3, 1]"#, r#""""#),
        (r#""simili".getSlice[7, -1]"#, r#""""#),
        (r#""a\t".concat["\"\\\001"]"#, r#""a\t\"\\\001""#),
        (r#""-012".asInteger[]"#, "-12"),
        (r#""ab".equal["ab"]"#, "true"),
        (r#""a" == 'a'"#, "false"),
        (r#""a" == "a""#, "true"),
        ("unix == Unix", "true"),
        ("unix.stdin[]", "<object InStream>"),
        ("self", "<object O>"),
        ("nil", "nil"),
    ];
    let functions = cases.iter().enumerate().map(|(n, (e, _))| format!("function f{n}[] → [r] r ← {e} end any\n"));
    let file = File::new(&format!("const o == object O {} end O;", functions.collect::<String>()));
    let calls: Vec<String> = (0..cases.len()).map(|n| format!("o.f{n}[]")).collect();
    let printed = file.run(&calls.iter().map(String::as_str).collect::<Vec<_>>()).ok();
    assert_eq!(printed.lines().collect::<Vec<_>>(), cases.map(|(_, value)| value));
}

#[test]
fn run_time_errors_say_what_went_wrong() {
    for (body, says) in [
        ("result <- t", "`t` is read before it is assigned"),
        ("result <- field", "`field` is read before"),
        ("skip", "without assigning its result"),
        ("result <- nil.error[\"no way\"]", "\"no way\""),
        ("result <- self.f[]", "has no function `f` with 0 parameters"),
        ("result <- 1.add[2]", "an integer has no function `add`"),
        ("result <- \"a\".eq[\"a\"]", "a string has no function `eq`"),
        ("result <- 1.eq['a']", "takes an integer here, not a character"),
        ("if p then result <- 1 end if", "the test is an integer"),
        ("result <- 1.div[0]", "division by zero"),
        ("result <- -9223372036854775808.div[-1]", "overflow"),
        ("result <- 256.chr[]", "not a character code"),
        ("result <- \"ab\".getElement[2]", "outside a string of 2"),
        ("result <- \"ab\".getSlice[0, -2]", "no slice"),
        ("result <- \"+1\".asInteger[]", "is not an integer"),
        ("result <- unix.openin[\"no such file\"]", "cannot open"),
        ("t <- unix.stdin[] result <- t.getchar[]", "at its end"),
    ] {
        function(body).run(&["o.f[1]"]).fails(1, &[says, "called from"]);
    }
    File::new("const a == b const b == 1").run(&[]).fails(1, &["`b` is read before its declaration has finished"]);
}

#[test]
fn syntax_errors_are_found_before_anything_runs() {
    for (body, says) in [
        ("result <- feild", "did you mean `field`"),
        ("p <- 1", "it is a parameter"),
        ("k <- 1", "it is a constant"),
        ("field <- 1", "only a procedure may change one"),
        ("self.go[]", "only a procedure may call a procedure"),
        ("var t", "declared twice"),
        ("result <- 9223372036854775808", "64 bits"),
        ("result <- 'ab'", "exactly one character"),
        ("result <- \"\\256\"", "unknown escape"),
        ("result <- \"é\"", "printable ASCII"),
        ("result <- \"open", "not closed"),
        ("(* open", "never closed"),
        ("result <- 1.plus[2].plus[3]", "expressions do not nest"),
        ("if true do skip end if", "`then`"),
        ("while true do exit when true end while", "outside any `loop`"),
        ("result <- 1 return", "mixes labelled blocks"),
        ("a: while true do skip end while return", "mixes labelled blocks"),
        ("a: skip b: return", "does not end in a jump"),
        ("a: goto b", "the label `b` is not declared"),
        ("a: goto a a: return", "declared twice"),
        ("t <- object I function g[] -> [r] r <- p end g end I", "see nothing of the method"),
        ("t <- object I var x initially x <- field end initially end I", "`field` is not declared"),
        ("t <- object I initially t <- 1 end initially end I", "sets only the new object's variables"),
    ] {
        assert_eq!(function(body).run(&["o.f[1]"]).fails(3, &[says]).out, "");
    }
    function("result <- 1").run(&["o.f[1]", "o.f[1"]).fails(3, &["`]`"]);
    function("result <- 1").run(&["o.f[?x]"]).fails(3, &["unknowns are for"]);
    File::new("const a == self").run(&[]).fails(3, &["outside any object"]);
}

#[test]
fn names_resolve_from_the_inside_out() {
    let file = File::new(
        "const x == 1
         const o == object O
           var y, z
           function make[x] -> [result] var x
             result <- object Inner
               var x var seen var nested
               function x[] -> [x2] x2 <- x end x
               function nested[] -> [r] r <- nested.x[] end nested
               initially
                 x <- x.plus[100]  seen <- x
                 nested <- object Nested var n function x[] -> [r] r <- n end x initially n <- x end initially end Nested
               end initially
             end Inner
           end make
           function all[] -> [result] var inner var t
             inner <- self.make[5]  result <- inner.x[]  t <- inner.nested[]  result <- result.plus[t]  result <- result.plus[later]
           end all
           procedure all[y] z <- y end all
           function z[] -> [r] r <- z end z
         end O
         const later == 1000",
    );
    assert_eq!(file.run(&["o.all[]", "o.all[x]", "o.z[]"]).ok(), "1110\n1\n");
    let second = File::new("const x == 2 const later == 0");
    assert_eq!(file.command("run", &["o.all[]", "o.all[x]", "o.z[]"], &["--with", second.path()]).ok(), "1110\n2\n");
}

#[test]
fn exit_leaves_the_innermost_loop_and_not_a_while() {
    let body = "result <- 0 loop while true do result <- result.plus[1] if true then exit when result.eq[3] end if end while end loop
                repeat result <- result.times[2] until result.gt[20]";
    assert_eq!(function(body).run(&["o.f[0]"]).ok(), "24\n");
}

#[test]
fn calls_nest_deeply_and_long_lists_are_freed() {
    let body = "if p.zero[] then result <- nil else t <- p.minus[1] t <- self.f[t]
                result <- object Cell var rest initially rest <- t end initially end Cell end if";
    assert_eq!(function(body).run(&["o.f[150000]"]).ok(), "<object Cell>\n");
    let nested = format!("{} result <- 1 {}", "if true then ".repeat(3000), "end if ".repeat(3000));
    assert_eq!(function(&nested).run(&["o.f[0]"]).ok(), "1\n");
}

#[test]
fn streams_read_and_write_bytes() {
    let file = File::new(
        r#"const o == object O
             procedure go[name] var in var out var c
               in <- unix.stdin[]  out <- unix.openout[name]
               in.forwardstring[':']  in.backwardchar['\195']
               loop exit when in.eos[]  c <- in.getchar[]  out.putChar[c]  in.forwardchar['?'] end loop
               out.close[]  in <- unix.openin[name]  out <- unix.stdout[]
               loop exit when in.eos[]  c <- in.getchar[]  out.putChar[c]  in.forwardchar[c] end loop
               in.close[]  c <- in.eos[]
             end go
           end O"#,
    );
    let scratch = File::new("");
    let ran =
        calc_with_input(&["run", file.path(), "--call", &format!("o.go[\"{}\"]", scratch.path())], b"dropped:\xa9!");
    assert_eq!(ran.fails(1, &["the stream is closed"]).out, "é!");
}
