//! `railbench generate`.

mod nets;
mod timed;

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::{Map, Value, json};

use super::output::{Exit, Failure, Output, create, fill, spare};
use super::verify::Limits;
use crate::catalog::read_file;
use crate::input::{InputError, Source};
use crate::report::{self, parts::counted};
use crate::suite::Suite;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Method {
    /// Every edge of a timed-automata model that can fire
    Edges,
    /// Test purposes, by Hit-or-Jump
    HitOrJump,
    /// The loop-free paths of a Petri net's reachability graph, joined into sequences
    Apco,
    /// The maximal runs of a SPENAT net's unfolding
    Unfolding,
}

#[derive(Args)]
pub struct Arguments {
    /// For timed automata, a scenario or its model; otherwise a net. A built-in one's name will do
    model: String,
    #[arg(long)]
    method: Method,
    /// Where the suite is written. Its page goes beside it, as .html
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Drives all randomness
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    timed: timed::Arguments,
    #[command(flatten)]
    nets: nets::Arguments,
}

impl Arguments {
    fn page(&self) -> PathBuf {
        self.out.with_extension("html")
    }

    /// Each method calls this before its search, once it knows what it reads.
    fn spare<'a>(&self, inputs: impl IntoIterator<Item = &'a Source>) -> Result<(), InputError> {
        spare(&[&self.out, &self.page()], inputs, "--out")
    }
}

struct Generated {
    suite: Suite,
    cases: usize,
    /// Of what the method aims at: how many the suite covers, and the names of the others.
    covered: usize,
    uncovered: Vec<String>,
    /// The method's own keys, and its own lines for a person.
    keys: Map<String, Value>,
    lines: String,
    /// Inconclusive if a limit cut the work short.
    exit: Exit,
}

pub fn execute(arguments: &Arguments, output: Output) -> Result<Exit, Failure> {
    let (out, page) = (&arguments.out, arguments.page());
    if *out == page {
        let refusal = InputError::new("--out", "the suite's page would be written over it");
        return Err(refusal.hint("a suite's name ends in .toml").into());
    }
    let aims = match arguments.method {
        Method::Edges => "edges",
        Method::HitOrJump => "purposes",
        Method::Apco | Method::Unfolding => "transitions",
    };
    let Generated { suite, cases, covered, uncovered, mut keys, lines, exit } = match arguments.method {
        Method::Edges | Method::HitOrJump => timed::generate(arguments)?,
        Method::Apco | Method::Unfolding => nets::generate(arguments)?,
    };
    // A suite with no test cannot be run, so none is written.
    let files = (!suite.tests.get_ref().is_empty()).then_some((out, &page));
    if files.is_some() {
        write(out, &suite)?;
        write(&page, report::suite::page(&suite, &uncovered))?;
    }
    let (sequences, total) = (suite.tests.get_ref().len(), covered + uncovered.len());
    keys.extend([
        ("cases".to_owned(), json!(cases)),
        ("sequences".to_owned(), json!(sequences)),
        ("coverage".to_owned(), json!({ "covered": covered, "total": total, "uncovered": uncovered })),
        ("suite".to_owned(), json!(files.map(|(suite, _)| suite.to_string_lossy()))),
        ("page".to_owned(), json!(files.map(|(_, page)| page.to_string_lossy()))),
    ]);
    let written =
        files.map_or("no suite was written".to_owned(), |_| format!("{} and {}", out.display(), page.display()));
    output.print(
        &keys,
        format_args!(
            "{lines}{} in {}; {covered} of {total} {aims} covered: {written}",
            counted(cases as u64, "case"),
            counted(sequences as u64, "sequence")
        ),
    );
    Ok(if files.is_some() { exit } else { exit.max(Exit::Fail) })
}

/// `railbench report`, for a suite.
pub fn draw(suite: &Path, out: Option<&Path>, output: Output) -> Result<Exit, Failure> {
    let page = out.map_or_else(|| suite.with_extension("html"), Path::to_owned);
    let source = read_file(suite)?;
    spare(&[&page], [&source], "--out")?;
    write(&page, report::suite::page(&Suite::read(&source)?, &[]))?;
    output.print(&json!({ "report": page.to_string_lossy() }), page.display());
    Ok(Exit::Pass)
}

fn write(path: &Path, text: impl std::fmt::Display) -> Result<(), Failure> {
    fill(path, create(path)?, text)
}

fn stem(source: &Source) -> String {
    Path::new(source.name()).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
