//! `--format html`, in a real browser.
#![cfg(all(unix, feature = "cli"))]

mod browser;
mod common;
mod tools;

use browser::Browser;
use common::calc;

const PROJECTION: &str = "let x = 5 in fst (x, x)";
const REBINDING: &str = "let y = 6 in mark M in let p = marshal M y in let y = 7 in mark N in unmarshal N p";
const ENDLESS: &str = "let rec loop n = loop (n + 1) in loop 0";

fn page(command: &str, program: &str, flags: &[&str]) -> String {
    calc(&[&[command, "--format", "html", "-e", program], flags].concat()).out
}

/// One test, because starting a browser takes longer than all that is done in it.
#[test]
fn the_page_in_a_browser() {
    let Some(chromium) = tools::find(&["chromium", "chromium-browser", "google-chrome"], "the page in a browser")
    else {
        return;
    };
    let browser = &mut Browser::start(&chromium);
    for check in [
        keys_buttons_and_the_slider_move_through_the_steps,
        pointing_shows_a_variable_rebound,
        a_comparison_has_three_columns,
        no_steps_and_hidden_steps,
        threads_output_and_the_store,
        folds_open_on_a_click,
        the_updated_binder_and_the_source_are_in_sight,
        events_are_marked_and_switches_tidy_and_hide,
        an_update_shows_both_versions,
        a_simili_step_shows_its_method,
        text_stays_text,
        fits_a_phone_and_a_projector_in_light_and_dark,
    ] {
        check(browser);
        browser.assert_quiet();
    }
}

fn keys_buttons_and_the_slider_move_through_the_steps(browser: &mut Browser) {
    browser.open(&page("step", PROJECTION, &["-s", "redex"]), "");
    browser.press(&["ArrowLeft"]);
    assert_eq!(browser.texts("#place, .term"), ["0 / 3", PROJECTION]);
    browser.press(&["ArrowRight"]);
    assert_eq!(browser.texts(".rule-name, main .used, main .redex, main .result"), ["inst", "x", "x", "5"]);
    assert!(browser.texts(".rule")[0].contains("replaced by a copy of its value"));
    assert_ne!(
        browser.style("main .redex", "border-bottom-style"),
        browser.style("main .result", "border-bottom-style")
    );
    browser.press(&["End", "ArrowRight"]);
    assert_eq!(browser.texts("#place, main .redex, .ending strong"), ["3 / 3", "fst (5, 5)", "result: 5"]);
    browser.click("#first", 0.5);
    assert_eq!(browser.texts("#place, .ending"), ["0 / 3"]);
    browser.click("#slider", 0.66);
    assert_eq!(browser.texts("#place, .after .term"), ["2 / 3", "let x = 5 in fst (5, 5)"]);
    // The slider has the focus, and must not move a second time.
    browser.press(&["ArrowLeft"]);
    assert_eq!(browser.eval("location.hash"), "#1");
}

fn pointing_shows_a_variable_rebound(browser: &mut Browser) {
    browser.open(&page("step", REBINDING, &[]), "#1");
    let binder = |browser: &mut Browser, variable| {
        browser.point(variable, 0.5);
        browser.eval("document.querySelector('.b.linked').parentNode.closest('.line').innerText")
    };
    assert_eq!(binder(browser, ".redex .v"), "let y = 6 in");
    browser.press(&["End"]);
    assert_eq!(binder(browser, ".result .v"), "let y = 7 in");
    assert_eq!(browser.texts("#pointing"), ["y is bound in let y = 7 in"]);
}

fn a_comparison_has_three_columns(browser: &mut Browser) {
    browser.open(&page("compare", PROJECTION, &[]), "#2");
    assert_eq!(browser.texts(".rule-name, .idle .term"), ["fst (5, 5)", "inst", PROJECTION]);
    browser.press(&["End"]);
    assert_eq!(browser.texts(".rule-name"), ["proj"; 3]);
    assert_eq!(browser.texts(".rule h3, .key dt"), ["the rule proj", "E2", "u"]);
    assert_eq!(browser.texts("main .result"), ["5", "5", "x"]);
    assert_eq!(browser.texts(".ending h3"), ["after 2 steps", "after 3 steps", "after 1 step"]);
}

fn no_steps_and_hidden_steps(browser: &mut Browser) {
    for command in ["step", "compare"] {
        browser.open(&page(command, "(1, 2)", &[]), "#9");
        browser.press(&["ArrowRight", "ArrowLeft"]);
        assert_eq!(browser.texts("#place, .term, .ending strong")[..3], ["0 / 0", "(1, 2)", "result: (1, 2)"]);
        browser.open(&page(command, ENDLESS, &["--hide", "*", "--max-steps", "1000"]), "");
        browser.press(&["ArrowRight"]);
        assert_eq!(browser.texts(".gap, .ending strong")[..2], ["… 1,000 steps hidden", "limit"]);
    }
}

fn threads_output_and_the_store(browser: &mut Browser) {
    let program = r#"thread a { let r = ref 1 in print "one"; r := 2; print "two" } thread b { 1 + 1 }"#;
    browser.open(&page("step", program, &["--hide", "lib*,seq,inst,prim"]), "#2");
    assert_eq!(browser.texts(".before figcaption, .store .result, .printed .output"), ["thread a, before", "2", "one"]);
    assert_eq!(browser.texts(".unchanged figcaption"), ["thread b, unchanged"]);
    browser.press(&["End"]);
    assert_eq!(browser.texts(".ending strong, .printed .output"), ["finished", "one\ntwo"]);
}

fn folds_open_on_a_click(browser: &mut Browser) {
    let program = (0..60).map(|n| format!("let x{n} = {n} in ")).collect::<String>() + "x30 + 1";
    browser.open(&page("step", &program, &[]), "#1");
    let folded = browser.texts(".before .term");
    assert!(folded[0].starts_with("… 30 lets …\nlet x30 = 30 in\n"), "{folded:?}");
    for _ in 0..20 {
        browser.eval("document.querySelector('.before button.fold')?.click()");
    }
    assert_eq!(browser.texts(".before .term")[0].replace('\n', " "), program);
    browser.press(&["Escape"]);
    assert_eq!(browser.texts(".before .term"), folded);
}

fn the_updated_binder_and_the_source_are_in_sight(browser: &mut Browser) {
    browser.open(&calc(&["step", "examples/higher-order-update.calc", "--format", "html"]).ok(), "");
    browser.press(&["n"]);
    assert_eq!(browser.texts(".rule-name, .source mark"), ["update", "update"]);
    let is_at_lookup = |browser: &mut Browser| {
        browser.press(&["ArrowRight"]);
        browser.texts("main .used") == ["price"]
    };
    assert!((0..40).any(|_| is_at_lookup(browser)));
    let is_in_sight = "[...document.querySelectorAll('main :is(.used, .redex, .result, mark)')].every(node => {
        const { x, y, width, height } = node.getClientRects()[0];
        return node.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    })";
    assert_eq!(browser.eval(is_in_sight), true);
}

fn events_are_marked_and_switches_tidy_and_hide(browser: &mut Browser) {
    let program = r#"let unused = 0 in let x = 1 in update; print "hi"; x + x @update x <= 2"#;
    browser.open(&page("step", program, &[]), "");
    assert_eq!(browser.eval("[...document.querySelectorAll('#marks i')].map(it => it.title).join()"), "update,output");
    browser.press(&["n", "n"]);
    assert_eq!(browser.texts(".rule-name, .printed .output"), ["lib-app", "hi"]);
    assert!(browser.texts(".after .term")[0].contains("unused"));
    browser.press(&["d"]);
    assert!(!browser.texts(".after .term")[0].contains("unused"));
    browser.eval("document.querySelectorAll('#rules input:not([value=prim])').forEach(it => it.click())");
    browser.press(&["Home", "ArrowRight"]);
    assert_eq!(browser.texts(".rule-name, .before .redex"), ["prim", "2 + 2"]);
}

fn an_update_shows_both_versions(browser: &mut Browser) {
    browser.open(&page("step", "module M^1 = { z = 4711 } update; 0 @update module M^2 = { z = 4712 }", &[]), "");
    assert_eq!(browser.texts(".declarations .l"), ["4711"]);
    browser.press(&["n"]);
    assert_eq!(browser.texts(".versions figcaption, .versions .l"), ["superseded", "4711", "loaded", "4712"]);
}

fn a_simili_step_shows_its_method(browser: &mut Browser) {
    let arguments = ["step", "examples/simili/power.sim", "--call", "Power.raise[2, 13]", "--format", "html"];
    browser.open(&calc(&arguments).ok(), "#2");
    assert_eq!(browser.texts(".listing h3"), ["Power.raise", "variables", "calls, innermost first"]);
    assert!(browser.texts(".listing .current")[0].ends_with("square <- base"));
    assert!(browser.texts(".listing")[1].contains("square = 2"));
}

fn text_stays_text(browser: &mut Browser) {
    let text = r"</script><!--<script><img src=x onerror=alert(1)>&amp; $_% \u001b\u202e 字";
    browser.open(&page("step", &format!(r#""</title>"; print "{text}""#), &["--untyped"]), "#2");
    assert_eq!(browser.texts(".redex .l, .printed .output"), [format!("\"{text}\""), text.to_owned()]);
    assert!(browser.eval("document.title").as_str().unwrap().starts_with(r#""</title>"; print "</script>"#));
    assert_eq!(browser.eval("document.images.length + document.scripts.length"), 2);
}

fn fits_a_phone_and_a_projector_in_light_and_dark(browser: &mut Browser) {
    let program = format!("let long = \"{}\" in {REBINDING}", "x".repeat(200));
    let mut papers = Vec::new();
    for command in ["step", "compare"] {
        for (width, height, scheme, least_type) in [(360, 740, "light", 12.0), (1920, 1080, "dark", 18.0)] {
            browser.screen(width, height, scheme);
            browser.open(&page(command, &program, &[]), "#99");
            let overflows =
                "[...document.querySelectorAll('html, main, .term')].some(e => e.scrollWidth > e.clientWidth)";
            assert_eq!(browser.eval(overflows), false, "{command} at {width}");
            assert!(browser.style(".term", "font-size").trim_end_matches("px").parse::<f64>().unwrap() >= least_type);
            papers.push(browser.style("body", "background-color"));
        }
    }
    browser.press(&["t"]);
    assert!(papers[0] != papers[1] && browser.style("body", "background-color") == papers[0]);
}

#[test]
fn the_exit_status_is_the_runs() {
    for command in ["step", "compare"] {
        let ran = calc(&[command, "--format", "html", "-e", "1 / 0"]).fails(1, &["Div"]);
        assert!(ran.out.ends_with("</html>\n"));
    }
    calc(&["step", "--format", "html", "--diff", "-e", "1"]).fails(2, &["--diff"]);
}
