//! Times `compare_terms` on the classic pairs of `tests/equivalence`.

use calc::check::{Contexts, Verdict, compare_terms};
use calc::{Options, Program, strategy};
use std::error::Error;
use std::time::{Duration, Instant};

const FILES: [&str; 2] =
    [include_str!("../tests/equivalence/different.toml"), include_str!("../tests/equivalence/equivalent.toml")];

fn main() -> Result<(), Box<dyn Error>> {
    let mut times = Vec::new();
    for (name, pair) in FILES.concat().parse::<toml::Table>()? {
        let start = Instant::now();
        let [one, other] = ["one", "other"].map(|side| Program::parse(pair[side].as_str().unwrap_or_default()));
        let found = compare_terms([&one?, &other?], strategy::Destruct, Contexts::default(), &Options::default())?;
        let answer = match found.verdict() {
            Verdict::Differ => "different",
            _ if found.is_proved() => "proved",
            _ => "open",
        };
        times.push(start.elapsed());
        println!("{:9.1} ms  {answer:9}  {name}", start.elapsed().as_secs_f64() * 1000.0);
    }
    times.sort();
    let quick = times.iter().filter(|time| **time < Duration::from_millis(100)).count();
    println!(
        "{quick} of {} under 0.1 s; median {:.1?}; slowest {:.1?}",
        times.len(),
        times[times.len() / 2],
        times[times.len() - 1]
    );
    Ok(())
}
