//! The online tester: does a timed trace conform to a model (rtioco), and what should be tried next?
//!
//! It knows nothing of trains, links or clocks. Callers tell it what happened and how far time has certainly gone.

mod choice;
mod coverage;
mod diagnosis;
mod evidence;
mod filters;
mod guide;
mod key_states;
mod opportunity;
mod partition;
mod reading;
mod route;
mod specification;
mod state_set;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use choice::{Chooser, Plan, Timing};
pub use coverage::Coverage;
pub use diagnosis::{Allowed, Blame, Breach, Violation};
pub use evidence::{Event, Values};
pub use guide::Guide;
pub use key_states::KeyStates;
pub use opportunity::Opportunity;
pub use partition::Side;
pub use specification::{Action, ActionId, Direction, Settings, Specification};

use self::state_set::StateSet;
use crate::automata::Invalid;
use crate::input::Mistake;
use crate::units::{Interval, Time};

/// Why a test cannot go on.
#[derive(Debug)]
pub enum Finding {
    /// No reading of the trace fits the model.
    Violation(Box<Violation>),
    /// The state set grew past this many: [`Settings::max_states`], or fewer if no more fit in its memory.
    TooManyStates(usize),
    /// The model did something invalid, such as an assignment out of range, or took too many steps.
    BrokenModel(Box<Mistake>),
}

impl From<Invalid> for Finding {
    fn from(invalid: Invalid) -> Self {
        Self::BrokenModel(invalid)
    }
}

/// Follows one timed trace.
///
/// Call [`Self::start`], then [`Self::observe`] for each event in the order in which the bench saw them, and
/// [`Self::advance`] as time passes. After a [`Finding`], only `start` and the coverage are meaningful.
pub struct Tester {
    set: StateSet,
}

impl Tester {
    pub fn new(specification: Arc<Specification>) -> Self {
        Self { set: StateSet::new(specification) }
    }

    /// Puts the model in its initial state, at some moment of `at`. Coverage is kept.
    pub fn start(&mut self, at: Interval) -> Result<(), Finding> {
        self.set.start(at)
    }

    /// An event that fits no reading is not yet a violation: another, still on its way, may have come before it.
    pub fn observe(&mut self, event: Event) -> Result<(), Finding> {
        self.set.observe(event)
    }

    /// Declares that every event which may have happened before `horizon` has been observed.
    pub fn advance(&mut self, horizon: Time) -> Result<(), Finding> {
        if self.set.advance(horizon)? { Ok(()) } else { Err(self.violation()) }
    }

    pub fn coverage(&self) -> &Coverage {
        &self.set.coverage
    }

    /// How many of the valid key states have been visited, and how many there are.
    pub fn key_states_covered(&self) -> (usize, usize) {
        (self.set.coverage.key_states_covered(), self.set.specification.key_states.as_ref().map_or(0, KeyStates::total))
    }

    /// How many symbolic states are held.
    pub fn size(&self) -> usize {
        self.set.readings.len()
    }

    fn violation(&mut self) -> Finding {
        match diagnosis::explain(&mut self.set) {
            Ok(violation) => Finding::Violation(Box::new(violation)),
            Err(invalid) => invalid.into(),
        }
    }
}
