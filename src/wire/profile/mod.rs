//! A profile: which frames and signals carry the bench's data, commands, events and controls.

mod build;
mod file;
mod units;

use smallvec::SmallVec;

pub(super) use self::build::name_and_scale;
pub(super) use self::file::{CommandTable, EventTable};
use super::checksum::Checksum;
use super::dbc::Database;
use super::envelope::Envelope;
use super::frame::Frame;
use super::layout::{Layout, Number};
use super::radio::{Pattern, Peer, Radio, Template};
use super::signals::Signal;
use crate::input::{InputError, Source, Spanned};

/// A profile's numbers are floats, which hold no more exactly.
pub(super) const LARGEST_EXACT: u64 = (1 << 53) - 1;

/// The values that travel with one command or event, in SI units.
pub type Values = SmallVec<[f64; 6]>;

#[derive(Debug)]
pub struct Profile {
    pub source: Source,
    pub(super) database: Database,
    pub radio: Option<Radio>,
    pub(super) envelope: Option<Envelope>,
    pub(super) cyclic: Vec<Outgoing>,
    pub(super) safe_state: Vec<Outgoing>,
    pub commands: Vec<Command>,
    pub events: Vec<Event>,
    /// Traction, service brake and emergency brake.
    pub(super) controls: Option<[Control; 3]>,
    /// For each message of the database.
    pub(super) checks: Vec<Check>,
}

/// One signal of one message, with the factor from SI units to its own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub message: usize,
    pub field: usize,
    pub layout: Layout,
    pub scale: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Raw(u64),
    Signal(Signal),
    /// One of a command's values.
    Value(usize),
}

/// A frame that the bench sends.
#[derive(Debug)]
pub(super) struct Outgoing {
    pub message: usize,
    /// With its constants and multiplexers set.
    pub blank: Frame,
    pub contents: Vec<(Slot, Content)>,
    /// The cyclic frame that this one writes into, if they are the same message with the same multiplexers.
    pub shares: Option<usize>,
}

#[derive(Debug)]
pub struct Command {
    pub name: String,
    pub values: Vec<String>,
    pub(super) frame: Outgoing,
    /// For an ETCS message. The frame is then its carrier.
    pub(super) template: Option<Template>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Test {
    Raw(u64),
    /// Strictly between two physical values.
    Between(f64, f64),
}

#[derive(Debug)]
pub struct Event {
    pub name: String,
    pub values: Vec<String>,
    pub(super) message: usize,
    pub(super) slots: Vec<Slot>,
    pub(super) when: Vec<(Slot, Test)>,
    /// Only when `when` has just become true.
    pub(super) edge: bool,
    /// Only once after each of these commands.
    pub(super) after: Option<usize>,
    /// For an ETCS message. `message` is then its carrier.
    pub(super) pattern: Option<Pattern>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Control {
    pub slot: Slot,
    pub reading: Reading,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Reading {
    /// The physical value that means all of it.
    ShareOf(f64),
    /// The raw value that means on.
    Equals(u64),
}

/// A counter and a CRC inside a message's own payload.
#[derive(Clone, Debug, Default)]
pub(super) struct Check {
    pub counter: Option<Layout>,
    pub crc: Option<(Layout, Checksum)>,
}

impl Profile {
    /// The name of the DBC file that a profile needs.
    pub fn dbc_name(source: &Source) -> Result<Spanned<String>, InputError> {
        Ok(file::read(source)?.dbc)
    }

    pub fn load(source: &Source, dbc: &Source) -> Result<Self, InputError> {
        build::profile(source, &file::read(source)?, Database::load(dbc)?).map_err(|mistake| source.locate(mistake))
    }

    pub fn has_controls(&self) -> bool {
        self.controls.is_some()
    }

    pub(super) fn slots_of(&self, signal: Signal) -> impl Iterator<Item = &Slot> {
        let contents = self.cyclic.iter().flat_map(|frame| &frame.contents);
        contents.filter(move |(_, content)| *content == Content::Signal(signal)).map(|(slot, _)| slot)
    }

    pub fn sends(&self, signal: Signal) -> bool {
        self.slots_of(signal).next().is_some()
    }

    /// What the device reads when the bench sends `value`, or `None` if it does not fit.
    pub fn as_received(&self, signal: Signal, value: f64) -> Option<f64> {
        self.slots_of(signal).try_fold(value, |_, slot| Some(slot.value_of(slot.raw(value)?)))
    }

    /// The coarsest step in which a signal of up to `largest` is sent.
    pub fn resolution(&self, signal: Signal, largest: f64) -> f64 {
        self.slots_of(signal)
            .map(|slot| slot.layout.resolution(largest * slot.scale) / slot.scale.abs())
            .fold(0.0, f64::max)
    }

    /// The messages that the bench sends, perhaps with repeats.
    pub(super) fn outgoing(&self) -> impl Iterator<Item = usize> {
        let commands = self.commands.iter().map(|command| &command.frame);
        self.cyclic.iter().chain(&self.safe_state).chain(commands).map(|frame| frame.message).chain(self.carriers())
    }

    /// The messages that the device sends, perhaps with repeats.
    pub(super) fn incoming(&self) -> impl Iterator<Item = usize> {
        let controls = self.controls.iter().flatten().map(|control| control.slot.message);
        self.events.iter().map(|event| event.message).chain(controls).chain(self.carriers())
    }

    /// The messages that hold ETCS ones, both ways.
    pub(super) fn carriers(&self) -> impl Iterator<Item = usize> {
        self.radio.into_iter().flat_map(|radio| [Peer::Train, Peer::Neighbour].map(|peer| radio.carrier(peer)))
    }

    pub(super) fn is_in(&self, slot: &Slot, message: usize, data: &[u8]) -> bool {
        slot.message == message && self.database.messages[message].has(slot.field, data)
    }
}

impl Slot {
    pub fn raw(&self, value: f64) -> Option<u64> {
        self.layout.raw(Number::Float(value * self.scale))
    }

    pub fn value_of(&self, raw: u64) -> f64 {
        self.layout.float(raw) / self.scale
    }

    pub fn read(&self, data: &[u8]) -> f64 {
        self.value_of(self.layout.read(data))
    }
}

impl Test {
    pub fn holds(self, slot: &Slot, data: &[u8]) -> bool {
        match self {
            Self::Raw(raw) => slot.layout.read(data) == raw,
            Self::Between(above, below) => above < slot.read(data) && slot.read(data) < below,
        }
    }
}

impl Control {
    /// From 0 to 1.
    pub fn read(&self, data: &[u8]) -> f64 {
        match self.reading {
            // `max` first, because it turns NaN into 0.
            Reading::ShareOf(full) => f64::min((self.slot.read(data) / full).max(0.0), 1.0),
            Reading::Equals(raw) => f64::from(self.slot.layout.read(data) == raw),
        }
    }
}
