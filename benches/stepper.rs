//! The stepper beside its peers, and beside itself on ten times the input: `cargo bench --bench stepper`.
//!
//! `calc` is timed as a whole process; a peer reports its own time, without start-up. The least of several runs counts.
//! A peer that is not installed (Debian: maude, racket, time) is left out. A missed target makes the exit status 1.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const STRATEGIES: [&str; 3] = ["construct", "redex", "destruct"];
const ROUNDS: usize = 5;

const FIB: &str = "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2) in fib SIZE";
const FIB_FOR_PEERS: &str = "(letrec fib n (if (< n 2) n (+ (app fib (- n 1)) (app fib (- n 2)))) (app fib SIZE))";
const LOOP: &str = "let rec go p = if fst p = 0 then snd p else go (fst p - 1, snd p + fst p) in go (SIZE, 0)";
const LIST: &str = "let rec build n acc = if n = 0 then acc else build (n - 1) (n :: acc) in
    let rec sum l acc = match l with [] -> acc | h :: t -> sum t (acc + h) in sum (build SIZE []) 0";
/// Makes a program one that can rebind, so that every frame is kept.
const MARKED: &str = "mark M in ";

/// 200,000 of ITEM are live at the update, and USE is then applied to each.
const UPDATED: &str =
    "module M^1 = { abstract type t = T of int, make n = T n, get b = match b with T n -> n, z = 1, use x = x + 0 }
    let rec make n l = if n = 0 then l else make (n - 1) (ITEM :: l) in
    let rec sum l a = match l with [] -> a | x :: r -> sum r (a + USE) in
    let l = make 200000 [] in update; sum l 0 @update ";
const RETYPING: &str = r#"module M^2 = { z = "a", use s = if s = "a" then 2 else 3 }"#;
const REPLACING: &str =
    "replace module M^2 = { abstract type t = U of int, make n = U n, get b = match b with U n -> n,
    z = 1, use x = x, install t = fun old -> match old with Old.T n -> U n }";

/// Each grows for ever in its own way.
const GROWING: [(&str, &str); 6] = [
    ("calls", "let rec f n = 1 + f (n + 1) in f 0"),
    ("a list", "let rec f l = f (1 :: l) in f []"),
    ("cells", "let rec f l = f (ref 1 :: l) in f []"),
    ("closures", "let rec f g = f (fun x -> g x) in f (fun x -> x + 1)"),
    ("strings", r#"let rec f n l = f (n + 1) ((show n ++ " bottles of beer on the wall") :: l) in f 0 []"#),
    ("output", r#"let rec f n = print "hello"; f n in f 0"#),
];

struct Benchmark {
    folder: tempfile::TempDir,
    missed: usize,
}

struct Timing {
    seconds: f64,
    output: String,
}

fn sized(program: &str, size: usize) -> String {
    program.replace("SIZE", &size.to_string())
}

fn time(command: &mut Command, rounds: usize) -> Result<Timing> {
    let mut best = Timing { seconds: f64::INFINITY, output: String::new() };
    for _ in 0..rounds {
        let start = Instant::now();
        let output = command.output()?;
        best.seconds = best.seconds.min(start.elapsed().as_secs_f64());
        if !output.status.success() {
            return Err(format!("{command:?} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        best.output = String::from_utf8(output.stdout)?;
    }
    Ok(best)
}

fn is_installed(program: &str) -> bool {
    let found = Command::new(program).arg("--version").output().is_ok_and(|output| output.status.success());
    if !found {
        println!("{program} is not installed, so it is left out");
    }
    found
}

impl Benchmark {
    fn file(&self, text: &str) -> Result<PathBuf> {
        let path = self.folder.path().join("program");
        std::fs::write(&path, text)?;
        Ok(path)
    }

    fn calc(&self, arguments: &[&str], program: &str) -> Result<Timing> {
        time(Command::new(env!("CARGO_BIN_EXE_calc")).args(arguments).arg(self.file(program)?), ROUNDS)
    }

    /// Peak memory in MB, by GNU time.
    fn memory(&self, arguments: &[&str], program: &str) -> Option<f64> {
        let mut command = Command::new("time");
        let output = command
            .args(["-f", "%M", env!("CARGO_BIN_EXE_calc")])
            .args(arguments)
            .arg(self.file(program).ok()?)
            .output()
            .ok()?;
        Some(String::from_utf8(output.stderr).ok()?.lines().last()?.parse::<f64>().ok()? / 1000.0)
    }

    fn verdict(&mut self, is_met: bool) -> &'static str {
        self.missed += usize::from(!is_met);
        if is_met { "" } else { "  MISSED" }
    }

    /// The two must take the same number of steps to the same result.
    fn against(&mut self, peer: &str, runner: &str, model: &str, size: usize, least_ratio: f64) -> Result<()> {
        let model = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers").join(model);
        for strategy in STRATEGIES {
            let ours =
                self.calc(&["run", "--engine", "stepper", "--format", "json", "-s", strategy], &sized(FIB, size))?;
            let answer: serde_json::Value = serde_json::from_str(&ours.output)?;
            let mut seconds = f64::INFINITY;
            for _ in 0..3 {
                let mut command = Command::new(runner);
                command.arg(&model).arg(strategy).arg(self.file(&sized(FIB_FOR_PEERS, size))?);
                let theirs: serde_json::Value = serde_json::from_str(&time(&mut command, 1)?.output)?;
                if ["steps", "value"].iter().any(|key| theirs[key] != answer[key]) {
                    return Err(format!("{peer} says {theirs}, but calc {answer}").into());
                }
                seconds = seconds.min(theirs["ms"].as_f64().ok_or("the peer gave no time")? / 1000.0);
            }
            let (ratio, steps) = (seconds / ours.seconds, answer["steps"].as_f64().unwrap_or(0.0));
            println!(
                "fib {size} {strategy:<9} {steps:>9} steps  calc {:>6.1} ms ({:>4.1} M/s)  {peer} {:>6.0} ms  {ratio:>6.1} times as fast{}",
                ours.seconds * 1e3,
                steps / ours.seconds / 1e6,
                seconds * 1e3,
                self.verdict(ratio >= least_ratio)
            );
        }
        Ok(())
    }

    /// Ten times the size may cost at most fifteen times the time, and 500 MB.
    fn scaling(
        &mut self,
        name: &str,
        arguments: &[&str],
        size: usize,
        program: impl Fn(usize) -> String,
    ) -> Result<()> {
        let [small, large] = [program(size), program(size * 10)];
        let (before, after) = (self.calc(arguments, &small)?.seconds, self.calc(arguments, &large)?.seconds);
        let memory = self.memory(arguments, &small).zip(self.memory(arguments, &large));
        let verdict = self.verdict(after / before <= 15.0 && memory.is_none_or(|(_, most)| most < 500.0));
        let memory = memory.map_or(String::new(), |(small, large)| format!("  {small:>4.0} to {large:>4.0} MB"));
        println!(
            "{name:<28} {size:>7} to {:>8}  {:>6.1} to {:>6.1} ms  {:>4.1} times{memory}{verdict}",
            size * 10,
            before * 1e3,
            after * 1e3,
            after / before
        );
        Ok(())
    }

    /// An update may take ten times the memory of the same run without it.
    fn updates(&mut self) {
        for (name, item, used, update) in [
            ("module update, integers", "n", "M.use M.z", RETYPING),
            ("module update, cells", "ref n", "M.use M.z", RETYPING),
            ("replace, values", "M.make n", "M.get x", REPLACING),
            ("replace, cells", "ref (M.make n)", "M.get !x", REPLACING),
        ] {
            let program = UPDATED.replace("ITEM", item).replace("USE", used) + update;
            for strategy in STRATEGIES {
                let run = ["run", "--engine", "stepper", "-s", strategy];
                let without = self.memory(&[&run[..], &["--no-updates"]].concat(), &program);
                let Some((without, with)) = without.zip(self.memory(&run, &program)) else { return };
                let verdict = self.verdict(with <= 10.0 * without);
                println!(
                    "{name:<24} {strategy:<9} {without:>4.0} to {with:>4.0} MB  {:>4.1} times{verdict}",
                    with / without
                );
            }
        }
    }

    /// The process may pass the limit by a third.
    fn limit(&mut self) {
        const MIB: u32 = 200;
        for (name, program) in GROWING {
            for engine in ["stepper", "machine"] {
                let run = ["run", "--engine", engine, "--format", "json", "--max-memory", &MIB.to_string()];
                let Some(peak) = self.memory(&run, program) else { return };
                let ratio = peak / 1.024 / f64::from(MIB);
                println!("{name:<9} {engine}  {ratio:.2} of the limit{}", self.verdict(ratio <= 4.0 / 3.0));
            }
        }
    }

    /// A folded trace costs the same for each step, however its terms grow.
    fn traces(&mut self) -> Result<()> {
        let factorial = "let rec f n = if n = 0 then 0 else n * f (n - 1) in f SIZE";
        for strategy in STRATEGIES {
            let step = ["step", "--max-steps", "1000000", "-s", strategy];
            self.scaling(&format!("trace of calls, {strategy}"), &step, 1_000, |size| sized(factorial, size))?;
        }
        let compare = ["compare", "--max-steps", "1000000"];
        self.scaling("comparison of calls", &compare, 300, |size| sized(factorial, size))
    }

    /// Marking a class may take twice as long as testing the same files.
    fn marking(&mut self) -> Result<()> {
        let (key, class) = (include_str!("../docs/exercises/solutions/1-steps.spec"), self.folder.path().join("class"));
        std::fs::create_dir(&class)?;
        (0..500).try_for_each(|student| std::fs::write(class.join(format!("{student}.spec")), key))?;
        let calc = || Command::new(env!("CARGO_BIN_EXE_calc"));
        let marking = time(calc().arg("grade").arg(self.file(key)?).arg(&class), ROUNDS)?.seconds;
        let testing = time(calc().arg("test").arg(&class), ROUNDS)?.seconds;
        let (ratio, verdict) = (marking / testing, self.verdict(marking <= 2.0 * testing));
        println!(
            "marking 500 submissions {:.0} ms, testing them {:.0} ms  {ratio:.1} times{verdict}",
            marking * 1e3,
            testing * 1e3
        );
        Ok(())
    }
}

fn main() -> Result<ExitCode> {
    let mut bench = Benchmark { folder: tempfile::tempdir()?, missed: 0 };
    if is_installed("maude") {
        bench.against("Maude", "python3", "maude.py", 25, 10.0)?;
    }
    if is_installed("racket") {
        bench.against("Redex", "racket", "rebind.rkt", 10, 10.0)?;
    }
    println!();
    for strategy in STRATEGIES {
        let run = ["run", "--engine", "stepper", "-s", strategy];
        bench.scaling(&format!("loop, {strategy}"), &run, 100_000, |size| sized(LOOP, size))?;
        bench.scaling(&format!("loop in a mark, {strategy}"), &run, 100_000, |size| {
            MARKED.to_owned() + &sized(LOOP, size)
        })?;
        bench.scaling(&format!("list, {strategy}"), &run, 10_000, |size| sized(LIST, size))?;
        bench.scaling(&format!("list in a mark, {strategy}"), &run, 10_000, |size| {
            MARKED.to_owned() + &sized(LIST, size)
        })?;
    }
    let lets = |size| format!("let first = 1 in let x = 0 in {}x", "let x = x + first in ".repeat(size));
    bench.scaling("check chained lets", &["check"], 5_000, lets)?;
    bench.scaling("run chained lets", &["run", "--engine", "stepper"], 5_000, lets)?;
    bench.scaling("check a sum", &["check"], 5_000, |size| format!("{}1", "1 + ".repeat(size)))?;
    bench.scaling("check a list", &["check"], 5_000, |size| format!("[{}]", "(1, \"a\"); ".repeat(size)))?;
    println!();
    bench.traces()?;
    bench.marking()?;
    println!();
    bench.updates();
    println!();
    bench.limit();

    let nothing = time(&mut Command::new("true"), 100)?.seconds;
    let small =
        time(Command::new(env!("CARGO_BIN_EXE_calc")).args(["step", "-e", "let x = 5 in fst (x, x)"]), 100)?.seconds;
    println!("\na small program {:.2} ms, `true` {:.2} ms  {:.1} times", small * 1e3, nothing * 1e3, small / nothing);
    Ok(ExitCode::from(u8::from(bench.missed > 0)))
}
