//! The figures of testing in virtual time, measured within this process.

use std::fs;
use std::sync::Arc;
use std::time::Instant;

use serde_json::{Map, Value, json};

use super::{Benchmark, spread};
use crate::bench::{Entry, Goal, Judge, Sequencer, Spans, Verdict};
use crate::campaign::{self, Shard, Tally};
use crate::catalog::Loader;
use crate::cli::output::Failure;
use crate::runner::{self, Job, Method, Order, virtual_time};
use crate::units::Span;

/// The longest that random testing is given to find a mutant, as a number of runs of the scenario's own duration.
const PATIENT_RUNS: u32 = 25;

fn job(scenario: &str, method: Method, seconds: i64, goal: Goal) -> Result<Job, Failure> {
    let (scenario, rig, duration) = (scenario.to_owned(), "virtual".to_owned(), Some(Span::from_secs(seconds)));
    let order = Order { scenario, rig, seed: Some(1), duration, strategy: Some(method), goal, ..Order::default() };
    Ok(Job::new(&order, Loader::confined())?)
}

/// A figure from a run that went wrong would mean nothing.
fn require_pass(verdict: Verdict, reason: &str) -> Result<(), Failure> {
    if verdict == Verdict::Pass { Ok(()) } else { Err(Failure::Bench(format!("a run did not pass: {reason}"))) }
}

impl Benchmark<'_> {
    pub fn speed(&self) -> Result<Value, Failure> {
        let figures = [("single-train", 35_000), ("three-trains", 50_000)].into_iter().map(|(scenario, seconds)| {
            let first = job(scenario, Method::Random, seconds, Goal::default())?;
            let paces = (1..=self.seeds).map(|seed| {
                let job = first.with_seed(seed.into());
                let summary = runner::run(
                    &job,
                    job.create_folder(self.scratch)?,
                    self.crew.control,
                    &mut |_: &Entry, _: &Judge| {},
                );
                fs::remove_dir_all(&summary.run_dir)?;
                require_pass(summary.verdict, &summary.reason).map(|()| (seconds as f64 / summary.wall_time_s).round())
            });
            let paces = paces.collect::<Result<Vec<_>, Failure>>()?;
            Ok((scenario.to_owned(), json!({ "duration_s": seconds, "times_real_time": spread(paces) })))
        });
        figures.collect::<Result<Map<_, _>, _>>().map(Value::from)
    }

    pub fn update(&self) -> Result<Value, Failure> {
        let job = job("three-trains", Method::Guided, 5_000, Goal::default())?;
        let (mut judge, mut times) = (Judge::new(Arc::clone(&job.setup.scenario)), Spans::default());
        let mut time = |entry: &Entry, _: &Judge| {
            let started = Instant::now();
            judge.enter(entry);
            if matches!(entry, Entry::Action { .. }) {
                times.add(Span::from_micros(started.elapsed().as_nanos().div_ceil(1_000) as i64));
            }
        };
        let mut sequencer = Sequencer::new(&job.setup, &job.terms);
        virtual_time::drive(&job, &mut sequencer, self.crew.control, &mut time, |_| Ok(()))?;
        judge.outcome().map_or(Ok(()), |outcome| require_pass(outcome.verdict, &outcome.reason))?;
        Ok(json!({ "microseconds": times.percentiles() }))
    }

    fn campaign(&self, method: Method, seconds: i64, goal: &[&str]) -> Result<Tally, Failure> {
        let goal = Goal(goal.iter().filter_map(|target| target.parse().ok()).collect());
        let job = job("three-trains", method, seconds, goal)?;
        let tally = campaign::run_seeds(&job, (self.seeds, Shard { index: 1, count: 1 }), self.scratch, self.crew)?;
        require_pass(tally.verdict, &tally.reason).map(|()| tally)
    }

    pub fn coverage(&self) -> Result<Value, Failure> {
        let mut rows = Vec::new();
        for (method, durations) in
            [(Method::Guided, &[500, 1_000][..]), (Method::Random, &[500, 1_000, 5_000, 20_000, 50_000])]
        {
            for &seconds in durations {
                let Tally { runs, .. } = self.campaign(method, seconds, &[])?;
                let key_states = spread(runs.iter().map(|run| run.key_states as f64));
                let edges = spread(runs.iter().map(|run| run.edges as f64));
                rows.push(json!({ "strategy": method.name(), "duration_s": seconds, "key_states": key_states, "edges": edges }));
            }
        }
        let Tally { runs, coverage, .. } = self.campaign(Method::Guided, 2_000, &["edges", "key-states"])?;
        let totals = (coverage.edges.total, coverage.key_states.counts.total);
        let times =
            runs.iter().map(|run| if (run.edges, run.key_states) == totals { run.last_new_s } else { f64::INFINITY });
        Ok(
            json!({ "edges": totals.0, "key_states": totals.1, "over_time": rows, "guided_covers_all_in_s": spread(times) }),
        )
    }

    pub fn narrow_bands(&self) -> Result<Value, Failure> {
        let figures = [Method::Guided, Method::Random].into_iter().map(|method| {
            let job = job("three-trains", method, 2_000, Goal::default())?;
            let mutants: Vec<_> =
                job.mutants()?.into_iter().filter(|mutant| mutant.operator == "narrow-band").collect();
            let scores = campaign::score(&job, &mutants, PATIENT_RUNS, self.crew)?
                .map_err(|outcome| Failure::Bench(outcome.reason))?;
            let times = scores.iter().map(|score| score.time_to_kill_s.unwrap_or(f64::INFINITY));
            let killed = times.clone().filter(|time| time.is_finite()).count();
            Ok((
                method.name().to_owned(),
                json!({ "mutants": scores.len(), "killed": killed, "time_to_kill_s": spread(times) }),
            ))
        });
        figures.collect::<Result<Map<_, _>, _>>().map(Value::from)
    }
}
