//! What goes round a frame on UDP and serial links: `sync, header, payload, CRC, trailer`.

use serde::Deserialize;

use super::checksum::{Checksum, Parameters};
use super::dbc::MAX_PAYLOAD;
use super::frame::{Bytes, Frame};
use super::framing::Framing;
use crate::input::{Mistake, Shorthand, Spanned, SpannedExt, at_most};

/// Of the header's fields, and of the bytes of the sync word and the trailer. The largest envelope must fit a stream's buffer.
const MAX_PARTS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Id,
    Length,
    Counter,
    /// Sent as its `value`, and checked.
    Constant,
    /// Sent as its `value`, and not checked.
    Ignored,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct HeaderField {
    field: Role,
    bytes: usize,
    #[serde(default)]
    value: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum ByteOrder {
    Big,
    Little,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct EnvelopeTable {
    sync: Option<Spanned<String>>,
    #[serde(default)]
    header: Vec<Spanned<HeaderField>>,
    byte_order: ByteOrder,
    #[serde(default)]
    length_offset: u16,
    #[serde(default)]
    counter_per_message: bool,
    crc: Option<Spanned<Shorthand<Parameters>>>,
    crc_byte_order: Option<ByteOrder>,
    #[serde(default)]
    crc_covers_sync: bool,
    trailer: Option<Spanned<String>>,
    #[serde(default)]
    framing: Framing,
}

#[derive(Debug)]
pub struct Envelope {
    pub sync: Vec<u8>,
    header: Vec<HeaderField>,
    byte_order: ByteOrder,
    /// What the length field counts besides the payload.
    length_offset: usize,
    pub counter_per_message: bool,
    pub crc: Option<Checksum>,
    crc_byte_order: ByteOrder,
    /// Where the bytes under the CRC start.
    crc_from: usize,
    trailer: Vec<u8>,
    pub framing: Framing,
}

/// The contents of a sound envelope.
#[derive(Debug)]
pub struct Opened<'a> {
    pub id: Option<u32>,
    pub counter: Option<u64>,
    pub payload: &'a [u8],
    /// How many bytes the whole envelope took.
    pub length: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unopened {
    /// More bytes may complete it.
    Incomplete,
    Corrupt,
}

impl Envelope {
    pub fn new(table: &EnvelopeTable) -> Result<Self, Mistake> {
        at_most(MAX_PARTS, "fields in the header", &table.header, Spanned::span)?;
        let mut header: Vec<HeaderField> = Vec::new();
        for written in &table.header {
            let field = *written.get_ref();
            if !(1..=8).contains(&field.bytes) || field.value > largest(field.bytes) {
                return Err(written.mistake("a header field has 1 to 8 bytes, and its value must fit in them"));
            }
            if !matches!(field.field, Role::Constant | Role::Ignored)
                && header.iter().any(|other| other.field == field.field)
            {
                return Err(written.mistake("the header has this field twice"));
            }
            header.push(field);
        }
        let sync = hex_bytes(table.sync.as_ref())?;
        Ok(Self {
            header,
            byte_order: table.byte_order,
            length_offset: table.length_offset.into(),
            counter_per_message: table.counter_per_message,
            crc: table.crc.as_ref().map(Checksum::new).transpose()?,
            crc_byte_order: table.crc_byte_order.unwrap_or(table.byte_order),
            crc_from: if table.crc_covers_sync { 0 } else { sync.len() },
            trailer: hex_bytes(table.trailer.as_ref())?,
            framing: table.framing,
            sync,
        })
    }

    /// The largest value that a header field can hold, if there is one.
    pub fn capacity(&self, role: Role) -> Option<u64> {
        self.header.iter().find(|field| field.field == role).map(|field| largest(field.bytes))
    }

    pub fn can_carry(&self, frame: &Frame) -> bool {
        let fits = |role, value| self.capacity(role).is_none_or(|largest| value <= largest);
        fits(Role::Id, frame.id.number.into()) && fits(Role::Length, (frame.data.len() + self.length_offset) as u64)
    }

    pub fn wrap(&self, frame: &Frame, counter: u64) -> Bytes {
        let mut bytes = Bytes::from_elem(0, self.overhead() + frame.data.len());
        let (whole, mut at) = (&mut bytes[..], self.sync.len());
        whole[..at].copy_from_slice(&self.sync);
        for field in &self.header {
            let value = match field.field {
                Role::Id => frame.id.number.into(),
                Role::Length => (frame.data.len() + self.length_offset) as u64,
                Role::Counter => counter,
                Role::Constant | Role::Ignored => field.value,
            };
            self.byte_order.put(&mut whole[at..at + field.bytes], value);
            at += field.bytes;
        }
        let (covered, rest) = whole.split_at_mut(at + frame.data.len());
        let (sum, trailer) = rest.split_at_mut(self.crc_bytes());
        covered[at..].copy_from_slice(&frame.data);
        if let Some(crc) = &self.crc {
            self.crc_byte_order.put(sum, crc.of(&[&covered[self.crc_from..]]));
        }
        trailer.copy_from_slice(&self.trailer);
        bytes
    }

    /// Flips the lowest bit of the last byte of a wrapped payload.
    pub fn damage(&self, bytes: &mut Bytes) {
        let last = bytes.len() - self.tail() - 1;
        bytes[last] ^= 1;
    }

    /// Opens the envelope that `bytes` start with. Without a length field, `size` gives the payload's from the id.
    pub fn open<'a>(
        &self,
        bytes: &'a [u8],
        size: impl Fn(Option<u32>) -> Option<usize>,
    ) -> Result<Opened<'a>, Unopened> {
        if !bytes.starts_with(&self.sync) {
            return Err(if self.sync.starts_with(bytes) { Unopened::Incomplete } else { Unopened::Corrupt });
        }
        let (mut at, mut id, mut counter, mut length) = (self.sync.len(), None, None, None);
        for field in &self.header {
            let value = self.byte_order.get(bytes.get(at..at + field.bytes).ok_or(Unopened::Incomplete)?);
            match field.field {
                Role::Id => id = Some(u32::try_from(value).map_err(|_| Unopened::Corrupt)?),
                Role::Length => {
                    length = Some(usize::try_from(value).ok().and_then(|value| value.checked_sub(self.length_offset)))
                }
                Role::Counter => counter = Some(value),
                Role::Constant if value != field.value => return Err(Unopened::Corrupt),
                Role::Constant | Role::Ignored => {}
            }
            at += field.bytes;
        }
        let size = length.unwrap_or_else(|| size(id)).filter(|&size| size <= MAX_PAYLOAD).ok_or(Unopened::Corrupt)?;
        let (covered, rest) = bytes.split_at_checked(at + size).ok_or(Unopened::Incomplete)?;
        let (sum, trailer) = rest.get(..self.tail()).ok_or(Unopened::Incomplete)?.split_at(self.crc_bytes());
        let sum_is_right =
            self.crc.as_ref().is_none_or(|crc| crc.of(&[&covered[self.crc_from..]]) == self.crc_byte_order.get(sum));
        if !sum_is_right || trailer.iter().zip(&self.trailer).any(|(seen, wanted)| seen != wanted) {
            return Err(Unopened::Corrupt);
        }
        Ok(Opened { id, counter, payload: &covered[at..], length: covered.len() + self.tail() })
    }

    /// The bytes of an envelope that are not payload.
    pub fn overhead(&self) -> usize {
        self.sync.len() + self.header.iter().map(|field| field.bytes).sum::<usize>() + self.tail()
    }

    fn crc_bytes(&self) -> usize {
        self.crc.as_ref().map_or(0, |crc| crc.bits.div_ceil(8))
    }

    fn tail(&self) -> usize {
        self.crc_bytes() + self.trailer.len()
    }
}

impl ByteOrder {
    fn put(self, bytes: &mut [u8], mut value: u64) {
        let put = |byte: &mut u8| (*byte, value) = (value as u8, value >> 8);
        if self == Self::Big { bytes.iter_mut().rev().for_each(put) } else { bytes.iter_mut().for_each(put) }
    }

    fn get(self, bytes: &[u8]) -> u64 {
        let append = |value: u64, &byte| value << 8 | u64::from(byte);
        if self == Self::Big { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    }
}

fn largest(bytes: usize) -> u64 {
    u64::MAX >> (64 - 8 * bytes)
}

fn hex_bytes(text: Option<&Spanned<String>>) -> Result<Vec<u8>, Mistake> {
    let Some(text) = text else { return Ok(Vec::new()) };
    let bytes = hex::decode(text.get_ref().replace("0x", "").replace(' ', ""))
        .map_err(|_| text.mistake("expected bytes in hexadecimal, such as \"EB 90\""))?;
    at_most(MAX_PARTS, "bytes", &bytes, |_| text.span()).map(|()| bytes)
}
