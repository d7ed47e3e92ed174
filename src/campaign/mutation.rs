//! How many of the reference device's mutants a scenario finds, and how soon.

use std::io;
use std::sync::OnceLock;

use serde::Serialize;

use super::{Crew, trial};
use crate::bench::{Outcome, Verdict};
use crate::device::Listing;
use crate::runner::{Control, Job};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Fate {
    Killed,
    Survived,
    Equivalent,
}

#[derive(Debug, Serialize)]
pub struct Score {
    pub name: String,
    pub operator: &'static str,
    pub outcome: Fate,
    /// Bench time, over all its runs.
    pub time_to_kill_s: Option<f64>,
    /// The failure; or why it meets the specification; or how its last run came out.
    pub reason: String,
    pub repeat: String,
}

/// Each mutant gets up to `runs` runs, with seeds from the job's own on.
///
/// No kill means anything unless the sound device passes those runs, so if it does not, that outcome is given instead.
pub fn score(job: &Job, mutants: &[Listing], runs: u32, crew: Crew) -> io::Result<Result<Vec<Score>, Outcome>> {
    let seeded = |run: usize| job.with_seed(job.terms.seed.wrapping_add(run as u64));
    let unsound = OnceLock::new();
    crew.share(runs as usize, |run| {
        if unsound.get().is_some() {
            return;
        }
        let job = seeded(run);
        let (outcome, _) = trial(&job, crew.control);
        if outcome.verdict != Verdict::Pass && !crew.control.is_stopped() {
            let reason = format!("the sound device does not pass `{}`: {}", job.request.repeat, outcome.reason);
            unsound.get_or_init(|| Outcome { verdict: Verdict::Inconclusive, reason, ..outcome });
        }
    })?;
    if let Some(outcome) = unsound.into_inner() {
        return Ok(Err(outcome));
    }
    let jobs = || (0..runs as usize).take_while(|_| !crew.control.is_stopped()).map(seeded);
    let scores: Vec<OnceLock<Score>> = mutants.iter().map(|_| OnceLock::new()).collect();
    crew.share(mutants.len(), |index| _ = scores[index].set(hunt(jobs(), &mutants[index], crew.control)))?;
    Ok(match crew.control.is_stopped() {
        true => Err(Outcome::inconclusive("it was stopped before every mutant had been tried")),
        false => Ok(scores.into_iter().filter_map(OnceLock::into_inner).collect()),
    })
}

fn hunt(
    jobs: impl Iterator<Item = Job>,
    Listing { name, operator, equivalence }: &Listing,
    control: &Control,
) -> Score {
    let (reason, repeat, mut spent) = (String::new(), String::new(), 0.0);
    let mut score =
        Score { name: name.clone(), operator, outcome: Fate::Survived, time_to_kill_s: None, reason, repeat };
    for job in jobs.map(|job| job.with_mutant(name)) {
        let (outcome, sequencer) = trial(&job, control);
        spent += sequencer.judge.horizon.secs();
        (score.reason, score.repeat) = (outcome.reason, job.request.repeat);
        if outcome.verdict == Verdict::Fail {
            return Score { outcome: Fate::Killed, time_to_kill_s: Some((spent * 1e3).round() / 1e3), ..score };
        }
    }
    match equivalence {
        Some(because) => Score { outcome: Fate::Equivalent, reason: (*because).to_owned(), ..score },
        None => score,
    }
}
