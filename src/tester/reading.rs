//! One way in which the model can account for the trace so far.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::Specification;
use super::evidence::Progress;
use crate::automata::{Bound, Constraint, Zone};
use crate::units::{Interval, Time};

#[derive(Debug)]
pub struct Reading {
    pub progress: Progress,
    pub state: Vec<i32>,
    /// In microseconds, over the model's clocks and the wall clock, with all the delay that the state allows.
    pub zone: Zone<i64>,
    /// How often each edge was certainly taken to get here, since coverage was last credited.
    pub trail: Vec<u8>,
    /// A hash of `progress` and `state`.
    pub key: u64,
    /// Whether another reading has come to include this one.
    pub covered: bool,
}

impl Reading {
    pub fn initial(specification: &Specification) -> Self {
        Self {
            progress: Progress::default(),
            state: specification.network.initial_state(),
            zone: Zone::zero(specification.wall_clock() + 1),
            trail: vec![0; specification.network.edges.len()],
            key: 0,
            covered: false,
        }
    }

    /// What one takes in memory.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.state[..]) + size_of_val(self.zone.bounds()) + self.trail.len()
    }

    pub fn rekey(&mut self) {
        let mut hasher = FxHasher::default();
        (&self.progress, &self.state).hash(&mut hasher);
        self.key = hasher.finish();
    }

    pub fn has_same_state(&self, other: &Self) -> bool {
        self.key == other.key && self.progress == other.progress && self.state == other.state
    }

    /// Keeps of the trail only what `other` has too. Tells whether anything went.
    pub fn share_trail(&mut self, other: &Self) -> bool {
        let shrinks = self.trail.iter().zip(&other.trail).fold(false, |any, (own, other)| any | (own > other));
        self.trail.iter_mut().zip(&other.trail).for_each(|(own, other)| *own = (*own).min(*other));
        shrinks
    }
}

/// Drops what can never matter again, so that readings which differ only in that become one.
pub fn forget_idle_clocks(specification: &Specification, state: &[i32], zone: &mut Zone<i64>) {
    const IDLE: i64 = -1;
    let mut largest = SmallVec::<[i64; 16]>::from_elem(IDLE, specification.wall_clock());
    for process in &specification.network.processes {
        for bound in &process.location(state).clock_bounds {
            let units = bound.lower.max(bound.upper).map_or(IDLE, i64::from);
            let micros = units.saturating_mul(specification.settings.time_unit.micros()).min(i64::LARGEST);
            let own = &mut largest[bound.clock as usize];
            *own = if bound.in_difference { i64::LARGEST } else { micros.max(*own) };
        }
    }
    for (clock, &largest) in largest.iter().enumerate().skip(1) {
        let past_largest = i64::new(-largest, true).min(i64::ZERO);
        if zone.bound(0, clock) <= past_largest {
            zone.free_above(clock, past_largest);
        }
    }
}

/// A zone's wall clock, which is its last.
pub trait WallTime {
    /// Keeps the points whose time is in `interval`. Tells whether any are left.
    #[must_use]
    fn within(&mut self, wall: usize, interval: Interval) -> bool;
    /// The whole microseconds that the zone spans. A strict bound may leave none, and then the ends are crossed.
    fn times(&self, wall: usize) -> Interval;
    /// Whether the zone has a point at `time` or later.
    fn reaches(&self, wall: usize, time: Time) -> bool;
}

impl WallTime for Zone<i64> {
    fn within(&mut self, wall: usize, interval: Interval) -> bool {
        self.constrain(Constraint { left: wall, right: 0, bound: i64::at_most(interval.latest.micros()) })
            && self.constrain(Constraint { left: 0, right: wall, bound: i64::at_most(-interval.earliest.micros()) })
    }

    fn times(&self, wall: usize) -> Interval {
        let inward = |bound: i64| (bound.constant() - i64::from(bound.is_strict())).min(Time::NEVER.micros());
        Interval::new(Time::from_micros(-inward(self.bound(0, wall))), Time::from_micros(inward(self.bound(wall, 0))))
    }

    fn reaches(&self, wall: usize, time: Time) -> bool {
        self.bound(wall, 0) >= i64::at_most(time.micros())
    }
}
