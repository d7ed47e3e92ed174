//! How long the device took to answer each command.

use std::collections::BTreeMap;

use crate::bench::{Scenario, Spans};
use crate::report::entries::{Party, is_from_device, parties};
use crate::tester::ActionId;
use crate::units::{Span, Time};

#[derive(Default)]
pub struct Answers {
    pub count: u64,
    spans: Spans,
    /// Exactly, where the histogram would round an answer at the deadline to one past it.
    worst: Span,
}

impl Answers {
    pub(super) fn add(&mut self, span: Span) {
        self.spans.add(span);
        (self.count, self.worst) = (self.count + 1, self.worst.max(span));
    }

    /// The median, the 99th percentile and the worst, in milliseconds.
    pub fn milliseconds(&self) -> [f64; 3] {
        let worst = self.worst.micros().unsigned_abs();
        let micros = self.spans.percentiles().map_or([0; 3], |known| [known.p50, known.p99, worst]);
        micros.map(|micros| micros.min(worst) as f64 / 1e3)
    }
}

/// Unlike the judge's, these include the answer that came too late.
#[derive(Default)]
pub struct Responses {
    pub by_command: BTreeMap<ActionId, Answers>,
    awaited: Option<(ActionId, Time)>,
}

impl Responses {
    pub fn action(&mut self, scenario: &Scenario, time: Time, action: ActionId) {
        let is_answer = |(command, _): &mut (ActionId, Time)| scenario.bindings[*command].answers.contains(&action);
        if parties(scenario, action).1 == Party::Device {
            self.awaited = Some((action, time));
        } else if is_from_device(scenario, action)
            && let Some((command, sent)) = self.awaited.take_if(is_answer)
        {
            self.by_command.entry(command).or_default().add(time - sent);
        }
    }

    pub fn forget_command(&mut self) {
        self.awaited = None;
    }
}
