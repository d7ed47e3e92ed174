//! `railbench campaign` and `railbench merge`.

use std::fmt::{self, Display, Formatter};
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, value_parser};

use super::output::{Exit, Failure, Output, note};
use super::progress::with_crew;
use super::report::{review, spare_evidence};
use super::run::OrderArguments;
use super::summary::{coverage_rows, row};
use crate::bench::Verdict;
use crate::campaign::{self, Merger, Shard, Tally};
use crate::catalog::{Loader, read_file};
use crate::input::InputError;
use crate::record::RunFolder;
use crate::runner::{Job, Order};

/// How many runs that did not pass are listed.
const MOST_LISTED: usize = 10;

#[derive(Args)]
#[command(mut_arg("seed", |seed| seed.help("The first seed [default: 1]")))]
pub struct Arguments {
    #[command(flatten)]
    order: OrderArguments,
    /// How many seeds, over all shards
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u32).range(1..=50_000))]
    seeds: u32,
    /// Run only this share of them, such as 3/8, for `merge` to join with the others
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,
    /// How many runs go at once [default, and at most: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Where the result is written, with a folder for each of the first ten runs that do not pass
    #[arg(long, value_name = "DIR", default_value = "runs")]
    out: PathBuf,
}

#[derive(Args)]
pub struct MergeArguments {
    /// Results of `campaign` or `merge`, and runs' folders
    #[arg(required = true, value_name = "FILE_OR_RUN_DIR")]
    parts: Vec<PathBuf>,
    /// Also write the merged result here
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn execute(Arguments { order, seeds, shard, jobs, out }: Arguments, output: Output) -> Result<Exit, Failure> {
    if shard.count > seeds {
        let cause = format!("{} shards are too many for {seeds} seeds, since some would test nothing", shard.count);
        return Err(InputError::new("--shard", cause).hint("raise --seeds").into());
    }
    let order = Order::from(order);
    let job = Job::new(&Order { seed: order.seed.or(Some(1)), ..order }, Loader::default())?;
    campaign::require_virtual(&job)?;
    // Before the runs, so that none is wasted.
    let file = new_result(&out, shard)
        .map_err(|error| Failure::Bench(format!("nothing can be written in {}: {error}", out.display())))?;
    let runs = shard.seeds(0, seeds).len();
    let tally = with_crew(runs, jobs, |crew| campaign::run_seeds(&job, (seeds, shard), &out, crew))?;
    finish(&tally, Some(&file), output)
}

/// An empty file, under a name that no other result has.
fn new_result(folder: &Path, Shard { index, count }: Shard) -> std::io::Result<PathBuf> {
    fs::create_dir_all(folder)?;
    let stem = if count == 1 { "campaign".to_owned() } else { format!("campaign-{index}-of-{count}") };
    let mut twin = String::new();
    for number in 2.. {
        let path = folder.join(format!("{stem}{twin}.json"));
        match fs::File::create_new(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => twin = format!(".{number}"),
            created => return created.map(|_| path),
        }
    }
    Err(std::io::ErrorKind::AlreadyExists.into())
}

pub fn merge(MergeArguments { parts, out }: &MergeArguments, output: Output) -> Result<Exit, Failure> {
    let mut merger = Merger::default();
    for path in parts {
        let part = if path.is_dir() { read_run(path, out.as_deref())? } else { Tally::read(&read_file(path)?)? };
        merger.add(part).map_err(|cause| InputError::new(path.to_string_lossy(), cause))?;
    }
    let tally = merger.finish().ok_or_else(|| InputError::new("FILE_OR_RUN_DIR", "there is nothing to merge"))?;
    finish(&tally, out.as_deref(), output)
}

/// With the verdict that its folder bears out, as in its report.
fn read_run(path: &Path, out: Option<&Path>) -> Result<Tally, Failure> {
    let folder = RunFolder::open(path)?;
    spare_evidence(&folder, out)?;
    let review = review(&folder)?;
    review.doubts.iter().for_each(|doubt| note(format_args!("warning: {}: {doubt}", path.display())));
    Ok(Tally::of_run(review.summary))
}

fn finish(tally: &Tally, file: Option<&Path>, output: Output) -> Result<Exit, Failure> {
    let mut object = serde_json::to_value(tally).map_err(std::io::Error::other)?;
    let written = file
        .map(|file| fs::write(file, format!("{object:#}\n")).map_err(|error| format!("{}: {error}", file.display())));
    object["file"] = file.filter(|_| matches!(written, Some(Ok(())))).map(|file| file.to_string_lossy()).into();
    output.print(&object, Readable(tally, object["file"].as_str()));
    if let Some(Err(cause)) = written {
        note(format_args!("error: the result could not be written to {cause}"));
        return Ok(if tally.verdict == Verdict::Fail { Exit::Fail } else { Exit::Broken });
    }
    Ok(Exit::of(tally.verdict, tally.defect))
}

struct Readable<'a>(&'a Tally, Option<&'a str>);

impl Display for Readable<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Self(Tally { verdict, reason, scenario, passed, failed, inconclusive, bench_time_s, .. }, file) = self;
        writeln!(f, "{}: {reason}\n", verdict.to_string().to_uppercase())?;
        row(f, "scenario", scenario)?;
        row(
            f,
            "runs",
            format_args!("{passed} passed, {failed} failed, {inconclusive} inconclusive, {bench_time_s:.0} s in all"),
        )?;
        coverage_rows(f, self.0.verdict, &self.0.coverage, &self.0.requirements)?;
        for run in self.0.runs.iter().filter(|run| run.verdict != Verdict::Pass).take(MOST_LISTED) {
            row(f, &run.verdict.to_string(), run.run_dir.as_ref().unwrap_or(&run.repeat))?;
        }
        file.iter().try_for_each(|file| row(f, "result", file))
    }
}
