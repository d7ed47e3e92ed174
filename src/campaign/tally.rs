//! One result for many runs, and its file.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::Shard;
use crate::bench::{Defect, Verdict};
use crate::input::{InputError, Source};
use crate::record::{Coverage, Findings, Request, RequirementResult, Standing, Summary, subject};
use crate::runner::Job;

const FORMAT: &str = "railbench-campaign/1";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tally {
    format: String,
    pub verdict: Verdict,
    pub reason: String,
    pub defect: Option<Defect>,
    pub scenario: String,
    /// A hash of the files that give the coverage its meaning. Only runs that share it can be merged.
    subject: String,
    version: String,
    pub passed: usize,
    pub failed: usize,
    pub inconclusive: usize,
    pub bench_time_s: f64,
    pub coverage: Coverage,
    pub requirements: Vec<RequirementResult>,
    parts: Vec<Part>,
    pub runs: Vec<Row>,
}

/// Joins results, and takes no run twice.
#[derive(Default)]
pub struct Merger {
    whole: Option<Tally>,
    given: FxHashSet<(String, Option<String>)>,
}

/// A shard of a campaign, or a run on its own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    pub campaign: String,
    pub shard: Shard,
    pub planned_runs: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    pub seed: u64,
    pub verdict: Verdict,
    pub reason: String,
    defect: Option<Defect>,
    bench_time_s: f64,
    pub edges: usize,
    pub key_states: usize,
    /// When the last new edge or key state was covered.
    pub last_new_s: f64,
    pub repeat: String,
    pub run_dir: Option<String>,
    /// What tells two runs in real time apart. Two in virtual time with one command are the same run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    started_at: Option<String>,
}

impl Row {
    pub fn new(
        request: &Request,
        (verdict, defect, reason): (Verdict, Option<Defect>, String),
        findings: &Findings,
    ) -> Self {
        let Coverage { edges, key_states, last_new_edge_s, last_new_key_state_s, .. } = &findings.coverage;
        Self {
            seed: request.seed,
            verdict,
            reason,
            defect,
            bench_time_s: findings.bench_time_s,
            edges: edges.covered,
            key_states: key_states.counts.covered,
            last_new_s: last_new_edge_s.iter().chain(last_new_key_state_s).fold(0.0, |last, &time| time.max(last)),
            repeat: request.repeat.clone(),
            run_dir: None,
            started_at: None,
        }
    }
}

impl Tally {
    fn new(scenario: &str, subject: String, part: Part) -> Self {
        Self {
            format: FORMAT.to_owned(),
            verdict: Verdict::Inconclusive,
            reason: String::new(),
            defect: None,
            scenario: scenario.to_owned(),
            subject,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            passed: 0,
            failed: 0,
            inconclusive: 0,
            bench_time_s: 0.0,
            coverage: Coverage::default(),
            requirements: Vec::new(),
            parts: vec![part],
            runs: Vec::new(),
        }
    }

    pub(super) fn of(job: &Job, part: Part) -> Self {
        Self::new(&job.request.scenario, job.subject(), part)
    }

    pub fn of_run(summary: Summary) -> Self {
        let hashes = summary.inputs.iter().map(|input| (input.role.as_str(), input.sha256.clone()));
        // It is planned too, or it could stand in for a run that a stopped campaign lacks.
        let part =
            Part { campaign: summary.request.repeat.clone(), shard: Shard { index: 1, count: 1 }, planned_runs: 1 };
        let mut tally = Self::new(&summary.request.scenario, subject(hashes), part);
        let row = Row::new(&summary.request, (summary.verdict, summary.defect, summary.reason), &summary.findings);
        let started_at = summary.request.real_time.then_some(summary.started_at);
        tally.add(Row { run_dir: Some(summary.run_dir), started_at, ..row }, summary.findings);
        tally
    }

    pub fn read(source: &Source) -> Result<Self, InputError> {
        let tally: Self = source.versioned_json(FORMAT)?;
        let cause = match tally.parts.iter().find(|part| !part.shard.exists()) {
            Some(Part { shard, .. }) => format!("there is no shard {}/{}", shard.index, shard.count),
            None if tally.counts() != [tally.passed, tally.failed, tally.inconclusive] => {
                "its `runs` do not add up to its `passed`, `failed` and `inconclusive`".to_owned()
            }
            None => return Ok(tally),
        };
        Err(InputError::new(source.name(), cause).hint("give a result as `campaign` or `merge` wrote it"))
    }

    pub(super) fn add(&mut self, row: Row, findings: Findings) {
        self.cover(findings.coverage, findings.requirements);
        self.runs.push(row);
    }

    fn with(&self, verdict: Verdict) -> impl Iterator<Item = &Row> {
        self.runs.iter().filter(move |row| row.verdict == verdict)
    }

    fn counts(&self) -> [usize; 3] {
        [Verdict::Pass, Verdict::Fail, Verdict::Inconclusive].map(|verdict| self.with(verdict).count())
    }

    fn cover(&mut self, coverage: Coverage, requirements: Vec<RequirementResult>) {
        self.coverage.merge(coverage);
        for new in requirements {
            let Some(own) = self.requirements.iter_mut().find(|own| own.id == new.id) else {
                self.requirements.push(new);
                continue;
            };
            own.exercised = own.exercised.saturating_add(new.exercised);
            if own.result == Standing::NotExercised || new.result == Standing::Failed {
                own.result = new.result;
            }
        }
    }

    /// Works out the verdict. A result that `is_final` passes only with every shard of each campaign.
    pub(super) fn conclude(&mut self, is_final: bool) {
        self.runs.sort_by(|a, b| (a.seed, &a.repeat).cmp(&(b.seed, &b.repeat)));
        [self.passed, self.failed, self.inconclusive] = self.counts();
        self.bench_time_s = (self.runs.iter().map(|row| row.bench_time_s).sum::<f64>() * 1e3).round() / 1e3;
        let total = self.runs.len();
        let planned = self.parts.iter().map(|part| part.planned_runs).fold(0, usize::saturating_add);
        let first = self.with(Verdict::Fail).chain(self.with(Verdict::Inconclusive)).next();
        let defect = first.and_then(|row| row.defect);
        (self.verdict, self.reason) = match (first, self.missing_shard().filter(|_| is_final)) {
            (Some(Row { verdict, seed, reason, .. }), _) => {
                let how = if *verdict == Verdict::Fail { "failed" } else { "were inconclusive" };
                (
                    *verdict,
                    format!("{} of {total} runs {how}. With the seed {seed}: {reason}", self.with(*verdict).count()),
                )
            }
            (None, Some(shard)) => (Verdict::Inconclusive, format!("all {total} runs passed, but {shard} is missing")),
            _ if total < planned => (Verdict::Inconclusive, format!("it was stopped after {total} of {planned} runs")),
            _ if total == 0 => (Verdict::Inconclusive, "there were no runs".to_owned()),
            _ if total == 1 => (Verdict::Pass, "the one run passed".to_owned()),
            _ => (Verdict::Pass, format!("all {total} runs passed")),
        };
        self.defect = defect;
    }

    fn missing_shard(&self) -> Option<String> {
        let given: FxHashSet<_> = self.parts.iter().map(|part| (&part.campaign, part.shard)).collect();
        // With any gap, the first shard is missing, or one that follows a given one.
        self.parts.iter().find_map(|Part { campaign, shard, .. }| {
            let wanted = [1, shard.index.saturating_add(1).min(shard.count)];
            let missing = wanted.into_iter().find(|&index| !given.contains(&(campaign, Shard { index, ..*shard })))?;
            Some(format!("the shard {missing}/{}", shard.count))
        })
    }
}

impl Merger {
    pub fn add(&mut self, part: Tally) -> Result<(), String> {
        if self.whole.as_ref().is_some_and(|whole| whole.subject != part.subject) {
            return Err("it was run with another scenario, model, line, train or timetable than the first".to_owned());
        }
        if let Some(twin) =
            part.runs.iter().find(|row| !self.given.insert((row.repeat.clone(), row.started_at.clone())))
        {
            return Err(format!("its run with the seed {} has been given already", twin.seed));
        }
        match &mut self.whole {
            None => self.whole = Some(part),
            Some(whole) => {
                whole.cover(part.coverage, part.requirements);
                whole.parts.extend(part.parts);
                whole.runs.extend(part.runs);
            }
        }
        Ok(())
    }

    /// There is none if nothing was added.
    pub fn finish(mut self) -> Option<Tally> {
        self.whole.iter_mut().for_each(|whole| whole.conclude(true));
        self.whole
    }
}
