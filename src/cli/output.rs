//! What a command gives: standard output and error, files, and its exit code.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::json;

use crate::bench::{Defect, Verdict};
use crate::input::{InputError, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Pass = 0,
    Fail = 1,
    BadInput = 2,
    Inconclusive = 3,
    Broken = 4,
}

impl Exit {
    pub fn of(verdict: Verdict, defect: Option<Defect>) -> Self {
        Self::from_code(verdict.exit_code(defect).into())
    }

    pub fn from_code(code: u32) -> Self {
        [Self::Pass, Self::Fail, Self::BadInput, Self::Inconclusive]
            .into_iter()
            .find(|&exit| exit as u32 == code)
            .unwrap_or(Self::Broken)
    }
}

/// Why a command gave no result.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Input(#[from] InputError),
    /// A daemon found fault with the request.
    #[error("{0}")]
    Refused(String),
    #[error("{0}")]
    Bench(String),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Bench(error.to_string())
    }
}

#[derive(Clone, Copy)]
pub struct Output {
    pub json: bool,
}

impl Output {
    /// Prints a result, for a program or for a person. A reader that has gone away does not change the exit code.
    pub fn print(self, object: &impl Serialize, text: impl Display) {
        let line = if self.json { serde_json::to_string(object).unwrap_or_default() } else { text.to_string() };
        if !line.is_empty() {
            let _ = writeln!(io::stdout(), "{}", line.trim_end());
        }
    }

    pub fn fail(self, failure: &Failure) -> Exit {
        note(format_args!("error: {failure}"));
        let (error, exit) = match failure {
            Failure::Input(error) => (json!(error), Exit::BadInput),
            Failure::Refused(cause) => (json!({ "cause": cause }), Exit::BadInput),
            Failure::Bench(cause) => (json!({ "cause": cause }), Exit::Broken),
        };
        self.print(&json!({ "error": error }), "");
        exit
    }
}

/// A line on standard error.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// Also `--help` and `--version`, which clap reports as errors.
pub fn usage_error(error: &clap::Error) -> Exit {
    let _ = error.print();
    if !error.use_stderr() {
        return Exit::Pass;
    }
    let output = Output { json: std::env::args_os().any(|argument| argument == "--json") };
    // The names of missing arguments are on lines of their own.
    let text = error.to_string();
    let lines: Vec<&str> =
        text.trim_start_matches("error: ").lines().map(str::trim).take_while(|it| !it.is_empty()).collect();
    output.print(&json!({ "error": { "cause": lines.join(" ") } }), "");
    Exit::BadInput
}

/// Refuses to write over an input. `flag` is the one from which the paths come.
pub fn spare<'a>(paths: &[&Path], inputs: impl IntoIterator<Item = &'a Source>, flag: &str) -> Result<(), InputError> {
    let inputs: Vec<_> = inputs.into_iter().filter_map(|input| Path::new(input.name()).canonicalize().ok()).collect();
    paths.iter().find(|path| path.canonicalize().is_ok_and(|path| inputs.contains(&path))).map_or(Ok(()), |path| {
        let refusal = InputError::new(path.to_string_lossy(), "this input would be overwritten");
        Err(refusal.hint(format!("give {flag} another file")))
    })
}

pub fn create(path: &Path) -> Result<File, InputError> {
    File::create(path).map_err(|error| InputError::new(path.to_string_lossy(), format!("cannot be written: {error}")))
}

pub fn fill(path: &Path, file: File, text: impl Display) -> Result<(), Failure> {
    let mut file = BufWriter::new(file);
    let written = write!(file, "{text}").and_then(|()| file.flush());
    written.map_err(|error| Failure::Bench(format!("{}: cannot be written: {error}", path.display())))
}
