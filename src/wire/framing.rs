//! Finding where envelopes start and end in a serial stream.

use serde::Deserialize;

use super::dbc::MAX_PAYLOAD;
use super::envelope::{Envelope, Opened, Unopened};
use super::frame::Bytes;

/// SLIP's special bytes, from RFC 1055.
const END: u8 = 0xC0;
const ESCAPE: u8 = 0xDB;
const ESCAPED_END: u8 = 0xDC;
const ESCAPED_ESCAPE: u8 = 0xDD;

/// More bytes than this without a delimiter are noise: SLIP at most doubles an envelope.
const MAX_UNDELIMITED: usize = 4 * MAX_PAYLOAD;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Framing {
    /// The sync word marks the start, and the length gives the end.
    #[default]
    Sync,
    Cobs,
    Slip,
}

/// A sound envelope, or the bytes that were not one.
pub type Piece<'a> = Result<Opened<'a>, &'a [u8]>;

impl Framing {
    pub fn frame(self, envelope: Bytes) -> Bytes {
        match self {
            Self::Sync => envelope,
            Self::Cobs => cobs::encode_vec(&envelope).into_iter().chain([0]).collect(),
            Self::Slip => {
                let escaped = envelope.iter().flat_map(|&byte| match byte {
                    END => [Some(ESCAPE), Some(ESCAPED_END)],
                    ESCAPE => [Some(ESCAPE), Some(ESCAPED_ESCAPE)],
                    _ => [Some(byte), None],
                });
                [END].into_iter().chain(escaped.flatten()).chain([END]).collect()
            }
        }
    }

    fn unframe(self, bytes: &[u8]) -> Option<Vec<u8>> {
        if self == Self::Cobs {
            return cobs::decode_vec(bytes).ok();
        }
        let mut rest = bytes.iter();
        let plain = std::iter::from_fn(|| match *rest.next()? {
            ESCAPE => Some(
                rest.next()
                    .and_then(|&code| [(ESCAPED_END, END), (ESCAPED_ESCAPE, ESCAPE)].iter().find(|pair| pair.0 == code))
                    .map(|pair| pair.1),
            ),
            byte => Some(Some(byte)),
        });
        plain.collect()
    }
}

/// Opens the envelopes of a datagram, or of one delimited piece of a stream.
pub fn split_whole(envelope: &Envelope, mut bytes: &[u8], mut visit: impl FnMut(Piece)) {
    loop {
        let Ok(opened) = envelope.open(bytes, |_| bytes.len().checked_sub(envelope.overhead())) else {
            return visit(Err(bytes));
        };
        bytes = &bytes[opened.length..];
        visit(Ok(opened));
        if bytes.is_empty() {
            return;
        }
    }
}

/// Holds the start of an envelope until the rest has come.
#[derive(Debug, Default)]
pub struct Stream(Vec<u8>);

impl Stream {
    /// `size` gives a payload's size from its id, for envelopes with no length.
    pub fn split(
        &mut self,
        envelope: &Envelope,
        bytes: &[u8],
        size: impl Fn(Option<u32>) -> Option<usize>,
        mut visit: impl FnMut(Piece),
    ) {
        self.0.extend_from_slice(bytes);
        let used = match envelope.framing {
            Framing::Sync => self.split_at_sync(envelope, size, &mut visit),
            Framing::Cobs => self.split_at_delimiter(envelope, 0, &mut visit),
            Framing::Slip => self.split_at_delimiter(envelope, END, &mut visit),
        };
        self.0.drain(..used);
    }

    fn split_at_delimiter(&self, envelope: &Envelope, delimiter: u8, visit: &mut impl FnMut(Piece)) -> usize {
        let used = self.0.iter().rposition(|&byte| byte == delimiter).map_or(0, |last| last + 1);
        for piece in self.0[..used].split(|&byte| byte == delimiter).filter(|piece| !piece.is_empty()) {
            match envelope.framing.unframe(piece) {
                Some(bytes) => split_whole(envelope, &bytes, &mut *visit),
                None => visit(Err(piece)),
            }
        }
        if self.0.len() - used <= MAX_UNDELIMITED {
            return used;
        }
        visit(Err(&self.0[used..]));
        self.0.len()
    }

    fn split_at_sync(
        &self,
        envelope: &Envelope,
        size: impl Fn(Option<u32>) -> Option<usize>,
        visit: &mut impl FnMut(Piece),
    ) -> usize {
        // `used` bytes are dealt with. `waiting` is the first place after them where an envelope may still start.
        let (mut used, mut at, mut waiting) = (0, 0, None);
        while at < self.0.len() {
            match envelope.open(&self.0[at..], &size) {
                Ok(opened) => {
                    if used < at {
                        visit(Err(&self.0[used..at]));
                    }
                    at += opened.length;
                    (used, waiting) = (at, None);
                    visit(Ok(opened));
                    continue;
                }
                Err(Unopened::Incomplete) => drop(waiting.get_or_insert(at)),
                Err(Unopened::Corrupt) => {}
            }
            // A corrupt length must not hold up the sound envelopes behind it, but only a good CRC can tell them.
            if waiting.is_some() && envelope.crc.as_ref().is_none_or(|crc| crc.bits + 8 * envelope.sync.len() < 24) {
                break;
            }
            at += 1;
        }
        let kept = waiting.unwrap_or(self.0.len());
        if used < kept {
            visit(Err(&self.0[used..kept]));
        }
        kept
    }
}
