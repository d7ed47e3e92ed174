//! `railbench replay`.

use std::path::PathBuf;

use clap::Args;

use super::output::{Exit, Failure, Output, note};
use super::progress::Progress;
use super::summary::Readable;
use crate::record::RunFolder;
use crate::runner;

#[derive(Args)]
pub struct Arguments {
    /// The folder that a run made
    run_dir: PathBuf,
}

pub fn execute(arguments: &Arguments, output: Output) -> Result<Exit, Failure> {
    let folder = RunFolder::open(&arguments.run_dir)?;
    let replayed = runner::replay(&folder, &mut Progress::new(folder.summary()?.request.duration_s, false))?;
    replayed
        .changed_inputs
        .iter()
        .for_each(|file| note(format_args!("warning: inputs/{file} has been edited since the run")));
    if replayed.recorded_verdict != replayed.summary.verdict {
        note(format_args!("warning: the stored verdict is {}", replayed.recorded_verdict));
    }
    output.print(&replayed, Readable(&replayed.summary));
    Ok(Exit::of(replayed.summary.verdict, replayed.summary.defect))
}
