//! Checks what a profile says of ETCS messages against the table of fields.

use serde::Deserialize;

use super::{Content, Measure, Pattern, Peer, Probe, Radio, Supplied, Template};
use crate::input::{Mistake, Shorthand, Spanned, SpannedExt};
use crate::wire::dbc::{Database, Message};
use crate::wire::etcs::{Codec, MESSAGES, MessageKind, Path};
use crate::wire::frame::FrameId;
use crate::wire::profile::{CommandTable, EventTable, LARGEST_EXACT, Test, name_and_scale};

const LARGEST_COUNTRY: u32 = 1_023;

const SUPPLIED: &[(&str, Supplied)] = &[
    ("clock", Supplied::Clock),
    ("echo", Supplied::Echo),
    ("earlier-echo", Supplied::EarlierEcho),
    ("echo-group", Supplied::EchoGroup),
    ("lrbg", Supplied::Lrbg),
    ("lrbg-distance", Supplied::LrbgDistance),
    ("train-speed", Supplied::TrainSpeed),
    ("train-length", Supplied::TrainLength),
    ("entry-group", Supplied::EntryGroup),
    ("exit-group", Supplied::ExitGroup),
];

/// Each with the packet that it is read from.
const MEASURES: &[(&str, Measure, Option<u8>)] = &[
    ("authority-end", Measure::AuthorityEnd, Some(15)),
    ("described-end", Measure::DescribedEnd, Some(15)),
    ("transition", Measure::Transition, Some(131)),
    ("restriction-start", Measure::RestrictionStart, Some(65)),
    ("restriction-end", Measure::RestrictionEnd, Some(65)),
    ("border", Measure::Border, None),
    ("echo-fits", Measure::EchoFits, None),
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct EtcsTable {
    version: Spanned<String>,
    layout: Option<Spanned<String>>,
    country: Spanned<u32>,
    train_id: Spanned<u32>,
    neighbour_id: Spanned<u32>,
}

/// Adds a message for each peer to the database, with no signals and no fixed size.
pub fn carriers(table: &EtcsTable, database: &mut Database) -> Result<Radio, Mistake> {
    let version = table.version.get_ref().parse().map_err(|cause| table.version.mistake(cause))?;
    let layout = table.layout.as_ref().map(|it| it.get_ref().parse().map_err(|cause| it.mistake(cause))).transpose()?;
    if *table.country.get_ref() > LARGEST_COUNTRY {
        return Err(table.country.mistake(format!("NID_C is at most {LARGEST_COUNTRY}")));
    }
    let first_carrier = database.messages.len();
    for (peer, id) in Peer::ALL.into_iter().zip([&table.train_id, &table.neighbour_id]) {
        if let Some(other) = database.messages.iter().find(|message| message.id.number == *id.get_ref()) {
            return Err(id.mistake(format!("`{}` has this id already", other.name)));
        }
        database.messages.push(Message {
            id: FrameId { number: *id.get_ref(), extended: *id.get_ref() > 0x7FF },
            name: format!("etcs-{}", peer.name()),
            size: 0,
            fields: Vec::new(),
            nodes: Default::default(),
        });
    }
    Ok(Radio {
        codec: Codec { version, layout: layout.unwrap_or_default() },
        country: *table.country.get_ref(),
        first_carrier,
    })
}

impl Radio {
    fn path(&self, kind: &MessageKind, text: &str, written: &impl SpannedExt) -> Result<(Path, u64), Mistake> {
        Path::parse(text, kind, self.codec.version).map_err(|(cause, known)| match known.is_empty() {
            true => written.mistake(cause),
            false => written.mistake(cause).suggest(text, known),
        })
    }

    /// Gives the carrier too. `values` collects the names of the command's values.
    pub(in crate::wire) fn template(
        &self,
        table: &CommandTable,
        values: &mut Vec<String>,
    ) -> Result<Option<(usize, Template)>, Mistake> {
        let Some(kind) = kind_named(table.message.get_ref()) else { return Ok(None) };
        if kind.has_packets_to_train() && !kind.is_between_rbcs() {
            return Err(table.message.mistake("the bench plays the train, so it cannot send a message to one"));
        }
        let mut contents = Vec::new();
        for (field, written) in table.signals.iter() {
            let (path, largest) = self.path(kind, field.get_ref(), field)?;
            if contents.iter().any(|&(other, _)| other == path) {
                return Err(field.mistake("this field is set twice"));
            }
            let content = match *written.get_ref() {
                Shorthand::Number(number) => Content::Raw(raw(number, largest, written)?),
                _ => match name_and_scale(written)? {
                    (name, None) if let Some(own) = SUPPLIED.iter().find(|it| it.0 == name) => Content::Supplied(own.1),
                    (name, scale) => {
                        values.push(name.to_owned());
                        Content::Value(values.len() - 1, scale.unwrap_or(1.0))
                    }
                },
            };
            contents.push((path, content));
        }
        let constant = |content| if let Content::Raw(raw) = content { raw } else { 0 };
        let trial: Vec<_> = contents.iter().map(|&(path, content)| (path, constant(content))).collect();
        self.codec.encode_paths(kind, &trial).map_err(|fault| table.message.mistake(fault.to_string()))?;
        Ok(Some((self.carrier(Peer::of(kind)), Template { kind, contents })))
    }

    /// Gives the carrier too.
    pub(in crate::wire) fn pattern(&self, table: &EventTable) -> Result<Option<(usize, Pattern)>, Mistake> {
        let Some(kind) = kind_named(table.message.get_ref()) else { return Ok(None) };
        if !kind.may_come_from_rbc() {
            return Err(table.message.mistake("only a train sends this message, so it cannot come from the device"));
        }
        if table.edge || table.after.is_some() {
            return Err(table.name.mistake("an event from an ETCS message takes neither `edge` nor `after`"));
        }
        let (mut when, mut values, mut subject) = (Vec::new(), Vec::new(), None);
        for (field, written) in table.when.iter() {
            let (path, largest) = self.path(kind, field.get_ref(), field)?;
            when.push((path, Test::new(written, |number| raw(number, largest, written))?));
            subject = subject.or(path.packet);
        }
        for (_, written) in table.values.iter() {
            let (name, scale) = name_and_scale(written)?;
            let (probe, packet) = match MEASURES.iter().find(|it| it.0 == name) {
                Some(&(_, measure, packet)) if scale.is_none() && measure.suits(kind) => {
                    (Probe::Measure(measure), packet)
                }
                Some(_) => {
                    return Err(written.mistake("this measure takes no scale, and needs a message that holds it"));
                }
                None if name.starts_with(char::is_lowercase) => {
                    return Err(written
                        .mistake("there is no such measure")
                        .suggest(name, MEASURES.iter().map(|it| it.0)));
                }
                None => {
                    self.path(kind, name, written).map(|(it, _)| (Probe::Field(it, scale.unwrap_or(1.0)), it.packet))?
                }
            };
            values.push(probe);
            subject = subject.or(packet);
        }
        Ok(Some((self.carrier(Peer::of(kind)), Pattern { kind, when, values, subject })))
    }
}

impl Measure {
    fn suits(self, kind: &MessageKind) -> bool {
        match self {
            Self::Border => kind.is_between_rbcs(),
            Self::EchoFits => kind.id == super::session::RBC_ACKNOWLEDGEMENT,
            _ => kind.has_packets_to_train(),
        }
    }
}

fn kind_named(name: &str) -> Option<&'static MessageKind> {
    MESSAGES.iter().find(|kind| kind.name == name)
}

fn raw(number: f64, largest: u64, written: &impl SpannedExt) -> Result<u64, Mistake> {
    let largest = largest.min(LARGEST_EXACT);
    let fits = number.fract() == 0.0 && (0.0..=largest as f64).contains(&number);
    fits.then_some(number as u64).ok_or_else(|| written.mistake(format!("expected a whole number from 0 to {largest}")))
}
