//! Where a train is and how fast it goes.

use crate::units::{Acceleration, Metres, Span, Speed};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion {
    pub front: Metres,
    pub speed: Speed,
}

impl Motion {
    /// Moves at a steady acceleration. A train that stops stays stopped: it does not roll back.
    pub fn advance(&mut self, acceleration: Acceleration, span: Span) {
        let reached = self.speed + acceleration * span;
        if reached > Speed::ZERO {
            self.front += (self.speed + reached) * 0.5 * span;
        } else if self.speed > Speed::ZERO {
            self.front += Metres(self.speed.0 * self.speed.0 / (-2.0 * acceleration.0));
        }
        self.speed = reached.max(Speed::ZERO);
    }
}
