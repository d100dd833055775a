//! `specialize` and `equiv` with strategies and extensions from outside the crate.

use calc::check::{Contexts, Verdict, compare, compare_terms};
use calc::extension::{Contraction, Extension, Form, Redex};
use calc::{Bind, Lookup, Options, Position, Program, Severity, Strategy, strategy};
use std::rc::Rc;

/// Destruct time, but for the positions in which it instantiates and how it finds a binder.
#[derive(Clone, Copy)]
struct Custom {
    name: &'static str,
    instantiates: fn(Position) -> bool,
    lookup: Lookup,
}

const PLAIN: Custom = Custom { name: "plain", instantiates: |at| at.is_destructed(), lookup: Lookup::Lexical };
const EARLY: Custom = Custom { name: "early", instantiates: |at| at.is_destructed() || at.is_argument(), ..PLAIN };
const NO_IF: Custom = Custom { name: "no-if", instantiates: |at| at.is_destructed() && at.form() != "if", ..PLAIN };
const DYNAMIC: Custom = Custom { name: "dynamic", lookup: Lookup::Dynamic(|_| 0), ..PLAIN };

impl Strategy for Custom {
    fn name(&self) -> &str {
        self.name
    }
    fn variables_are_values(&self) -> bool {
        true
    }
    fn bind(&self) -> Bind {
        Bind::Frame
    }
    fn instantiates(&self, position: Position) -> bool {
        (self.instantiates)(position)
    }
    fn lookup(&self) -> Lookup {
        self.lookup
    }
}

/// `marks ()` counts the marks around it. It leaves a built-in form as it is.
struct Marks(Form);

impl Extension for Marks {
    fn forms(&self) -> Vec<Form> {
        vec![self.0.clone()]
    }
    fn contract(&self, redex: &Redex) -> Contraction {
        if redex.word() == "marks" {
            Contraction::Value((redex.marks().count() as i64).into())
        } else {
            Contraction::BuiltIn
        }
    }
}

fn parse(text: &str) -> Program {
    Program::parse(text).unwrap()
}

fn residual(text: &str, arguments: &[Option<&str>], strategy: impl Strategy + 'static) -> Program {
    parse(text).specialize(arguments, strategy, &Options::default()).unwrap()
}

fn result(program: &Program, strategy: impl Strategy + 'static) -> String {
    program.run(strategy, &Options::default()).outcome.to_string()
}

#[test]
fn a_strategy_that_no_residual_is_right_for_is_refused() {
    let late_divisor =
        Custom { instantiates: |at| at.is_destructed() && (at.form(), at.operand()) != ("%", 1), ..PLAIN };
    let no_receive = Custom { instantiates: |at| at.is_destructed() && at.form() != "recv", ..PLAIN };
    let impostor = Custom { name: "destruct", ..NO_IF };
    for (strategy, says) in
        [(NO_IF, "`if`"), (impostor, "`if`"), (late_divisor, "`%`"), (no_receive, "`recv`"), (DYNAMIC, "dynamically")]
    {
        let program = parse("fun b x -> if b then x else 0");
        let error = program.specialize(&[Some("true"), None], strategy, &Options::default()).unwrap_err();
        assert!(error.severity() == Severity::Usage && error.message().contains(says), "{error}");
    }
}

#[test]
fn a_strategy_is_known_by_its_answers() {
    let (program, arguments) = ("fun n x -> let p = n * n + x in update; p", &[Some("3"), None]);
    let usual = residual(program, arguments, strategy::Destruct).to_string();
    assert!(usual.contains("9 + x"), "{usual}");
    assert_eq!(residual(program, arguments, PLAIN).to_string(), usual);
    assert!(residual(program, arguments, Custom { name: "destruct", ..EARLY }).to_string().contains("n * n"));
    assert_eq!(residual("fun n x -> n * n + x", arguments, EARLY).to_string(), "fun x -> 9 + x\n");
}

#[test]
fn an_argument_stays_one_where_a_let_would_differ() {
    let program = "module M^1 = { z = 1 } fun n -> update; n + 0 @update module M^2 = { z = 2 }";
    assert_eq!(result(&residual(program, &[Some("M.z")], EARLY), EARLY), "1");

    let specialise = |form, text, argument| {
        let program = Program::parse_with(text, &[Rc::new(Marks(form))]).unwrap();
        program.specialize(&[Some(argument)], PLAIN, &Options::default())
    };
    let counted = specialise(Form::new("marks", "unit -> int", 1), "mark M in fun n -> n + 0", "marks ()");
    assert_eq!(result(&counted.unwrap(), PLAIN), "0");
    assert_eq!(specialise(Form::built_in("apply"), "fun n -> n + 0", "1").unwrap_err().severity(), Severity::Usage);
}

#[test]
fn any_number_of_strategies_are_compared() {
    let story = |text, others: &[Custom]| {
        let others = others.iter().map(|&each| Rc::new(each) as Rc<dyn Strategy>);
        let all = strategy::ALL.into_iter().map(|each| Rc::new(each) as _).chain(others);
        compare(&parse(text), all, &Options::default().max_steps(2000)).to_string()
    };
    assert_eq!(story("let k = 2 in fun x -> x * k", &[EARLY, PLAIN]), "the strategies agree");
    let updated = story("let x = 1 in (fun y -> update; y + 0) x @update x <= 2", &[EARLY, PLAIN]);
    for words in
        ["destruct time and early time part", "early time instantiated `x` to `1`", "early time and plain time"]
    {
        assert!(updated.contains(words), "{updated}");
    }
    let stuck = story("let b = true in if b then 1 else 2", &[NO_IF]);
    assert!(stuck.contains("at no-if time, step 1 is `if` on line 1, which is stuck as `b` is not"), "{stuck}");
    // Under dynamic scope the function finds the later `f`, and calls itself for ever.
    assert_eq!(
        story("let f x = x + 0 in fun n -> let g x = f x in let f x = g x in if n = 3 then f n else 0", &[DYNAMIC]),
        "undecided"
    );
}

#[test]
fn two_terms_are_compared_under_any_strategy() {
    let terms = [&parse("fun f -> let x = 1 in f (); x"), &parse("fun f -> f (); 1")];
    let mut contexts = Contexts::default();
    contexts.most = 50;
    let found = compare_terms(terms, EARLY, contexts, &Options::default()).unwrap();
    assert!(found.verdict() == Verdict::Agree && found.witness().is_none(), "{found:?}");

    contexts.rebinding = true;
    let found = compare_terms(terms, EARLY, contexts, &Options::default()).unwrap();
    let witness = found.witness().unwrap();
    let rerun: Vec<String> = witness.programs().iter().map(|program| result(program, EARLY)).collect();
    assert_eq!((found.verdict(), &rerun), (Verdict::Differ, &vec!["0".to_owned(), "1".to_owned()]));
    assert!(witness.reports().map(|report| report.outcome.to_string()).eq(rerun));
    assert!(compare_terms([&parse("1"), &parse("true")], EARLY, contexts, &Options::default()).is_err());
}
