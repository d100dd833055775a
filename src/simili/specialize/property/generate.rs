//! Random Simili programs that end, and seldom fail.
//!
//! Every object answers the same messages, so any may stand for any other. Methods that call one another take a
//! fuel `d`. The calls get an unknown `n`, `m` and `g`, of which `g` is an object from outside the program.

use crate::simili::code::MethodKind;
use fastrand::Rng;
use std::fmt::Write;

/// The objects that stand for `g`. They print when written to.
pub(super) const OUTSIDE: &str = r#"
const outside == object Outside
  var total var kept
  function get[] -> [result]  result <- total  end get
  function plus[x] -> [result]  result <- total.plus[x]  end plus
  function asString[] -> [result]  result <- "outside"  end asString
  procedure put[x]
    var out var text
    total <- total.plus[x]  out <- unix.stdout[]  text <- total.asString[]  out.putChar['g']  out.putString[text]
  end put
  procedure keep[o]
    var out
    out <- unix.stdout[]
    if o == kept then out.putChar['='] else out.putChar['#'] end if
    kept <- o
  end keep
  initially  total <- 1  kept <- nil  end initially
end Outside
"#;

pub(super) struct Case {
    pub source: String,
    pub calls: Vec<String>,
}

struct Generator {
    random: Rng,
    classes: usize,
    /// The constant objects that are loaded by the time that the code being written runs.
    constants: usize,
    kind: MethodKind,
    /// The loops around the statement being written.
    loops: usize,
    /// How many more statements than usual a body may have.
    extra: usize,
    /// Whether `g` is in sight.
    in_entry: bool,
}

pub(super) fn case(seed: u64) -> Case {
    let mut random = Rng::with_seed(seed);
    let (classes, constants, extra) = (random.usize(1..=3), random.usize(1..=3), random.usize(..=4));
    let mut generator =
        Generator { random, classes, constants: 0, kind: MethodKind::Function, loops: 0, extra, in_entry: false };
    let mut source =
        String::from("const out == unix.stdout[]\nconst input == unix.stdin[]\nconst first == input.eos[]\n");
    let loaded = if generator.chance(5) { "input.getchar[]" } else { "'1'" };
    let _ = writeln!(source, "const letter == {loaded}\nconst code == letter.ord[]\nconst seed == code.minus[48]");
    for class in 0..classes {
        let object = generator.object(&format!("Thing{class}"), "");
        let _ = writeln!(
            source,
            "const K{class} == object Maker\nfunction New[x, p] -> [result]\nresult <- {object}\nend New\nend Maker"
        );
    }
    for constant in 0..constants {
        let (x, p) =
            (generator.pick(&["0", "2", "seed"]), constant.checked_sub(1).map_or("nil".into(), |p| format!("c{p}")));
        let _ = writeln!(source, "const c{constant} == K{}.New[{x}, {p}]", generator.random.usize(..classes));
    }
    generator.constants = constants;
    let entries = generator.entries();
    generator.in_entry = false;
    let _ = writeln!(source, "const main == {}", generator.object("Main", &entries));
    let arguments = |random: &mut Rng| {
        let mut argument =
            |unknown: &'static str| if random.u8(..3) == 0 { random.u8(..4).to_string() } else { unknown.into() };
        format!("{}, {}", argument("?n"), argument("?m"))
    };
    let (run, ask) = (arguments(&mut generator.random), arguments(&mut generator.random));
    let (run, ask) = (format!("main.run[{run}, ?g]"), format!("main.ask[{ask}, ?g]"));
    let calls = match generator.random.u8(..6) {
        0 => vec![ask],
        1 => vec![ask.clone(), run, ask],
        2 => vec![run.clone(), run, "main.get[]".into(), "c0.get[]".into()],
        3 => vec![run, "main.asString[]".into(), "main.next[]".into(), "c0.put[?n]".into(), "c0.asString[]".into()],
        _ => vec![run, ask],
    };
    Case { source, calls }
}

impl Generator {
    fn chance(&mut self, one_in: u8) -> bool {
        self.random.u8(..one_in) == 0
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.random.usize(..choices.len())].into()
    }

    fn entries(&mut self) -> String {
        self.in_entry = true;
        let start = "d <- 2 x <- n y <- m p <- o e <- g";
        let (run, ask) = (self.body(MethodKind::Procedure, 7), self.body(MethodKind::Function, 4));
        let locals = format!("var d var x var y var p var e {LOCALS}");
        format!(
            "procedure run[n, m, g] {locals} {start} {START}\n{run}\n{SHOW} end run
             function ask[n, m, g] -> [result] {locals} {start} {START}\n{ask}\nresult <- u.plus[v] end ask\n"
        )
    }

    fn object(&mut self, name: &str, more: &str) -> String {
        let mut text = format!("object {name}\nvar a var b var o\n{more}");
        let field = self.pick(&["a", "b", "3"]);
        let _ = writeln!(text, "function get[] -> [result] result <- {field} end get");
        let _ = writeln!(
            text,
            "function next[] -> [result] if o == nil then result <- self else result <- o end if end next"
        );
        let _ = writeln!(text, "function asString[] -> [result] result <- b.asString[] end asString");
        let sum = self.pick(&["a.plus[x]", "self", "K0.New[x, self]", "x"]);
        let _ = writeln!(text, "function plus[x] -> [result] result <- {sum} end plus");
        let put = self.pick(&[
            "a <- x",
            "b <- b.plus[x]",
            "a <- b b <- x",
            "if x.gt[1] then a <- 7 end if",
            "out.putChar['p']",
        ]);
        let _ = writeln!(text, "procedure put[x] {put} end put\nprocedure link[p] o <- p end link");
        let (locals, start) = (format!("var y var e {LOCALS}"), format!("y <- d e <- self {START}"));
        let result = self.pick(&["u", "v", "u.plus[v]", "q.get[]", "r.get[]", "1"]);
        let _ = writeln!(
            text,
            "function f[d, x, p] -> [result] {locals} {start}\n{}\nresult <- {result} end f",
            self.body(MethodKind::Function, 2)
        );
        let _ = writeln!(
            text,
            "function h[d, x, p] -> [result] {locals} {start}\n{}\nresult <- q end h",
            self.body(MethodKind::Function, 2)
        );
        let _ =
            writeln!(text, "procedure act[d, x, p] {locals} {start}\n{}\nend act", self.body(MethodKind::Procedure, 3));
        let _ = writeln!(text, "{}", self.blocks());
        let initially = match name {
            "Main" => self.pick(&[
                "a <- 0 b <- 1 o <- c0",
                "a <- seed b <- 1 o <- self",
                "a <- 0 b <- 0 o <- K0.New[1, self]",
            ]),
            _ => self.initially(),
        };
        text + &format!("initially {initially} end initially\nend {name}")
    }

    fn initially(&mut self) -> String {
        let rest = self.pick(&[
            "",
            "",
            "",
            "if x.gt[1] then b <- 0 end if",
            "while b.lt[x] do b <- b.plus[2] end while",
            "b <- self.get[]",
            "if p == nil then o <- self end if",
            "if x == 2 then o <- K0.New[0, self] end if",
        ]);
        format!("a <- {} b <- 1 o <- p {rest}", self.pick(&["x", "x", "0"]))
    }

    /// A loop with two ways in, which only labelled blocks can write.
    fn blocks(&mut self) -> String {
        let (test, step) = (self.pick(&["x.even[]", "a.gt[1]", "true"]), self.pick(&["t.plus[a]", "t.minus[i]", "2"]));
        format!(
            "function tangle[x] -> [result] var i var t
             start: i <- 0 t <- b if {test} then goto one else goto two
             one: t <- {step} i <- i.plus[1] if i.gt[3] then goto out else goto two
             two: i <- i.plus[1] if i.lt[x] then goto one else goto back
             out: result <- t return
             back: result <- i return end tangle"
        )
    }

    fn body(&mut self, kind: MethodKind, most: usize) -> String {
        self.kind = kind;
        self.statements(most + self.extra, 2)
    }

    fn statements(&mut self, most: usize, depth: usize) -> String {
        (0..self.random.usize(1..=most)).map(|_| self.statement(depth)).collect::<Vec<_>>().join("\n")
    }

    fn integer(&mut self) -> String {
        match self.loops > 0 && self.chance(4) {
            true => format!("i{}", self.loops),
            false => self.pick(&["u", "v", "u", "v", "x", "y", "a", "b", "0", "1", "2"]),
        }
    }

    fn thing(&mut self) -> String {
        match self.constants > 0 && self.chance(4) {
            true => format!("c{}", self.random.usize(..self.constants)),
            false => self.pick(&["q", "r", "q", "r", "p", "self"]),
        }
    }

    fn test(&mut self) -> String {
        match self.random.u8(..10) {
            0 | 1 => format!("{} == {}", self.thing(), self.thing()),
            2 => self.pick(&["flag", "w == 1", "w == q", "e == r", "o == nil", "first", "flag == true"]),
            3 => format!("{} == {}", self.integer(), self.integer()),
            4 => format!("{}.even[]", self.integer()),
            _ => format!("{}.{}[{}]", self.integer(), self.pick(&["lt", "eq", "gte"]), self.integer()),
        }
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.random.u8(..10) {
            0 | 1 if depth > 0 => {
                let (test, yes) = (self.test(), self.statements(2, depth - 1));
                let no = if self.chance(2) { format!("else {}", self.statements(2, depth - 1)) } else { String::new() };
                format!("if {test} then {yes} {no} end if")
            }
            2 if depth > 0 => self.repetition(depth - 1),
            3..=5 if self.kind == MethodKind::Procedure => self.action(),
            _ => self.assignment(),
        }
    }

    fn repetition(&mut self, depth: usize) -> String {
        self.loops += 1;
        let (i, bound, body) =
            (format!("i{}", self.loops), self.pick(&["2", "3", "y", "y"]), self.statements(3, depth));
        let text = match self.random.u8(..3) {
            0 => format!("{i} <- 0 while {i}.lt[{bound}] do {body} {i} <- {i}.plus[1] end while"),
            1 => format!("{i} <- {bound} repeat {body} {i} <- {i}.minus[1] until {i}.leq[0]"),
            _ => format!(
                "{i} <- 0 loop exit when {i}.gte[{bound}] {body} exit when {} {i} <- {i}.plus[1] end loop",
                self.test()
            ),
        };
        self.loops -= 1;
        text
    }

    /// A call that uses up fuel.
    fn deep(&mut self, prefix: &str, method: &str) -> String {
        let (receiver, x, p) = (self.thing(), self.integer(), self.thing());
        let fuel = self.pick(&["d", "d", "y"]);
        let call = format!("k <- {fuel}.minus[1] {prefix}{receiver}.{method}[k, {x}, {p}]");
        format!("if {fuel}.gt[0] then {call} end if")
    }

    fn assignment(&mut self) -> String {
        let (number, thing) = (self.pick(&["u", "v"]), self.pick(&["q", "r"]));
        match self.random.u8(..20) {
            17 => format!(
                "{thing} <- object Copy var a var b var o {FORWARDING} initially a <- u b <- v o <- {} end initially end Copy",
                self.pick(&["q", "r", "p"])
            ),
            18 => "k <- u u <- v v <- k".into(),
            19 => "k <- q q <- r r <- k".into(),
            0 => format!("{number} <- {}", self.integer()),
            1 | 2 => format!("{number} <- {}.{}[{}]", self.integer(), self.pick(&["plus", "minus"]), self.integer()),
            3 => format!("{number} <- {}.get[]", self.thing()),
            4 => format!("{number} <- e.get[]"),
            5 => self.deep(&format!("{number} <- "), "f"),
            6 => self.deep(&format!("{thing} <- "), "h"),
            7 => format!("{thing} <- {}", self.thing()),
            8 => format!("{thing} <- {}.next[]", self.thing()),
            9..=11 => {
                format!("{thing} <- K{}.New[{}, {}]", self.random.usize(..self.classes), self.integer(), self.thing())
            }
            12 => format!("flag <- {}", self.test()),
            13 => self.pick(&["w <- q", "w <- u", "w <- e", "e <- r", "w <- w.plus[1]", "w <- w.plus[v]"]),
            14 => format!("{number} <- {}.tangle[y]", self.thing()),
            15 => format!(
                "if {}.eq[77] then {number} <- {} end if",
                self.integer(),
                self.pick(&["1.div[0]", "nil.error[\"no\"]", "k"])
            ),
            _ => format!("{number} <- {}.div[2]", self.integer()),
        }
    }

    fn action(&mut self) -> String {
        match self.random.u8(..12) {
            10 => format!("k <- {}.get[] text <- k.asString[] out.putString[text]", self.thing()),
            0 | 1 => format!("{} <- {}", self.pick(&["a", "b"]), self.integer()),
            2 | 3 => format!("{}.put[{}]", self.thing(), self.integer()),
            4 => format!("{}.link[{}]", self.thing(), self.thing()),
            5 => format!("e.put[{}]", self.integer()),
            6 | 7 => self.deep("", "act"),
            8 if self.in_entry => format!("g.keep[{}]", self.thing()),
            _ => format!("text <- {}.asString[] out.putString[text]", self.pick(&["w", "u", "v", "q", "a"])),
        }
    }
}

/// The methods of an object that is made in the middle of a body, and leaves the deep calls to another.
const FORWARDING: &str = "function get[] -> [result] result <- a end get  function next[] -> [result] result <- self end next
    function asString[] -> [result] result <- b.asString[] end asString  function plus[x] -> [result] result <- b end plus
    procedure put[x] a <- b b <- x end put  procedure link[p] p.put[a] end link
    function f[d, x, p] -> [result] result <- o.f[d, a, p] end f  function h[d, x, p] -> [result] result <- o.h[d, x, self] end h
    procedure act[d, x, p] a <- x o.act[d, b, p] end act  function tangle[x] -> [result] result <- a end tangle";
/// Integers `u` and `v`, objects `q` and `r`, and `w`, which may be either.
const LOCALS: &str = "var u var v var q var r var w var flag var k var text var i1 var i2";
const START: &str = "u <- 0 v <- x q <- self r <- p w <- 1 flag <- false";
const SHOW: &str = "out.putChar[' '] text <- u.asString[] out.putString[text] text <- w.asString[] out.putString[text]
    v <- q.get[] text <- v.asString[] out.putString[text] r <- r.next[] text <- r.asString[] out.putString[text]";
