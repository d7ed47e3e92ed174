//! The line: its speed limits, gradients and stations.

use super::steps::Steps;
use crate::units::{Metres, Speed};

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub name: String,
    pub start: Metres,
    pub end: Metres,
    pub limits: Steps<Speed>,
    /// Rise over run: 0.01 is 10‰ uphill.
    pub gradients: Steps<f64>,
    pub stations: Vec<Station>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Station {
    pub name: String,
    /// Where a train's front stops.
    pub position: Metres,
}

impl Line {
    /// The lowest limit anywhere from `rear` to `front`.
    pub fn lowest_limit(&self, rear: Metres, front: Metres) -> Speed {
        let under = self.limits.rows_from(rear).skip(1).take_while(|&(start, _)| start <= front);
        under.fold(self.limits.at(rear), |lowest, (_, limit)| lowest.min(limit))
    }

    pub fn top_speed(&self) -> Speed {
        self.limits.rows().fold(Speed::ZERO, |top, (_, limit)| top.max(limit))
    }

    /// The steepest downhill gradient, as a positive number, or zero.
    pub fn steepest_fall(&self) -> f64 {
        self.gradients.rows().fold(0.0, |steepest, (_, gradient)| steepest.max(-gradient))
    }
}
