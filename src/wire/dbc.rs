//! CAN databases: the messages of a DBC file and their signals.

use std::ops::RangeInclusive;

use can_dbc::{ByteOrder, Dbc, DbcError, ExtendedMultiplex, MultiplexIndicator, SignalExtendedValueType, ValueType};
use rustc_hash::{FxHashMap, FxHashSet};

use super::frame::{Bytes, Frame, FrameId};
use super::layout::{Encoding, Layout, Number};
use crate::input::{InputError, Mistake, Region, Source, at_most};

/// CAN FD stops at 64 bytes, but UDP and serial frames need not.
pub const MAX_PAYLOAD: usize = 1_024;

/// The parser takes over 100 bytes of memory for each byte.
const MAX_DBC_MIB: usize = 8;

/// A whole vehicle's buses have a few thousand.
const MAX_MESSAGES: usize = 10_000;

/// Of one message, over all its pages. Each may search the others for its multiplexer.
const MAX_SIGNALS: usize = 2_000;

/// A longer chain of multiplexers can only be a loop.
const MAX_SWITCH_DEPTH: usize = 64;

/// Where DBC editors park the signals that belong to no message.
const ORPHANS: &str = "VECTOR__INDEPENDENT_SIG_MSG";

#[derive(Debug)]
pub struct Database {
    pub messages: Vec<Message>,
}

#[derive(Debug)]
pub struct Message {
    pub id: FrameId,
    pub name: String,
    pub size: usize,
    pub fields: Vec<Field>,
    /// Its sender, and its first receiver.
    pub nodes: [String; 2],
}

/// What DBC calls a signal.
#[derive(Debug)]
pub struct Field {
    pub name: String,
    pub layout: Layout,
    pub unit: String,
    /// The multiplexer that switches it in, and at which raw values.
    pub switch: Option<(usize, Vec<RangeInclusive<u64>>)>,
}

impl Database {
    pub fn load(source: &Source) -> Result<Self, InputError> {
        source.at_most_mib(MAX_DBC_MIB, "DBC")?;
        // The grammar needs the last line ended.
        let dbc =
            Dbc::try_from(format!("{}\n", source.text()).as_str()).map_err(|error| syntax_error(source, &error))?;
        let messages = messages(&dbc, &Lines::of(source)).map_err(|mistake| source.locate(mistake))?;
        Ok(Self { messages })
    }

    /// An id of the other width will do if there is no exact match, since `ID#HEX` is often typed without its zeros.
    pub fn find(&self, id: FrameId) -> Option<&Message> {
        let exact = self.messages.iter().find(|message| message.id == id);
        exact.or_else(|| self.messages.iter().find(|message| message.id.number == id.number))
    }
}

impl Message {
    pub fn blank(&self) -> Frame {
        Frame { id: self.id, data: Bytes::from_elem(0, self.size) }
    }

    pub fn field(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name)
    }

    /// Whether the multiplexers in `data` switch a field in.
    #[inline]
    pub fn has(&self, field: usize, data: &[u8]) -> bool {
        self.fields[field].switch.as_ref().is_none_or(|(multiplexer, ranges)| {
            let raw = self.fields[*multiplexer].layout.read(data);
            ranges.iter().any(|range| range.contains(&raw)) && self.has(*multiplexer, data)
        })
    }

    /// `data` must be at least `size` long.
    pub fn decode(&self, data: &[u8]) -> impl Iterator<Item = (&Field, Number)> {
        let present = self.fields.iter().enumerate().filter(|&(index, _)| self.has(index, data));
        present.map(|(_, field)| (field, field.layout.physical(field.layout.read(data))))
    }

    /// A frame with these values, and the multiplexers that they need. Other bits are zero.
    pub fn encode(&self, values: &[(usize, Number)]) -> Result<Frame, String> {
        let mut frame = self.blank();
        for &(field, _) in values {
            let mut switched = &self.fields[field];
            while let Some((multiplexer, ranges)) = &switched.switch {
                switched = &self.fields[*multiplexer];
                if !ranges.iter().any(|range| range.contains(&switched.layout.read(&frame.data))) {
                    switched.layout.write(&mut frame.data, ranges.first().map_or(0, |range| *range.start()));
                }
            }
        }
        for &(field, value) in values {
            let Field { name, layout, .. } = &self.fields[field];
            layout.write(
                &mut frame.data,
                layout.raw(value).ok_or_else(|| format!("{value} does not fit the signal `{name}`"))?,
            );
        }
        match values.iter().find(|&&(field, _)| !self.has(field, &frame.data)) {
            Some(&(field, _)) => Err(format!("the multiplexer leaves `{}` out of this frame", self.fields[field].name)),
            None => Ok(frame),
        }
    }
}

/// What other statements say of signals, by message id and signal name.
struct Extras<'a> {
    types: FxHashMap<(u32, &'a str), &'a SignalExtendedValueType>,
    switches: FxHashMap<(u32, &'a str), &'a ExtendedMultiplex>,
}

impl<'a> Extras<'a> {
    /// Backwards, so that of two statements the first counts.
    fn of(dbc: &'a Dbc) -> Self {
        let (types, switches) = (dbc.signal_extended_value_type_list.iter().rev(), dbc.extended_multiplex.iter().rev());
        Self {
            types: types.map(|it| ((it.message_id.raw(), &*it.signal_name), &it.signal_extended_value_type)).collect(),
            switches: switches.map(|it| ((it.message_id.raw(), &*it.signal_name), it)).collect(),
        }
    }
}

fn messages(dbc: &Dbc, lines: &Lines) -> Result<Vec<Message>, Mistake> {
    at_most(MAX_MESSAGES, "messages", &dbc.messages, |message| lines.find(&message.name, ""))?;
    let (extras, mut messages) = (Extras::of(dbc), Vec::new());
    let (mut ids, mut names) = (FxHashMap::default(), FxHashSet::default());
    for declared in dbc.messages.iter().filter(|message| message.name != ORPHANS) {
        let (name, region) = (&declared.name, lines.find(&declared.name, ""));
        if !names.insert(name) {
            return Err(Mistake::new(region, format!("`{name}` is declared twice")));
        }
        let message = message(&extras, declared, lines)?;
        if let Some(other) = ids.insert(message.id, name) {
            return Err(Mistake::new(region, format!("`{other}` and `{name}` have the same id")));
        }
        messages.push(message);
    }
    if messages.is_empty() { Err(Mistake::new(0..0, "this DBC file has no messages (`BO_`)")) } else { Ok(messages) }
}

fn message(extras: &Extras, declared: &can_dbc::Message, lines: &Lines) -> Result<Message, Mistake> {
    let region = lines.find(&declared.name, "");
    if declared.size > MAX_PAYLOAD as u64 {
        return Err(Mistake::new(
            region,
            format!("`{}` is longer than the limit of {MAX_PAYLOAD} bytes", declared.name),
        ));
    }
    // Read again from the text, because the parser cuts a long id to 16 bits when the extended flag is missing.
    let raw = lines.ids.get(&(declared.name.as_str(), declared.id.raw() as u16)).copied().unwrap_or(declared.id.raw());
    let number = raw & 0x1FFF_FFFF;
    let id = FrameId { number, extended: raw >> 31 == 1 || number > 0x7FF };
    at_most(MAX_SIGNALS, "signals in this message", &declared.signals, |it| lines.find(&declared.name, &it.name))?;
    let fields = declared.signals.iter().map(|signal| {
        field(extras, declared, signal).map_err(|cause| {
            Mistake::new(lines.find(&declared.name, &signal.name), format!("`{}` {cause}", signal.name))
        })
    });
    let fields: Vec<Field> = fields.collect::<Result<_, _>>()?;
    let mut names = FxHashSet::default();
    for (index, field) in fields.iter().enumerate() {
        let chain = std::iter::successors(Some(index), |&field| fields[field].switch.as_ref().map(|switch| switch.0));
        let cause = match chain.take(MAX_SWITCH_DEPTH + 1).count() > MAX_SWITCH_DEPTH {
            true => "is multiplexed by itself",
            false if !names.insert(&field.name) => "is declared twice",
            false => continue,
        };
        return Err(Mistake::new(lines.find(&declared.name, &field.name), format!("`{}` {cause}", field.name)));
    }
    let receiver = declared.signals.iter().find_map(|signal| signal.receivers.first());
    let nodes = [declared.transmitter.as_ref(), receiver].map(|node| node.map_or("bench", String::as_str).to_owned());
    Ok(Message { id, name: declared.name.clone(), size: declared.size as usize, fields, nodes })
}

fn field(extras: &Extras, message: &can_dbc::Message, signal: &can_dbc::Signal) -> Result<Field, String> {
    let float_bits = match extras.types.get(&(message.id.raw(), signal.name.as_str())) {
        Some(SignalExtendedValueType::IEEEfloat32Bit) => Some(32),
        Some(SignalExtendedValueType::IEEEdouble64bit) => Some(64),
        _ => None,
    };
    if !(1..=64).contains(&signal.size) || float_bits.is_some_and(|bits| bits != signal.size) {
        return Err(format!("cannot be {} bits long", signal.size));
    }
    if signal.factor == 0.0 || !signal.factor.is_finite() || !signal.offset.is_finite() {
        return Err("needs a finite factor other than 0, and a finite offset".to_owned());
    }
    let layout = Layout {
        start: signal.start_bit.min(u32::MAX.into()) as usize,
        bits: signal.size as usize,
        big_endian: signal.byte_order == ByteOrder::BigEndian,
        encoding: match (float_bits, signal.value_type) {
            (Some(_), _) => Encoding::Float,
            (None, ValueType::Signed) => Encoding::Signed,
            (None, ValueType::Unsigned) => Encoding::Unsigned,
        },
        factor: signal.factor,
        offset: signal.offset,
    };
    if layout.bytes().end as u64 > message.size {
        return Err(format!("does not fit in the {} bytes of `{}`", message.size, message.name));
    }
    Ok(Field {
        name: signal.name.clone(),
        layout,
        unit: signal.unit.trim().to_owned(),
        switch: switch(extras, message, signal)?,
    })
}

type Switch = Option<(usize, Vec<RangeInclusive<u64>>)>;

fn switch(extras: &Extras, message: &can_dbc::Message, signal: &can_dbc::Signal) -> Result<Switch, String> {
    use MultiplexIndicator::*;
    let mut signals = message.signals.iter();
    let extended = extras.switches.get(&(message.id.raw(), signal.name.as_str()));
    let (multiplexer, ranges) = match (extended, signal.multiplexer_indicator) {
        (Some(entry), _) => (
            signals.position(|other| other.name == entry.multiplexor_signal_name),
            entry.mappings.iter().map(|mapping| mapping.min_value..=mapping.max_value).collect(),
        ),
        (None, MultiplexedSignal(value) | MultiplexorAndMultiplexedSignal(value)) => {
            (signals.position(|other| other.multiplexer_indicator == Multiplexor), vec![value..=value])
        }
        (None, Plain | Multiplexor) => return Ok(None),
    };
    Ok(Some((multiplexer.ok_or("is multiplexed, but its message has no such multiplexer")?, ranges)))
}

fn syntax_error(source: &Source, error: &DbcError) -> InputError {
    let DbcError::Pest(error) = error else { return InputError::new(source.name(), error.to_string()) };
    // The parser's own types are not public, so its position is read from its message: ` --> LINE:COLUMN`.
    let message = error.to_string();
    let mut numbers = message.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
    let region = source.region_at(numbers.next().unwrap_or(1), numbers.next().unwrap_or(1));
    source.locate(Mistake::new(region, format!("this is not valid DBC: {}", error.variant.message())))
}

/// Where messages and signals are declared, which the parser does not keep.
struct Lines<'a> {
    regions: FxHashMap<(&'a str, &'a str), Region>,
    /// By name and by the bits that the parser keeps, so that a line inside a comment changes no id.
    ids: FxHashMap<(&'a str, u16), u32>,
}

impl<'a> Lines<'a> {
    fn of(source: &'a Source) -> Self {
        let mut lines = Self { regions: FxHashMap::default(), ids: FxHashMap::default() };
        let (mut message, mut start) = ("", 0);
        for line in source.text().split_inclusive('\n') {
            let mut words = line.split([' ', '\t', ':', '\n']).filter(|word| !word.is_empty());
            let region = Region::from(start..start + line.trim_end().len());
            match (words.next(), words.next(), words.next()) {
                (Some("BO_"), Some(id), Some(name)) => {
                    message = name;
                    lines.ids.extend(id.parse().ok().map(|id: u32| ((name, id as u16), id)));
                    lines.regions.insert((name, ""), region);
                }
                (Some("SG_"), Some(name), _) => drop(lines.regions.insert((message, name), region)),
                _ => {}
            }
            start += line.len();
        }
        lines
    }

    fn find(&self, message: &str, signal: &str) -> Region {
        self.regions.get(&(message, signal)).copied().unwrap_or_default()
    }
}
