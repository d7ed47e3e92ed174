//! Runs a test from its files to its folder, in virtual or in real time.

mod control;
mod device_process;
mod job;
mod rack;
mod real_time;
mod replay;
mod review;
mod serve_device;
pub mod virtual_time;

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

pub use control::Control;
pub use job::{Job, Method, Order, quoted, reference_device};
pub use replay::replay;
pub use review::{Review, review};
pub use serve_device::serve_device;

use crate::bench::{Defect, Entry, Judge, Outcome, Sequencer, Verdict};
use crate::record::{Recorder, RunFolder, Summary};
use crate::report::{Digest, Report};

/// The stack of a thread that loads or evaluates a model. The compiler's limits on nesting keep well within it.
pub const MODEL_STACK: usize = 32 << 20;

/// Sees each entry after the judge has. It runs on the tester's thread, so it must be quick.
pub trait Observer {
    fn observe(&mut self, entry: &Entry, judge: &Judge);

    /// Hears of trouble that leaves the verdict as it is.
    fn warn(&mut self, trouble: &str) {
        let _ = writeln!(io::stderr(), "warning: {trouble}");
    }
}

impl<F: FnMut(&Entry, &Judge)> Observer for F {
    fn observe(&mut self, entry: &Entry, judge: &Judge) {
        self(entry, judge);
    }
}

/// Runs a job into its folder, and gives the summary that it has written there. The report comes last.
pub fn run(
    job: &Job,
    (folder, mut summary): (RunFolder, Summary),
    control: &Control,
    observer: &mut impl Observer,
) -> Summary {
    let started = Instant::now();
    let mut sequencer = Sequencer::new(&job.setup, &job.terms);
    let mut digest = Digest::default();
    let mut both = |entry: &Entry, judge: &Judge| {
        digest.observe(entry, judge);
        observer.observe(entry, judge);
    };
    let recorded = Recorder::create(&folder.recording_path(), Arc::clone(&job.setup.scenario.specification)).and_then(
        |recorder| match job.rig.is_virtual() {
            true => virtual_time::run(job, &mut sequencer, recorder, control, &mut both),
            false => real_time::run(job, &folder, &mut sequencer, recorder, control, &mut both),
        },
    );
    let judge = &sequencer.judge;
    let mut outcome = judge
        .outcome()
        .cloned()
        .unwrap_or_else(|| Outcome::defective(Defect::BrokenBench, "the run ended with no verdict"));
    if let Some(exit) = control.device_exit.get().filter(|_| outcome.verdict == Verdict::Fail) {
        outcome.reason += &format!(". Also, {exit}");
    }
    match recorded {
        Ok(hash) => summary.trace_hash = Some(hash),
        Err(error) => outcome = without_evidence(outcome, &format!("the recording could not be written: {error}")),
    }
    summary.wall_time_s = (started.elapsed().as_secs_f64() * 1e3).round() / 1e3;
    summary.conclude(judge, outcome.clone());
    if let Err(error) = folder.write_summary(&summary) {
        summary.conclude(judge, without_evidence(outcome, &format!("the summary could not be written: {error}")));
    }
    match leave_report(&folder, Report { summary: &summary, judge, digest: &digest, doubts: &[] }) {
        Ok(path) => summary.report = Some(path),
        Err(error) => observer.warn(&format!("the report could not be written: {error}")),
    }
    summary
}

/// Gives its path. The verdict is in by now, and not even a crash here may lose it.
pub fn leave_report(folder: &RunFolder, report: Report) -> io::Result<String> {
    let page = catch_unwind(AssertUnwindSafe(|| report.page())).map_err(|_| io::Error::other("drawing it crashed"))?;
    folder.write_report(&page).map(|path| path.to_string_lossy().into_owned())
}

/// A pass needs its evidence. A failure stands without.
fn without_evidence(outcome: Outcome, cause: &str) -> Outcome {
    match outcome.verdict {
        Verdict::Fail => Outcome { reason: format!("{}. Also, {cause}", outcome.reason), ..outcome },
        _ => Outcome::defective(Defect::BrokenBench, cause),
    }
}
