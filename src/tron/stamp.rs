//! When an event may have happened at the implementation, given when the tester saw it.

use crate::tester::Direction;
use crate::units::{Interval, Span, Time};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Latency {
    pub least: Span,
    pub most: Span,
}

/// An adapter's latency in each direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Latencies {
    pub input: Latency,
    pub output: Latency,
}

impl Latencies {
    /// `seen` is when the tester sent or received it.
    pub fn at_implementation(self, direction: Direction, seen: Interval) -> Interval {
        let (earliest, latest) = match direction {
            Direction::Input => (seen.earliest + self.input.least, seen.latest + self.input.most),
            Direction::Output => (seen.earliest - self.output.most, seen.latest - self.output.least),
        };
        Interval::new(earliest.max(Time::ZERO), latest.max(Time::ZERO))
    }
}

/// Widens each end that is not on a whole time unit to just inside the next one, as TRON does.
///
/// Models written for it count on this: no real implementation could otherwise meet a guard such as `x == 5`.
pub fn widen(interval: Interval, unit: Span) -> Interval {
    let past_whole = |time: Time| time.micros().rem_euclid(unit.micros());
    let down = (past_whole(interval.earliest) - 1).max(0);
    let up = match past_whole(interval.latest) {
        0 => 0,
        part => unit.micros() - part - 1,
    };
    Interval::new(interval.earliest - Span::from_micros(down), interval.latest + Span::from_micros(up))
}
