//! The side of a run that thinks: it judges each entry, and lets one input out at a time.

use std::sync::Arc;

use super::{Ending, Entry, Judge, Mark, Request, Setup, Terms};
use crate::tester::{Chooser, Plan};
use crate::units::Time;

/// A model that demands more inputs than this at one instant never lets time pass.
const MAX_INPUTS_AT_ONCE: u32 = 10_000;

enum Intent {
    /// Something has happened since the last plan.
    Rethink,
    Follow(Plan),
    /// An input has been asked for. Either it or the action that made it stale will be entered.
    Asked,
    /// The end has been asked for, or entered.
    Done,
}

/// Pass every entry to [`Self::enter`]. Call [`Self::poll`] after each batch of them, and at [`Self::deadline`].
pub struct Sequencer {
    pub judge: Judge,
    chooser: Chooser,
    intent: Intent,
    /// The actions entered so far.
    seen: u64,
    /// When an input was last asked for, and how many were at that instant.
    burst: (Time, u32),
}

impl Sequencer {
    pub fn new(setup: &Setup, terms: &Terms) -> Self {
        Self {
            judge: Judge::new(Arc::clone(&setup.scenario)),
            chooser: Chooser::new(&setup.scenario.specification, terms.seed, setup.timing(terms)),
            intent: Intent::Rethink,
            seen: 0,
            burst: (Time::ZERO, 0),
        }
    }

    pub fn enter(&mut self, entry: &Entry) {
        self.judge.enter(entry);
        self.seen += u64::from(matches!(entry, Entry::Action { .. }));
        match entry {
            _ if matches!(self.intent, Intent::Done) => {}
            Entry::Mark { mark: Mark::End { .. }, .. } => self.intent = Intent::Done,
            Entry::Action { .. } | Entry::Mark { mark: Mark::Start(_), .. } => self.intent = Intent::Rethink,
            _ => {}
        }
    }

    pub fn deadline(&self) -> Time {
        match self.intent {
            Intent::Follow(Plan::Send { at: time, .. } | Plan::Wait { until: time }) if self.judge.is_judging() => time,
            _ => Time::NEVER,
        }
    }

    #[must_use]
    pub fn poll(&mut self, now: Time) -> Option<Request> {
        let is_free = self.judge.is_judging() && self.judge.awaited.is_none();
        if is_free
            && (matches!(self.intent, Intent::Rethink)
                || matches!(self.intent, Intent::Follow(Plan::Wait { until }) if until <= now))
        {
            match self.chooser.plan(&mut self.judge.tester, now) {
                Ok(plan) => self.intent = Intent::Follow(plan),
                Err(finding) => self.judge.note(Err(finding)),
            }
        }
        match &mut self.intent {
            Intent::Done => None,
            _ if self.judge.outcome().is_some() => self.end(Ending::Decided),
            Intent::Follow(Plan::Send { at, action, values }) if is_free && *at <= now => {
                let request = Request::Input { action: *action, values: std::mem::take(values), seen: self.seen };
                (self.intent, self.burst) =
                    (Intent::Asked, (now, if self.burst.0 == now { self.burst.1 + 1 } else { 1 }));
                if self.burst.1 <= MAX_INPUTS_AT_ONCE {
                    return Some(request);
                }
                let cause = format!(
                    "the model asked for more than {MAX_INPUTS_AT_ONCE} inputs at {now} without letting time pass"
                );
                self.end(Ending::Interrupted(cause))
            }
            _ => None,
        }
    }

    fn end(&mut self, ending: Ending) -> Option<Request> {
        self.intent = Intent::Done;
        Some(Request::End(ending))
    }
}
