//! The line: its speed limits, gradients and stations.

use super::layout::Layout;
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
    /// The map that a device has, in order. They lie on every track.
    pub balises: Vec<Balise>,
    pub layout: Option<Layout>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Balise {
    pub id: u32,
    pub position: Metres,
}

impl Balise {
    /// So that no train passes the windows of two in one tick.
    pub const LEAST_SPACING: Metres = Metres(50.0);
}

#[derive(Clone, Debug, PartialEq)]
pub struct Station {
    pub name: String,
    pub track: String,
    /// Where a train's front stops.
    pub position: Metres,
}

impl Line {
    pub(super) fn new(
        name: String,
        (start, end): (Metres, Metres),
        limits: Steps<Speed>,
        gradients: Steps<f64>,
    ) -> Self {
        Self { name, start, end, limits, gradients, stations: Vec::new(), balises: Vec::new(), layout: None }
    }

    /// Numbered from 1, the first at `spacing` from the start.
    pub fn lay_balises(&mut self, spacing: Metres) {
        let balises = (1..).map(|id| Balise { id, position: self.start + spacing * f64::from(id) });
        self.balises = balises.take_while(|balise| balise.position < self.end).collect();
    }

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
