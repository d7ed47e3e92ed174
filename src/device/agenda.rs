//! What a device has put off.

use std::collections::VecDeque;

use crate::units::Time;

/// More are forgotten. Only a mutant puts anything off.
const MAX_WAITING: usize = 1_024;

/// Tasks in the order in which they are due, and those due together in the order in which they came.
pub struct Agenda<T>(VecDeque<(Time, T)>);

impl<T> Agenda<T> {
    pub fn new() -> Self {
        Self(VecDeque::new())
    }

    pub fn add(&mut self, due: Time, task: T) {
        if self.0.len() < MAX_WAITING {
            self.0.insert(self.0.partition_point(|(other, _)| *other <= due), (due, task));
        }
    }

    pub fn take_due(&mut self, now: Time) -> Option<T> {
        self.0.pop_front_if(|(due, _)| *due <= now).map(|(_, task)| task)
    }

    pub fn deadline(&self) -> Time {
        self.0.front().map_or(Time::NEVER, |&(due, _)| due)
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
