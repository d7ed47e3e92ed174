//! Reference devices, and their mutants. They see the railway only through the wire, as a real device does.

mod agenda;
mod etcs_l3;
mod mutant;
mod rbc;
mod satzb;
mod vobc;

use std::sync::Arc;

pub use mutant::Listing;

use crate::railway::Setting;
use crate::units::{Span, Time};
use crate::wire::{LinkId, Packet, Sent, Wiring};

/// A device as a state machine with no I/O. After either call, send what it left in `out`.
pub trait Device: Send {
    fn receive(&mut self, now: Time, link: LinkId, packet: &Packet, out: &mut Vec<Sent>);
    /// Call this once `now` has reached [`Self::deadline`].
    fn wake(&mut self, now: Time, out: &mut Vec<Sent>);
    fn deadline(&self) -> Time;
}

/// What a reference device is given, as a real one is configured.
pub struct Configuration {
    pub wiring: Arc<Wiring>,
    /// The data of the line and the train.
    pub setting: Option<Arc<Setting>>,
    /// How long the specification gives it to answer. Only the late mutants need it.
    pub answer_time: Option<Span>,
}

impl Configuration {
    /// The profile's event of this name.
    fn event(&self, name: &str) -> Result<usize, String> {
        let found = self.wiring.profile.events.iter().position(|event| event.name == name);
        found.ok_or_else(|| format!("this reference device needs an event named `{name}` in the profile"))
    }
}

/// Why there is no device.
pub enum Refusal {
    Unfit(String),
    BadMutant(String),
    /// With the names that there are.
    NoSuchMutant(Vec<String>),
}

impl From<String> for Refusal {
    fn from(cause: String) -> Self {
        Self::Unfit(cause)
    }
}

pub const KINDS: &[&str] = &["vobc", "rbc", "satzb", "etcs-l3-train", "etcs-l3-rbc"];

pub fn build(kind: &str, configuration: &Configuration, mutant: Option<&str>) -> Result<Box<dyn Device>, Refusal> {
    match kind {
        "vobc" => Ok(Box::new(vobc::Vobc::new(configuration, mutant)?)),
        _ if let Some(party) = etcs_l3::Party::named(kind) => Ok(Box::new(party.device(configuration, mutant)?)),
        "rbc" => Ok(Box::new(rbc::Rbc::new(configuration, mutant)?)),
        "satzb" => Ok(Box::new(satzb::Unit::new(configuration, mutant)?)),
        _ => Err(unknown(kind)),
    }
}

/// All that apply to a device so configured.
pub fn mutants(kind: &str, configuration: &Configuration) -> Result<Vec<Listing>, Refusal> {
    match kind {
        "vobc" => vobc::listings(configuration),
        _ if let Some(party) = etcs_l3::Party::named(kind) => Ok(party.listings(configuration)),
        "rbc" => Ok(rbc::listings(configuration)),
        "satzb" => Ok(satzb::listings(configuration)),
        _ => Err(unknown(kind)),
    }
}

fn unknown(kind: &str) -> Refusal {
    format!("there is no reference device `{kind}`; choose from: {}", KINDS.join(", ")).into()
}
