//! What is counted in a run.

use std::collections::BTreeMap;

use hdrhistogram::Histogram;
use serde::{Deserialize, Serialize};

use super::{Entry, Fault, Mark, TrainState, Transfer};
use crate::railway::{Obstacle, Setting, TICK};
use crate::tester::Coverage;
use crate::units::{Span, Speed, Time};
use crate::wire::Fate;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct FrameCounts {
    pub sent: u64,
    pub dropped: u64,
    pub received: u64,
    pub corrupt: u64,
    pub repeated: u64,
    pub unknown: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Percentiles {
    pub p50: u64,
    pub p99: u64,
    pub max: u64,
}

/// Spans in microseconds, to three digits.
#[derive(Clone, Debug)]
pub struct Spans(Histogram<u64>);

impl Default for Spans {
    fn default() -> Self {
        Self(Histogram::new(3).expect("three digits are within the crate's limit of five"))
    }
}

impl Spans {
    pub fn add(&mut self, span: Span) {
        // It grows to fit any span, so recording cannot fail.
        let _ = self.0.record(span.micros().max(0).unsigned_abs());
    }

    pub fn percentiles(&self) -> Option<Percentiles> {
        let at = |quantile| self.0.value_at_quantile(quantile);
        (!self.0.is_empty()).then(|| Percentiles { p50: at(0.5), p99: at(0.99), max: self.0.max() })
    }
}

/// How far one of a suite's tests got.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TestState {
    Begun,
    Done,
    /// It could not be carried out, for this reason.
    Missed(String),
}

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub frames: FrameCounts,
    pub starts: u64,
    pub inputs: u64,
    /// Those of the device, not of the oracle.
    pub outputs: u64,
    pub emergency_brakes: u64,
    /// For how long a train or a signal ahead kept the limit well under the line's.
    pub held_back: Span,
    pub tick_lateness: Spans,
    /// From sending a command to its answer's arrival.
    pub response_times: Spans,
    pub largest_state_set: usize,
    /// How many of each kind have begun.
    pub faults: BTreeMap<String, u64>,
    /// How often an injected fault tripped a safety monitor.
    pub excused_hazards: u64,
    /// When the last new edge was covered, and the last new key state.
    pub last_new: [Option<Time>; 2],
    /// A suite's tests so far, by name.
    pub tests: Vec<(String, TestState)>,
    covered: [usize; 2],
    was_in_hazard: bool,
    was_braking: bool,
}

impl Statistics {
    pub(super) fn count_hold(&mut self, setting: Option<&Setting>, TrainState { snapshot, limit, .. }: &TrainState) {
        let Some(setting) =
            setting.filter(|setting| snapshot.obstacle != Obstacle::LineEnd && *limit < setting.top_speed())
        else {
            return;
        };
        // Under every line limit and restriction up to the authority's end, the limit can only come from that end.
        let (rear, end) = (snapshot.motion.front - setting.train.length * 2.0, snapshot.authority);
        if *limit + Speed(1.0) < setting.line_limit(rear, end, snapshot.restriction) {
            self.held_back = self.held_back + TICK;
        }
    }

    pub(super) fn count_excused(&mut self, is_in_hazard: bool) {
        self.excused_hazards += u64::from(!std::mem::replace(&mut self.was_in_hazard, is_in_hazard) && is_in_hazard);
    }

    pub(super) fn count_coverage(&mut self, time: Time, coverage: &Coverage) {
        for (index, covered) in [coverage.edges_covered(), coverage.key_states_covered()].into_iter().enumerate() {
            if std::mem::replace(&mut self.covered[index], covered) != covered {
                self.last_new[index] = Some(time);
            }
        }
    }

    pub(super) fn count(&mut self, entry: &Entry) {
        match entry {
            Entry::Tick(tick) => {
                let is_braking = tick.train.is_some_and(|train| train.snapshot.controls.emergency_brake);
                self.emergency_brakes += u64::from(is_braking && !self.was_braking);
                self.was_braking = is_braking;
                self.tick_lateness.add(tick.lateness);
            }
            Entry::Frame { transfer, .. } => {
                *match transfer {
                    Transfer::Sent => &mut self.frames.sent,
                    Transfer::Dropped => &mut self.frames.dropped,
                    Transfer::Received(Fate::Accepted) => &mut self.frames.received,
                    Transfer::Received(Fate::Corrupt) => &mut self.frames.corrupt,
                    Transfer::Received(Fate::Repeated) => &mut self.frames.repeated,
                    Transfer::Received(Fate::Unknown) => &mut self.frames.unknown,
                } += 1;
            }
            Entry::Mark { mark: Mark::Start(_), .. } => self.starts += 1,
            Entry::Mark { mark: Mark::Fault { text, .. }, .. } => {
                *self.faults.entry(Fault::kind_in(text).to_owned()).or_default() += 1;
            }
            Entry::Action { .. } | Entry::Mark { .. } => {}
        }
    }
}
