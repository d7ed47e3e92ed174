//! The files of `-o`, `-D` and `-S`. One that cannot be written costs a warning, and not the verdict.

use std::fs::{File, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::Arguments;
use crate::cli::output::note;
use crate::input::InputError;
use crate::tron::{Outcome, Report, Verdict};

pub struct Logs {
    verbosity: u8,
    engine: Option<Log>,
    driver: Option<Log>,
    statistics: Option<Log>,
}

struct Log {
    path: PathBuf,
    /// Given up at the first error, since a log with a gap would replay to another verdict.
    file: Option<File>,
}

impl Logs {
    pub fn open(arguments: &Arguments) -> Result<Self, InputError> {
        let open = |path: &Option<PathBuf>, appends| path.as_deref().map(|path| Log::open(path, appends)).transpose();
        Ok(Self {
            verbosity: arguments.verbosity,
            engine: open(&arguments.engine_log, false)?,
            driver: open(&arguments.driver_log, false)?,
            statistics: open(&arguments.statistics, true)?,
        })
    }

    pub fn write(&mut self, report: &Report) {
        let (bit, line) = match *report {
            Report::DriverLog(line) => return self.driver.iter_mut().for_each(|log| log.write(line)),
            Report::Progress(line) => (1, line),
            Report::Event(line) => (2, line),
            Report::Choice(line) => (4, line),
        };
        match &mut self.engine {
            _ if self.verbosity & bit == 0 => {}
            Some(log) => log.write(line),
            None => note(line),
        }
    }

    pub fn finish(&mut self, seed: u64, Outcome { verdict, inputs, outputs, duration }: &Outcome) {
        let word = match verdict {
            Verdict::Passed => "PASSED",
            Verdict::Failed(_) => "FAILED",
            Verdict::Inconclusive(_) => "INCONC",
        };
        if let Some(log) = &mut self.statistics {
            log.write(&format!("{seed} {word} {inputs} {outputs} {duration}"));
        }
    }
}

impl Log {
    fn open(path: &Path, appends: bool) -> Result<Self, InputError> {
        match OpenOptions::new().create(true).write(true).append(appends).truncate(!appends).open(path) {
            Ok(file) => Ok(Self { path: path.to_owned(), file: Some(file) }),
            Err(error) => Err(InputError::new(path.to_string_lossy(), format!("cannot be written: {error}"))),
        }
    }

    fn write(&mut self, line: &str) {
        if let Some(Err(error)) = self.file.as_mut().map(|file| file.write_all(format!("{line}\n").as_bytes())) {
            note(format_args!("warning: {} is cut short: {error}", self.path.display()));
            self.file = None;
        }
    }
}
