//! The machine beside Lua 5.4 and OCaml's bytecode: `cargo bench --bench machine`.
//!
//! Each workload of `benches/native/` runs as a whole process, the three taking turns, and the least time of each
//! counts. They must all print the same answer. A peer that is not installed is left out.

use std::error::Error;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;

const ROUNDS: usize = 9;
const WORKLOADS: [(&str, &str); 5] =
    [("fib", "32"), ("loop", "30000000"), ("ack", "9"), ("trees", "18"), ("sort", "100000")];
/// The target is set on this many of the first workloads.
const TARGETED: usize = 3;

enum Runtime {
    Machine,
    Lua,
    /// With its compiled program.
    OCaml(PathBuf),
}

impl Runtime {
    fn name(&self) -> &'static str {
        match self {
            Runtime::Machine => "machine",
            Runtime::Lua => "Lua",
            Runtime::OCaml(_) => "OCaml",
        }
    }

    fn command(&self, workload: &str, size: &str) -> Command {
        let mut command = Command::new(match self {
            Runtime::Machine => OsStr::new(env!("CARGO_BIN_EXE_calc")),
            Runtime::Lua => OsStr::new("lua5.4"),
            Runtime::OCaml(program) => program.as_os_str(),
        });
        match self {
            Runtime::Machine => {
                command.args(["run", "--engine", "machine", "--arg", size]).arg(source(&format!("{workload}.calc")))
            }
            Runtime::Lua => command.arg(source("bench.lua")).args([workload, size]),
            Runtime::OCaml(_) => command.args([workload, size]),
        };
        command
    }
}

fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/native").join(name)
}

fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}

/// The least seconds that each runtime takes.
fn measure(runtimes: &[Runtime], workload: &str, size: &str) -> Result<Vec<f64>, Box<dyn Error>> {
    let (mut least, mut answer) = (vec![f64::INFINITY; runtimes.len()], None);
    for _ in 0..ROUNDS {
        for (runtime, least) in runtimes.iter().zip(&mut least) {
            let start = Instant::now();
            let output = runtime.command(workload, size).output()?;
            *least = least.min(start.elapsed().as_secs_f64());
            if !output.status.success() || *answer.get_or_insert_with(|| output.stdout.clone()) != output.stdout {
                return Err(format!("{} fails or disagrees on {workload} {size}: {output:?}", runtime.name()).into());
            }
        }
    }
    Ok(least)
}

fn geometric_mean(rows: &[Vec<f64>], peer: usize) -> f64 {
    (rows.iter().map(|row| (row[0] / row[peer]).ln()).sum::<f64>() / rows.len() as f64).exp()
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    std::fs::copy(source("bench.ml"), folder.path().join("bench.ml"))?;
    let mut runtimes = vec![Runtime::Machine];
    match succeeds(Command::new("lua5.4").arg("-v")) {
        true => runtimes.push(Runtime::Lua),
        false => println!("lua5.4 is not installed, so the target is not checked"),
    }
    match succeeds(Command::new("ocamlc").args(["-o", "bench.byte", "bench.ml"]).current_dir(&folder)) {
        true => runtimes.push(Runtime::OCaml(folder.path().join("bench.byte"))),
        false => println!("ocamlc is not installed"),
    }

    let mut rows = Vec::new();
    for (workload, size) in WORKLOADS {
        let times = measure(&runtimes, workload, size)?;
        print!("{:<14} machine {:6.1} ms", format!("{workload} {size}"), times[0] * 1e3);
        for (peer, time) in runtimes.iter().zip(&times).skip(1) {
            print!("   {} {:6.1} ms (ratio {:.2})", peer.name(), time * 1e3, times[0] / time);
        }
        println!();
        rows.push(times);
    }
    let mut status = ExitCode::SUCCESS;
    for (index, peer) in runtimes.iter().enumerate().skip(1) {
        let (targeted, all) = (geometric_mean(&rows[..TARGETED], index), geometric_mean(&rows, index));
        println!("machine / {}, geometric mean: {targeted:.2} on fib, loop and ack; {all:.2} on all", peer.name());
        if matches!(peer, Runtime::Lua) && targeted > 1.0 {
            println!("the target, no more than Lua's time, is missed");
            status = ExitCode::FAILURE;
        }
    }
    Ok(status)
}
