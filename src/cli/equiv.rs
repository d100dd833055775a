use super::options::{Format, Input, Shared, SyntaxName, has_extension};
use super::progress::Progress;
use super::{Done, Exit, Terminal};
use crate::check::equiv::{self, Comparison, Contexts, DEFAULT_PROBES, Effort, Verdict};
use crate::check::solver::SolverKind;
use crate::extension::Rebind;
use crate::program::Program;
use crate::render::compare::verdict::{self, Terms};
use crate::render::json;
use crate::render::sink::Sink;
use crate::syntax::{Diagnostic, Ident, Kind, Syntax};
use std::path::{Path, PathBuf};

/// Do the three strategies agree on a program? Can a context tell two terms apart?
///
/// With one program, compares its outcome, result and output under each strategy, and all that can be done with
/// any functions in the result, and says where and why the strategies part. With two, prints a context that tells
/// them apart as a program, or proves that there is none, or says how far it has looked. Each run may take 1,000,000
/// steps beside its instantiations.
///
/// Exit status: 0 if there is no difference or none was found, 1 if one was, 4 if a limit leaves it open.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  calc equiv -e 'let y = 6 in mark M in let p = marshal M y in let y = 7 in mark M in unmarshal M p'
  calc equiv -e 'fun f -> f 1 + f 1' -e 'fun f -> 2 * f 1'
  calc equiv -e 'fun f -> let x = ref 0 in f (); !x' -e 'fun f -> f (); 0'
  calc equiv --free 'y : int' -e '(fun x -> x) y' -e 'y'
  calc equiv --rebinding -e 'fun f -> let x = 1 in f (); x' -e 'fun f -> f (); 1'")]
pub(super) struct Args {
    /// One program, or two terms; `-` reads one from standard input
    #[arg(value_name = "FILE", num_args = 0..=2, required_unless_present = "texts")]
    files: Vec<PathBuf>,
    /// A program itself, in place of a file; these come after the files
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    texts: Vec<String>,
    /// Let the contexts for two terms marshal and update
    #[arg(long)]
    rebinding: bool,
    /// Follow every play with up to N moves and case splits [default: as many as take about a second]
    #[arg(long, value_name = "N")]
    bound: Option<u32>,
    /// What decides the conditions on unknown integers
    #[arg(long, value_enum, default_value = "embedded")]
    solver: SolverKind,
    /// The most random contexts to try, if nothing is proved [default: 10000 for two terms, 500 on one program's result]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    contexts: Option<u64>,
    /// With `json`, one object
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    pub shared: Shared,
}

impl Args {
    fn effort(&self, default_contexts: u64) -> Result<Effort, Diagnostic> {
        self.solver.start()?;
        let most = self.contexts.unwrap_or(default_contexts);
        Ok(Effort {
            solver: self.solver,
            ..Effort::full(Contexts { most, rebinding: self.rebinding, bound: self.bound })
        })
    }
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    let files = args.files.iter().map(|file| Input { file: Some(file.clone()), text: None });
    let inputs: Vec<Input> =
        files.chain(args.texts.iter().map(|text| Input { file: None, text: Some(text.clone()) })).collect();
    let usage = |message: &str| Err(Diagnostic::usage(message).into());
    let verdict = match inputs.as_slice() {
        [_] if args.rebinding => return usage("--rebinding is for two terms: `calc equiv --rebinding A B`"),
        [program] => strategies(&args, program, terminal)?,
        [_, _] if args.files.iter().filter(|file| *file == Path::new("-")).count() > 1 => {
            return usage("only one of the terms can come from standard input");
        }
        [one, other] => terms(&args, [one, other], terminal)?,
        _ => return usage("`calc equiv` takes one program, or two terms"),
    };
    match verdict {
        Verdict::Agree => Ok(()),
        Verdict::Differ => Err(Exit::Status(1)),
        Verdict::Undecided => Err(Exit::Status(4)),
    }
}

fn strategies(args: &Args, input: &Input, terminal: &mut Terminal) -> Result<Verdict, Exit> {
    let written = args.shared.load(input, terminal)?;
    let (program, options) = (written.abstracted()?, args.shared.options());
    let (all, mut progress) = (&args.shared.dialect.strategies, Progress::new());
    let effort = args.effort(DEFAULT_PROBES)?;
    let comparison = Comparison::new(&program, all, &options, effort, &mut |count| progress.tick(count, "probe"));
    progress.clear();
    if matches!(args.format, Format::Text) && !written.declared.free.is_empty() {
        terminal.write("the program is taken as a function of its free variables\n")?;
    }
    terminal.write(&match args.format {
        Format::Text => verdict::strategies(terminal.paint, &comparison),
        Format::Json => json::line(&verdict::strategies_json(&comparison)),
    })?;
    Ok(comparison.verdict())
}

fn terms(args: &Args, inputs: [&Input; 2], terminal: &mut Terminal) -> Result<Verdict, Exit> {
    // A term without a file's name is written like the other.
    let has_ocaml_file = args.files.iter().any(|file| has_extension(file, "ml"));
    let mut load = |input: &Input| {
        let is_ocaml = has_ocaml_file && input.file.as_ref().is_none_or(|file| file == Path::new("-"));
        let syntax = args.shared.syntax.or(is_ocaml.then_some(SyntaxName::Ocaml));
        Shared { syntax, ..args.shared.clone() }.load(input, terminal)
    };
    let programs = [&load(inputs[0])?.abstracted()?, &load(inputs[1])?.abstracted()?];
    if let [Some(name), Some(_)] = programs.map(last_definition) {
        let warning =
            Diagnostic::warning("only results and output are compared, and these programs end in definitions");
        terminal.report(&warning.help(format!("to compare `{name}`, end each with `;; {name}`")));
    }
    let strategy = args.shared.strategy(equiv::leading(programs))?;
    let effort = args.effort(Contexts::default().most)?;
    let (options, mut progress) = (args.shared.options(), Progress::new());
    let tick = &mut |count| progress.tick(count, "context");
    let finding = equiv::distinguish(programs, strategy.clone(), effort, &options, tick)?;
    progress.clear();
    let name = |side: usize| match &inputs[side].file {
        Some(file) => file.display().to_string(),
        None => ["the first term", "the second term"][side].to_owned(),
    };
    let flags = [
        (" --syntax ocaml", programs[0].syntax() == Syntax::Ocaml),
        (" --untyped", args.shared.untyped),
        (" --rebind used", options.rebind == Rebind::Used),
    ];
    let flags: String = flags.iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| *flag).collect();
    let command = format!("calc run --strategy {}{flags}", strategy.name());
    let terms = Terms { names: [name(0), name(1)], strategy: strategy.name(), command, finding: &finding };
    terminal.write(&match args.format {
        Format::Text => terms.text(terminal.paint),
        Format::Json => json::line(&terms.json()),
    })?;
    Ok(finding.verdict)
}

/// The name that an OCaml program's last phrase defines.
fn last_definition(program: &Program) -> Option<&Ident> {
    let (mut term, mut last) = (program.term()?, None);
    while let Kind::Let { body, .. } | Kind::LetRec { body, .. } = term.kind() {
        (term, last) = (body, term.definitions().last().map(|(binder, _)| &binder.name.ident));
    }
    let has_no_result = program.declared.top_level.as_ref()?.result.is_none();
    last.filter(|name| has_no_result && !name.is_private() && matches!(term.kind(), Kind::Const(_)))
}
