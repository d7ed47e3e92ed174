//! The events whose place in the device's own order of things is not yet settled.
//!
//! An input and an output can cross on the wire, so the device may have seen them in another order than the bench.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::ActionId;
use crate::units::{Interval, Time};

pub type Values = SmallVec<[i32; 6]>;

/// Something that was observed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub action: ActionId,
    pub values: Values,
    /// When it happened at the device.
    pub at: Interval,
    /// Events in one lane keep their order. One direction of one link is a lane.
    pub lane: usize,
}

/// For each lane, how many of its events a reading has taken.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Progress(SmallVec<[u32; 4]>);

impl Progress {
    fn in_lane(&self, lane: usize) -> u32 {
        self.0.get(lane).copied().unwrap_or(0)
    }

    pub fn take(&mut self, lane: usize) {
        if self.0.len() <= lane {
            self.0.resize(lane + 1, 0);
        }
        self.0[lane] = self.0[lane].wrapping_add(1);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.0.clear();
        self.0.extend_from_slice(&other.0);
    }
}

#[derive(Debug, Default)]
pub struct Evidence {
    /// In the order observed, each with its number in its lane.
    events: VecDeque<(Event, u32)>,
    /// The progress of a reading that has taken everything.
    complete: Progress,
}

impl Evidence {
    pub fn push(&mut self, event: Event) {
        let number = self.complete.in_lane(event.lane);
        self.complete.take(event.lane);
        self.events.push_back((event, number));
    }

    pub fn len(&self) -> usize {
        self.events.len()
    }

    pub fn get(&self, index: usize) -> &Event {
        &self.events[index].0
    }

    pub fn is_complete(&self, progress: &Progress) -> bool {
        *progress == self.complete
    }

    /// Forgets the events that every living reading must have taken.
    pub fn settle(&mut self, horizon: Time) {
        while self.events.front().is_some_and(|(event, _)| event.at.latest <= horizon) {
            self.events.pop_front();
        }
    }

    /// The events that a reading has yet to take, with their indices.
    pub fn untaken(&self, progress: &Progress) -> impl Iterator<Item = (usize, &Event)> {
        let is_untaken =
            |(event, number): &(Event, u32)| number.wrapping_sub(progress.in_lane(event.lane)).cast_signed() >= 0;
        self.events
            .iter()
            .enumerate()
            .filter(move |(_, entry)| is_untaken(entry))
            .map(|(index, (event, _))| (index, event))
    }

    /// A reading's time cannot go past an event that it has not taken.
    pub fn deadline(&self, progress: &Progress) -> Time {
        self.untaken(progress).map(|(_, event)| event.at.latest).min().unwrap_or(Time::NEVER)
    }

    /// Whether a reading may take this event next: it leads its lane, and can precede all that was seen before it.
    pub fn is_next(&self, progress: &Progress, index: usize) -> bool {
        let (event, number) = &self.events[index];
        *number == progress.in_lane(event.lane)
            && self
                .untaken(progress)
                .take_while(|&(other, _)| other < index)
                .all(|(_, other)| event.at.earliest < other.at.latest)
    }
}
