//! Faults that the bench injects, and changes that it makes to the traffic. `docs/faults.md` describes each kind.

mod feed;
mod kinds;
mod schedule;

use std::sync::Arc;

pub use self::feed::Feeder;
pub use self::schedule::Schedule;
use crate::input::{InputError, Mistake, Record, Region, Source};
use crate::railway::{Setting, TICK, Upset};
use crate::units::Span;

#[derive(Debug)]
pub struct Fault {
    pub kind: &'static str,
    pub effect: Effect,
    /// From the start of the run, or from when it is asked for.
    pub at: Span,
    /// With none, it lasts until it is ended.
    pub lasts: Option<Span>,
    pub every: Option<Span>,
    /// As an inline table of TOML, without `at` and `every`.
    pub text: String,
    pub region: Region,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// It befalls each tick's cyclic frames together, with this chance.
    Frames(Harm, f64),
    /// The cyclic data is this many ticks old.
    Delay(usize),
    /// Nothing goes out on the link of this name, or on any.
    Cut(Option<String>),
    Railway(Upset),
    /// Ends those in effect that are of this kind, or all. A scenario's faults and live ones do not end each other.
    End(Option<&'static str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Harm {
    Drop,
    Repeat,
    Reorder,
    Corrupt,
}

impl Fault {
    pub fn read(record: &Record, setting: Option<&Setting>) -> Result<Arc<Self>, Mistake> {
        let mut keys = record.keys();
        let (kind, effect) = kinds::read(&mut keys, setting)?;
        let (at, lasts, every) = (keys.span("at")?, keys.span("for")?, keys.span("every")?);
        keys.finish()?;
        if lasts.is_some_and(|lasts| lasts < TICK) {
            return Err(record.mistake(format!("a fault lasts for a tick of {TICK} at least")));
        }
        if every.is_some_and(|every| lasts.is_none_or(|lasts| every <= lasts)) {
            return Err(record.mistake("`every` needs a `for` that is shorter than it"));
        }
        let text = record.without(&["at", "every"]).to_string();
        Ok(Arc::new(Self { kind, effect, at: at.unwrap_or_default(), lasts, every, text, region: record.region() }))
    }

    /// The inverse of [`Self::text`].
    pub fn record_of(text: &str) -> Result<Record, InputError> {
        Source::decode("a fault", text.as_bytes())?.toml_value()
    }

    /// The kind that a [`Self::text`] names.
    pub fn kind_in(text: &str) -> &str {
        text.split_once("kind = \"").and_then(|(_, rest)| rest.split('"').next()).unwrap_or_default()
    }

    pub fn kind_named(name: &str) -> Result<&'static str, &'static [&'static str]> {
        kinds::NAMES.iter().copied().find(|&known| known == name).ok_or(kinds::NAMES)
    }
}
