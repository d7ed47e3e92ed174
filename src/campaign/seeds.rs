//! One job under many seeds.

use std::io;
use std::path::Path;
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::tally::{Part, Row};
use super::{Crew, Tally, trial};
use crate::bench::{Entry, Judge, Verdict};
use crate::record::Findings;
use crate::runner::{self, Job};

/// So many of the runs that do not pass are run again into a folder.
const MOST_RECORDED: usize = 10;

/// Written `I/N`: every Nth seed, from the Ith on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard = numbers.map(|(index, count)| Self { index, count });
        shard.filter(|shard| shard.exists()).ok_or_else(|| "write it like 3/8, counting from 1".to_owned())
    }
}

impl Shard {
    pub(super) fn exists(self) -> bool {
        (1..=self.count).contains(&self.index)
    }

    /// Its share of `count` seeds from `first` on.
    pub fn seeds(self, first: u64, count: u32) -> Vec<u64> {
        (self.index - 1..count).step_by(self.count as usize).map(|offset| first.wrapping_add(offset.into())).collect()
    }
}

/// The seeds start at the job's own.
pub fn run_seeds(job: &Job, (count, shard): (u32, Shard), out: &Path, crew: Crew) -> io::Result<Tally> {
    let seeds = shard.seeds(job.terms.seed, count);
    let part =
        Part { campaign: format!("{count} seeds from {}", job.request.repeat), shard, planned_runs: seeds.len() };
    let tally = Mutex::new(Tally::of(job, part));
    crew.share(seeds.len(), |index| {
        let job = job.with_seed(seeds[index]);
        let (outcome, sequencer) = trial(&job, crew.control);
        let findings = Findings::of(&sequencer.judge, &outcome.requirements, false);
        let row = Row::new(&job.request, (outcome.verdict, outcome.defect, outcome.reason), &findings);
        tally.lock().unwrap_or_else(PoisonError::into_inner).add(row, findings);
    })?;
    let mut tally = tally.into_inner().unwrap_or_else(PoisonError::into_inner);
    tally.conclude(false);
    let wanting = tally.runs.iter_mut().filter(|row| row.verdict != Verdict::Pass && !crew.control.is_stopped());
    for row in wanting.take(MOST_RECORDED) {
        let job = job.with_seed(row.seed);
        // The verdict is in, and a full disk must not lose it. A row with no folder still has its command.
        let Ok(folder) = job.create_folder(out) else { break };
        let summary = runner::run(&job, folder, crew.control, &mut |_: &Entry, _: &Judge| {});
        row.run_dir = (summary.verdict == row.verdict).then_some(summary.run_dir);
    }
    Ok(tally)
}
