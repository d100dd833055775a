//! The library, as a researcher's program uses it.

use calc::check::{self, Spec};
use calc::extension::{Contraction, Extension, Form, Redex, Value};
use calc::render::{Format, Renderer};
use calc::session::{Session, Timeline};
use calc::{
    Dialect, Limit, Options, Outcome, Program, Run, Severity, Term, TermView, Type, TypeView, simili, strategy,
};
use std::rc::Rc;

const POWER: &str = include_str!("../examples/simili/power.sim");

fn term(text: &str) -> Term {
    Term::parse(text).unwrap()
}

fn on_each_engine(options: &Options) -> [Run; 3] {
    let program = Program::parse("let rec power b n = if n = 0 then 1 else b * power b (n - 1) in power 2 13").unwrap();
    [
        program.start(strategy::Destruct, options),
        program.start_machine(strategy::Destruct, options).unwrap(),
        simili::start(POWER, &["Power.raise[2, 13]"], options).unwrap(),
    ]
}

/// Without tags, since a binder keeps one that a later step has given it, and without the layout that those can change.
fn shown(run: &Run) -> String {
    let text = run.look().unwrap().to_string();
    let mut stretches = text.split('#');
    let first = stretches.next().into_iter();
    first.chain(stretches.map(|it| it.trim_start_matches(char::is_numeric))).flat_map(str::split_whitespace).collect()
}

#[test]
fn each_engine_goes_back_to_the_steps_that_it_showed() {
    for start in on_each_engine(&Options::default()) {
        let mut run = start.clone();
        let steps: Vec<String> = std::iter::from_fn(|| run.step().map(|_| shown(&run))).collect();
        assert_eq!(run.finish().outcome, Outcome::Value("8192".into()));
        assert_eq!(start.clone().finish(), run.finish());

        let mut timeline = Timeline::new([start]);
        assert_eq!(timeline.go_to(u64::MAX), steps.len() as u64);
        for row in [steps.len(), 3, 20, 19, 1] {
            timeline.go_to(row as u64);
            assert_eq!(timeline.runs().map(shown).collect::<Vec<_>>(), [steps[row - 1].clone()], "{run:?}");
        }
    }
}

#[test]
fn each_engine_keeps_to_its_limit_and_can_be_cancelled() {
    for mut run in on_each_engine(&Options::default().max_steps(7)) {
        let report = run.finish();
        assert_eq!((report.outcome, report.steps), (Outcome::Limit(Limit::Steps(7)), 7));
    }
    let options = Options::default();
    let mut runs = on_each_engine(&options);
    runs.iter_mut().for_each(|run| assert_eq!(run.advance(5), None));
    let cancel = options.cancel.clone();
    std::thread::spawn(move || cancel.cancel()).join().unwrap();
    assert_eq!(runs.map(|mut run| run.finish().outcome), [const { Outcome::Limit(Limit::Interrupted) }; 3]);
}

#[test]
fn each_engine_reaches_each_format_and_no_message_names_a_flag() {
    for run in on_each_engine(&Options::default().max_steps(3)) {
        for format in [Format::Text, Format::Json, Format::Html, Format::Latex] {
            let rendered = Renderer::new(format).trace(run.clone()).unwrap();
            assert!(rendered.text.contains("limit") && !rendered.text.contains("max-steps"), "{}", rendered.text);
            let error = rendered.reports[0].outcome.diagnostic().unwrap();
            assert_eq!(error.to_string(), "error: stopped at the limit of 3 steps");
        }
    }
    let refused = Program::parse("mark M in 1").unwrap().start_machine(strategy::Redex, &Options::default());
    assert!(!refused.unwrap_err().to_string().contains("--engine"));
}

#[test]
fn a_step_tells_its_redex_binder_reason_and_store() {
    let program = Program::parse("let r = ref 4 in !r + 1").unwrap();
    let steps: Vec<_> = program.trace(strategy::Destruct, &Options::default()).collect();
    let redexes: Vec<String> = steps.iter().map(|step| step.redex().unwrap().to_string()).collect();
    assert_eq!(redexes, ["ref 4", "r", "!@0", "4 + 1"]);
    let binders: Vec<_> = steps.iter().map(|step| step.binder().map(|name| name.identifier())).collect();
    assert_eq!(binders, [None, Some("r"), None, None]);
    assert!(steps[1].reason().starts_with("`!` needs the value of `r`"));
    let [(cell, contents)] = &steps[0].store().unwrap()[..] else { panic!() };
    assert_eq!((cell.to_string().as_str(), contents), ("@0", &Term::from(4)));
    assert_eq!(steps[1].before(), steps[0].term());
}

#[test]
fn terms_are_built_and_taken_apart() {
    let body = Term::apply(Term::variable("f"), Term::pair(true.into(), Term::string("a\"b")));
    let built = Term::let_in("f", Term::function("p", term("snd p")), body);
    assert_eq!(built, term(r#"let f = fun p -> snd p in f (true, "a\"b")"#));
    let TermView::Let { name, bound, .. } = built.view() else { panic!() };
    assert!(name.identifier() == "f" && matches!(bound.view(), TermView::Function { .. }));

    let matching = term("match l with [] -> 0 | x :: rest -> r.size");
    let TermView::Form { word: "match", arms, .. } = matching.view() else { panic!() };
    assert_eq!((arms[1].pattern.as_str(), arms[1].names.len()), ("x :: rest", 2));
    assert!(matches!(arms[1].body.view(), TermView::Form { word: ".", labels, .. } if labels == ["size"]));
    assert_eq!(arms[1].body.location().unwrap().column, 37);
    assert_eq!(term("18446744073709551616").view(), TermView::LargeInt("18446744073709551616".into()));

    assert_eq!(Program::from_term(&term("1 + y")).unwrap_err().message(), "unbound name `y`");
    let program = Program::parse("type t = A | B of int in A").unwrap().with_term(&term("[B (1 + 1); A]")).unwrap();
    assert_eq!(program.run(strategy::Redex, &Options::default()).outcome.term(), Some(term("[B 2; A]")));
}

#[test]
fn types_are_built_and_taken_apart() {
    let (program, int) = (Program::parse("fun l -> (0 :: l, {b = 1, a = l})").unwrap(), Type::parse("int").unwrap());
    let TypeView::Function(parameter, result) = program.ty().unwrap().view() else { panic!() };
    assert_eq!(parameter.view(), TypeView::Named("list".into(), std::slice::from_ref(&int)));
    let record = Type::parse("{a : int list, b : int}").unwrap();
    assert_eq!(record.view(), TypeView::Record(vec![("a", parameter), ("b", &int)]));
    assert_eq!(*result, Type::pair(Type::list(int), record));
    assert_eq!(Type::parse("tree").unwrap_err().severity(), Severity::Syntax);
}

#[test]
fn a_diagnostic_tells_its_place() {
    let error = Program::parse("let x = \"é\" in\n(\"é\", 1 + true)").unwrap_err();
    let place = error.location().unwrap();
    assert_eq!((place.line, place.column, place.bytes), (2, 11, 27..31));
    assert_ne!(Program::parse("1 + true").unwrap_err(), Program::parse(" 1 + true").unwrap_err());
    assert_eq!(Program::parse("1 + true").unwrap_err(), Program::parse("1 + true").unwrap_err());
}

#[test]
fn an_exploration_says_when_it_is_not_complete() {
    let explore = |text| check::explore(&Program::parse(text).unwrap(), strategy::Construct, &Options::default(), 20);
    let threads = r#"thread a { print "1"; print "2"; print "3" } thread b { print "4"; print "5"; print "6" }"#;
    let stopped = explore(threads).stopped().unwrap().to_string();
    assert!(stopped.starts_with("error: stopped after") && !stopped.contains("--"), "{stopped}");
    assert!(explore("let rec loop u = loop u in loop ()").can_run_for_ever());
    assert!(!explore("1 + 2").can_run_for_ever());
}

#[test]
fn simili_prints_the_same_in_a_run_and_in_a_spec() {
    let program = "const O == object O  procedure p[]  var c  var out  c <- 233.chr[]  out <- unix.stdout[]  out.putChar[c]  end p  end O";
    let report = simili::start(program, &["O.p[]"], &Options::default()).unwrap().finish();
    assert_eq!(report.output[0].text, "é");
    let spec = format!("@simili\n@call O.p[]\n{program}\n@expect\noutput: \"é\"");
    assert_eq!(Spec::parse(&spec, &Dialect::default()).unwrap().check().unwrap()[0].error(), None);
}

struct Forms(Form);

impl Extension for Forms {
    fn forms(&self) -> Vec<Form> {
        vec![self.0.clone()]
    }

    fn contract(&self, _: &Redex) -> Contraction {
        Contraction::Value(Value::from(42))
    }
}

#[test]
fn an_extension_reaches_specs_and_sessions() {
    let dialect = Dialect::default().extension(Forms(Form::new("answer", "unit -> int", 1)));
    let spec = Spec::parse("1 + answer ()\n@expect\n-> answer: 1 + 42\n-> 43", &dialect).unwrap();
    let checked = spec.check().unwrap();
    assert_eq!(checked.iter().map(|each| each.error()).collect::<Vec<_>>(), [None; 3]);
    assert_eq!(Session::new(dialect, Options::default()).enter("answer ()").text, "- : int = 42\n");
}

#[test]
fn only_a_form_that_is_contracted_can_be_taken_over() {
    let parse = |word, text| Program::parse_with(text, &[Rc::new(Forms(Form::built_in(word)))]);
    for word in ["let", "pair", "mark", "update", "send", "::", "frist", ""] {
        assert_eq!(parse(word, "1").unwrap_err().message(), format!("an extension cannot take over `{word}`"));
    }
    for (word, text) in [("fst", "fst (1, 2)"), ("%", "1 % 2"), ("match", "match 1 with x -> x"), (".", "{a = 1}.a")] {
        let (program, options) = (parse(word, text).unwrap(), Options::default());
        assert_eq!(program.run(strategy::Destruct, &options).outcome.to_string(), "42");
        assert_eq!(program.start_machine(strategy::Destruct, &options).unwrap_err().severity(), Severity::Usage);
    }
}

#[test]
fn the_machine_refuses_a_strategy_that_may_get_stuck() {
    struct Declining(&'static str);

    impl calc::Strategy for Declining {
        fn name(&self) -> &str {
            "destruct"
        }
        fn variables_are_values(&self) -> bool {
            true
        }
        fn bind(&self) -> calc::Bind {
            calc::Bind::Frame
        }
        fn instantiates(&self, position: calc::Position) -> bool {
            position.form() != self.0
        }
    }

    let (program, options) = (Program::parse("let b = true in if b then 1 else 2").unwrap(), Options::default());
    assert_eq!(program.run(Declining("if"), &options).outcome.to_string(), "error if-err");
    assert!(program.start_machine(Declining("if"), &options).unwrap_err().message().contains("`if`"));
    assert_eq!(program.start_machine(Declining("ref"), &options).unwrap().finish().outcome.to_string(), "1");
}

#[test]
fn a_timeline_shows_the_error_that_ends_a_run_and_what_was_printed() {
    let (program, options) = (Program::parse(r#"print "é"; 1 / 0"#).unwrap(), Options::default());
    let bytes = r"out.putChar['\195']  out.putChar['\169']";
    let failing = format!(
        "const O == object O procedure p[] var out  out <- unix.stdout[]  {bytes}  out <- 1.div[0] end p end O"
    );
    for run in [
        program.start(strategy::Redex, &options),
        program.start_machine(strategy::Redex, &options).unwrap(),
        simili::start(&failing, &["O.p[]"], &options).unwrap(),
    ] {
        let (expected, mut timeline) = (run.clone().finish(), Timeline::new([run]));
        assert_eq!(timeline.go_to(100), expected.steps);
        assert!(matches!(expected.outcome, Outcome::Error(_)));
        assert_eq!(timeline.runs().next().unwrap().report().unwrap().outcome, expected.outcome);
        assert_eq!(timeline.output().collect::<Vec<_>>(), [["é"]]);
    }
}
