//! `railbench shrink`.

use std::fs;
use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::output::{Exit, Failure, Output};
use super::report::{review, spare_evidence};
use super::run::stoppable;
use crate::bench::Verdict;
use crate::campaign::{self, Shrunk};
use crate::input::InputError;
use crate::record::RunFolder;
use crate::runner::{Job, Order, quoted};

#[derive(Args)]
pub struct Arguments {
    /// The folder of a run that failed in virtual time
    run_dir: PathBuf,
    /// Where the suite is written [default: shrunk.toml in the run's folder]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn execute(Arguments { run_dir, out }: Arguments, output: Output) -> Result<Exit, Failure> {
    let folder = RunFolder::open(&run_dir)?;
    spare_evidence(&folder, out.as_deref())?;
    let summary = folder.summary()?;
    let refusal = |cause: &str| InputError::new(&*summary.run_dir, cause);
    if summary.verdict != Verdict::Fail {
        return Err(refusal("this run did not fail, so there is nothing to shrink").into());
    }
    if summary.request.real_time {
        return Err(refusal("only a run in virtual time can be shrunk, since it takes hundreds of tries").into());
    }
    if let Some(doubt) = review(&folder)?.doubts.first() {
        let hint = format!("make the run again with `{}`", summary.request.repeat);
        return Err(refusal(doubt).hint(hint).into());
    }
    let (mut loader, _) = folder.inputs(&summary)?;
    loader.files.retain(|(role, _)| role != "suite");
    let order = Order { seed: Some(summary.request.seed), mutant: summary.request.mutant.clone(), ..Order::default() };
    let (job, control) = (Job::new(&order, loader)?, stoppable()?);
    let Some(Shrunk { suite, outcome, lasts, steps, tries }) = campaign::shrink(job, (&folder, &summary), &control)?
    else {
        let reason = match control.is_stopped() {
            true => "it was stopped before it had brought the failure back",
            false => "the run's inputs and faults did not bring its failure back",
        };
        output.print(&json!({ "suite": null, "reason": reason }), format_args!("INCONCLUSIVE: {reason}"));
        return Ok(Exit::Inconclusive);
    };
    let file = out.unwrap_or_else(|| folder.path().join("shrunk.toml"));
    fs::write(&file, suite.to_string()).map_err(|error| Failure::Bench(format!("{}: {error}", file.display())))?;
    let (file, before) = (file.to_string_lossy(), summary.findings.bench_time_s);
    let repeat = format!("{} --suite {}", Order::without_steering(&summary.request), quoted(&file));
    let object = json!({
        "suite": file,
        "reason": outcome.reason,
        "bench_time_s": lasts.secs(),
        "steps": steps.1,
        "original_bench_time_s": before,
        "original_steps": steps.0,
        "tries": tries,
        "repeat": repeat,
    });
    let change = format!(
        "Inputs and faults: {} in {before:.1} s became {} in {:.1} s, after {tries} tries",
        steps.0,
        steps.1,
        lasts.secs()
    );
    output.print(&object, format_args!("{suite}\n{change}.\nIt fails: {}\nRun it with: {repeat}", outcome.reason));
    Ok(Exit::Pass)
}
