//! Reads a request, and has the library answer it.

use crate::job::{Job, Language};
use crate::practice;
use calc::check::{self, Contexts};
use calc::render::{self, Format, Renderer};
use calc::session::Playback;
use calc::{Diagnostic, Outcome, Program, Run, Severity, Strategy, simili, strategy};
use serde::Deserialize;
use serde_json::{Value, json};

/// One reply takes a run this many slices further, or until it has printed this many bytes.
const SLICES: usize = 64;
const MOST_OUTPUT: usize = 1 << 16;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Request {
    Examples,
    Check { job: Job },
    Outline { job: Job, after: u64, rows: u64 },
    Scene { job: Job, rows: Vec<u64>, folds: Vec<usize> },
    Run { job: Job, round: u64 },
    Compare { job: Job },
    CompareTerms { job: Job, other: String, rebinding: bool },
    Specialize { job: Job, width: usize },
    Explore { job: Job, most_states: u64 },
    Predict { job: Job, steps: u64, width: usize, answer: Option<String> },
    Grade { key: String, submission: String, gives_answers: bool },
}

/// Keeps the runs that are under way, so that a request for more need not start them again.
#[derive(Default)]
pub struct Server {
    playback: Option<(Job, Playback)>,
    running: Option<Running>,
}

struct Running {
    job: Job,
    rounds_done: u64,
    runs: Vec<(Option<&'static str>, Run)>,
}

impl Running {
    fn next_round(&mut self) -> Value {
        self.rounds_done += 1;
        self.runs.iter_mut().map(|(strategy, run)| progress(*strategy, run)).collect()
    }
}

impl Server {
    /// The reply has either `value` or `error`.
    pub fn answer(&mut self, request: &[u8]) -> String {
        let request = serde_json::from_slice(request).map_err(|error| format!("error: a bad request: {error}"));
        match request.and_then(|it| self.reply(it).map_err(|error| text_renderer().diagnostic(&error))) {
            Ok(value) => format!(r#"{{"value":{value}}}"#),
            Err(error) => json!({"error": error}).to_string(),
        }
    }

    fn reply(&mut self, request: Request) -> Result<String, Diagnostic> {
        let value = match request {
            Request::Outline { job, after, rows } => return Ok(self.playback(job)?.outline(after, rows)),
            Request::Scene { job, rows, folds } => return self.playback(job)?.scene(&rows, &folds),
            Request::Explore { job, most_states } => {
                let program = job.load()?;
                return Ok(render::graph_to_draw(&program, job.strategy(&program), &job.options()?, most_states));
            }
            Request::Examples => practice::examples(),
            Request::Check { job } => problems(&job),
            Request::Run { job, round } => self.run(job, round)?,
            Request::Compare { job } => {
                text_renderer().comparison(&check::compare(&job.load()?, strategy::ALL, &job.options()?)).into()
            }
            Request::CompareTerms { job, other, rebinding } => compare_terms(&job, &other, rebinding)?.into(),
            Request::Specialize { job, width } => specialize(&job, width)?,
            Request::Predict { job, steps, width, answer } => practice::predict(&job, steps, width, answer.as_deref())?,
            Request::Grade { key, submission, gives_answers } => practice::grade(&key, &submission, gives_answers)?,
        };
        Ok(value.to_string())
    }

    fn playback(&mut self, job: Job) -> Result<&mut Playback, Diagnostic> {
        let playback = match self.playback.take().filter(|(known, _)| *known == job) {
            Some((_, playback)) => playback,
            None => Playback::new(job.start(Program::start)?.into_iter().map(|(_, run)| run)),
        };
        Ok(&mut self.playback.insert((job, playback)).1)
    }

    /// Each round takes the runs a little further. This gives what they print in one, counting from 0.
    fn run(&mut self, job: Job, round: u64) -> Result<Value, Diagnostic> {
        let mut running = match self.running.take().filter(|known| known.job == job && known.rounds_done <= round) {
            Some(running) => running,
            None => Running { runs: job.start(Program::start_unwatched)?, job, rounds_done: 0 },
        };
        while running.rounds_done < round {
            running.next_round();
        }
        let progress = running.next_round();
        if running.runs.iter().any(|(_, run)| run.report().is_none()) {
            self.running = Some(running);
        }
        Ok(progress)
    }
}

/// Its colours are those of a terminal, which the page turns into classes. The page also breaks the lines.
pub fn text_renderer() -> Renderer {
    let mut renderer = Renderer::new(Format::Text);
    (renderer.colour, renderer.width) = (true, 10_000);
    renderer
}

fn progress(strategy: Option<&str>, run: &mut Run) -> Value {
    let (mut output, enough) = (String::new(), run.steps() + (1 << 18));
    for _ in 0..SLICES {
        if output.len() < MOST_OUTPUT && run.steps() < enough {
            run.advance(u64::MAX);
            output += &run.take_output();
        }
    }
    let end = run.report().map(|report| {
        let error = report.outcome.diagnostic();
        let messages: Value = report.warnings.iter().chain(&error).map(|it| text_renderer().diagnostic(it)).collect();
        let result = if let Outcome::Value(result) = &report.outcome { Some(result) } else { None };
        json!({"good": error.is_none(), "result": result, "outcome": report.outcome.to_string(), "messages": messages})
    });
    json!({"strategy": strategy, "steps": run.steps(), "output": output, "end": end})
}

/// The errors and warnings of a program, and its type.
fn problems(job: &Job) -> Value {
    let checked = match job.syntax {
        Language::Simili => simili::start(&job.program, &[], &Default::default()).map(|_| (Vec::new(), None)),
        _ => job.loader().load(&job.program).map(|program| (program.warnings(), program.written_type())),
    };
    let (problems, ty) = checked.unwrap_or_else(|error| (vec![error], None));
    let problem = |problem: &Diagnostic| {
        let place = problem.location().filter(|place| place.source == "<program>");
        json!({
            "isWarning": problem.severity() == Severity::Warning,
            "message": problem.message(),
            "text": text_renderer().diagnostic(problem),
            "place": place.map(|it| json!({"line": it.line, "column": it.column, "bytes": it.bytes.len()})),
        })
    };
    json!({"problems": problems.iter().map(problem).collect::<Value>(), "type": ty})
}

fn compare_terms(job: &Job, other: &str, rebinding: bool) -> Result<String, Diagnostic> {
    let (first, second) = (job.load()?, job.loader().load(other)?);
    let (strategy, mut contexts): (&'static dyn Strategy, _) = (job.strategy(&first), Contexts::default());
    contexts.rebinding = rebinding;
    let finding = check::compare_terms([&first, &second], strategy, contexts, &job.options()?)?;
    Ok(text_renderer().equivalence(&finding, strategy))
}

fn specialize(job: &Job, width: usize) -> Result<Value, Diagnostic> {
    let residual = if job.syntax == Language::Simili {
        simili::residual(&job.program, &job.calls())?
    } else {
        let loader = job.loader();
        loader.specialize(&job.program, job.strategy(&loader.load_unchecked(&job.program)?), &job.options()?, width)?
    };
    let warnings: Value = residual.warnings().iter().map(|warning| text_renderer().diagnostic(warning)).collect();
    Ok(json!({"residual": residual.text(), "explanation": residual.explanation(), "warnings": warnings}))
}
