//! Which trains run, by which way, and when.

use super::layout::Path;
use crate::units::{Metres, Span};

/// The name in a timetable of the train that the device drives.
pub const DEVICE: &str = "device";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Timetable {
    pub services: Vec<Service>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Service {
    pub name: String,
    pub path: Path,
    /// Where its front is when it appears.
    pub origin: Metres,
    /// From the timetable's earliest time, as all times here are.
    pub departure: Span,
    pub calls: Vec<Call>,
}

/// A station after the origin at which the time matters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Call {
    pub position: Metres,
    /// How long it stops at least, or none if it runs through.
    pub dwell: Option<Span>,
    /// It leaves, or passes, no sooner.
    pub departure: Span,
}

impl Timetable {
    /// The place of the device's train among the services.
    pub fn device(&self) -> Option<usize> {
        self.services.iter().position(|service| service.name == DEVICE)
    }
}
