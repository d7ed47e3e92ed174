//! Counts the work that a model causes, so that none can hang its caller. The core reads no clock, so it counts *steps*.

use super::eval::{Invalid, invalid};
use crate::input::Region;

/// For finding one state's successors: under a second, and far more than real models take.
pub const MAX_STEPS: u64 = 20_000_000;

/// For all the states of one task together: a few seconds.
const MAX_TASK_STEPS: u64 = 10 * MAX_STEPS;

/// What it takes to go once through `size` expression nodes or cells. A short loop's turn is one step.
pub fn steps_for(size: usize) -> u64 {
    1 + size as u64 / 32
}

#[derive(Debug)]
pub struct Budget {
    spent: u64,
    /// The counts that the state and the task at hand may not pass. The first is never the greater.
    state_ends: u64,
    task_ends: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Self { spent: 0, state_ends: MAX_STEPS, task_ends: u64::MAX }
    }
}

impl Budget {
    /// Since it was made.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Until the first call, only single states are limited.
    pub fn begin_task(&mut self) {
        self.task_ends = self.spent + MAX_TASK_STEPS;
    }

    #[inline]
    pub(super) fn begin_state(&mut self) {
        self.state_ends = self.task_ends.min(self.spent + MAX_STEPS);
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: u64, region: Region) -> Result<(), Invalid> {
        self.spent += steps;
        if self.spent > self.state_ends { Err(self.overrun(region)) } else { Ok(()) }
    }

    /// For a caller's own passes over `size` items, between states.
    #[inline]
    pub fn spend_on_task(&mut self, size: usize) -> Result<(), Invalid> {
        self.spent += steps_for(size);
        if self.spent > self.task_ends { Err(self.overrun(Region::default())) } else { Ok(()) }
    }

    #[cold]
    fn overrun(&self, region: Region) -> Invalid {
        if self.spent <= self.task_ends {
            return invalid(region, format!("this ran past the limit of {MAX_STEPS} steps; does a loop never end?"));
        }
        let cause = format!("the model's states took more than the limit of {MAX_TASK_STEPS} steps in one go");
        Box::new(invalid(region, cause).hint("shorten its loops, narrow its selects, or make it more deterministic"))
    }
}
