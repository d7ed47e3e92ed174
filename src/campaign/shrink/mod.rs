//! Makes a failed run into a short suite that fails in the same way.

mod recorded;

use std::collections::BTreeSet;
use std::sync::Arc;

use self::recorded::Recorded;
use super::trial;
use crate::bench::{Outcome, Script, Strategy, Verdict};
use crate::input::{InputError, Spanned};
use crate::record::{RunFolder, Standing, Summary};
use crate::runner::{Control, Job};
use crate::suite::{Step, Suite, Test};
use crate::units::{Span, Time};

/// The suite goes on this long after the failure, so that a slower rig gets there too.
const MARGIN: Span = Span::from_secs(3);

/// A test with fewer steps may take this much longer.
const SLACK: Span = Span::from_secs(1);

/// Shrinking stops after this much bench time, which takes a minute or two.
const BUDGET: Span = Span::from_secs(1_500_000);

/// Times are made whole numbers of this, where the test still fails.
const GRAIN: Span = Span::from_millis(100);

pub struct Shrunk {
    pub suite: Suite,
    pub outcome: Outcome,
    pub lasts: Span,
    /// Inputs and faults, before and after.
    pub steps: (usize, usize),
    pub tries: u32,
}

/// Each step with its time from the start.
type Steps = Vec<(Span, Step)>;

struct Shrinker<'a> {
    job: Job,
    control: &'a Control,
    /// The requirements that the failure must breach. A safety monitor names none.
    breached: Vec<String>,
    best: Steps,
    /// When the best fails, and how.
    failure: (Span, Option<Outcome>),
    spent: Span,
    tries: u32,
}

/// `job` is the run's own. There is no result if its inputs alone do not bring the failure back.
pub fn shrink(
    job: Job,
    (folder, summary): (&RunFolder, &Summary),
    control: &Control,
) -> Result<Option<Shrunk>, InputError> {
    let recorded = Recorded::read(folder, &job.setup.scenario.specification)?;
    let failure = (recorded.lasted(), None);
    let failed = summary.findings.requirements.iter().filter(|it| it.result == Standing::Failed);
    let breached = failed.map(|requirement| requirement.id.clone()).collect();
    let mut shrinker = Shrinker { job, control, breached, best: Vec::new(), failure, spent: Span::ZERO, tries: 0 };
    if !shrinker.attempt(recorded.last_pass()) && !shrinker.attempt(recorded.all()) {
        return Ok(None);
    }
    while shrinker.may_try() {
        let before = (shrinker.best.len(), shrinker.failure.0);
        shrinker.drop_kinds();
        shrinker.drop_chunks();
        shrinker.shorten_waits();
        if shrinker.best.len() >= before.0 && shrinker.failure.0 >= before.1 {
            break;
        }
    }
    let rounded =
        shrinker.best.iter().map(|(at, step)| (GRAIN * ((*at + GRAIN).micros() / GRAIN.micros()), step.clone()));
    shrinker.attempt_within(rounded.collect(), SLACK);
    let Shrinker { best, failure: (lasts, outcome), tries, .. } = shrinker;
    let mut suite = suite_of(&best, lasts + MARGIN);
    suite.name = format!("{}-shrunk", summary.request.scenario);
    suite.description = format!("A failure of `{}`, made short", summary.request.repeat);
    Ok(outcome.map(|outcome| Shrunk { suite, outcome, lasts, steps: (recorded.count, best.len()), tries }))
}

fn suite_of(steps: &Steps, end: Span) -> Suite {
    let times = [Span::ZERO].into_iter().chain(steps.iter().map(|(at, _)| *at));
    let closing = [(end, Step::default())];
    let steps = times.zip(steps.iter().chain(&closing)).map(|(before, (at, step))| {
        Spanned::new(0..0, Step { after: Some((*at - before).max(Span::ZERO)), ..step.clone() })
    });
    let test = Test { name: Spanned::new(0..0, "failure".to_owned()), steps: steps.collect() };
    Suite { name: String::new(), description: String::new(), tests: Spanned::new(0..0, vec![test]) }
}

impl Shrinker<'_> {
    fn may_try(&self) -> bool {
        self.spent < BUDGET && !self.control.is_stopped()
    }

    fn attempt(&mut self, steps: Steps) -> bool {
        let slack = if steps.len() < self.best.len() || self.failure.1.is_none() { SLACK } else { Span::ZERO };
        self.attempt_within(steps, slack)
    }

    /// Keeps the steps if they fail in the same way, no later than the best so far and `slack`.
    fn attempt_within(&mut self, mut steps: Steps, slack: Span) -> bool {
        let latest = self.failure.0 + slack;
        let script = Script::new(&suite_of(&steps, latest + MARGIN), &self.job.setup);
        let Some(script) = script.ok().filter(|_| self.may_try()) else {
            return false;
        };
        (self.job.terms.strategy, self.job.terms.duration) = (Strategy::Suite(Arc::new(script)), latest + MARGIN);
        let (outcome, sequencer) = trial(&self.job, self.control);
        let lasted = sequencer.judge.horizon - Time::ZERO;
        (self.spent, self.tries) = (self.spent + lasted + SLACK, self.tries + 1);
        let is_kept = outcome.verdict == Verdict::Fail && outcome.requirements == self.breached && lasted <= latest;
        if is_kept {
            // An input waits until the model allows it, so each step takes the time at which it was really done.
            steps.truncate(sequencer.steps_done_at().len());
            steps.iter_mut().zip(sequencer.steps_done_at()).for_each(|(step, &done)| step.0 = done - Time::ZERO);
            (self.best, self.failure) = (steps, (lasted, Some(outcome)));
        }
        is_kept
    }

    /// Most inputs of a random test have no part in its failure, so each kind is first tried as a whole.
    fn drop_kinds(&mut self) {
        let kind = |step: &Step| match (&step.send, &step.fault) {
            (Some(input), _) => input.get_ref().clone(),
            (_, fault) => fault.iter().filter_map(|fault| fault.keys().text("kind").ok()?).collect(),
        };
        let kinds: BTreeSet<String> = self.best.iter().map(|(_, step)| kind(step)).collect();
        for dropped in kinds {
            self.attempt(self.best.iter().filter(|(_, step)| kind(step) != dropped).cloned().collect());
        }
    }

    /// Ever smaller runs of steps go, with the time that they took or else without.
    fn drop_chunks(&mut self) {
        let mut size = self.best.len().div_ceil(2);
        while size > 0 {
            let mut start = 0;
            while start < self.best.len() && self.may_try() {
                let end = (start + size).min(self.best.len());
                let took = self.best.get(end).map_or(Span::ZERO, |(at, _)| *at - self.best[start].0);
                let without = |best: &Steps, saved: Span| {
                    let later = best[end..].iter().map(|(at, step)| (*at - saved, step.clone()));
                    best[..start].iter().cloned().chain(later).collect()
                };
                let is_sooner = took > Span::ZERO && self.attempt(without(&self.best, took));
                if !is_sooner && !self.attempt(without(&self.best, Span::ZERO)) {
                    start = end;
                }
            }
            size /= 2;
        }
    }

    fn shorten_waits(&mut self) {
        for index in 0..self.best.len() {
            let wait =
                |best: &Steps| Some(best.get(index)?.0 - index.checked_sub(1).map_or(Span::ZERO, |it| best[it].0));
            let mut cut = wait(&self.best).unwrap_or_default();
            while cut >= GRAIN * 2 && self.may_try() && wait(&self.best).is_some_and(|wait| wait >= cut) {
                let sooner = self
                    .best
                    .iter()
                    .enumerate()
                    .map(|(other, (at, step))| (if other < index { *at } else { *at - cut }, step.clone()));
                self.attempt(sooner.collect());
                cut = cut / 2;
            }
        }
    }
}
