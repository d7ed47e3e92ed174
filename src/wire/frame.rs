//! Frames, and what links carry.

use std::fmt;
use std::str::FromStr;

use smallvec::SmallVec;

pub type Bytes = SmallVec<[u8; 24]>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FrameId {
    pub number: u32,
    /// Whether it takes 29 bits on CAN, and not 11.
    pub extended: bool,
}

/// One message's id and payload, whichever link it travels on.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Frame {
    pub id: FrameId,
    pub data: Bytes,
}

// By hand, because `Bytes` clones byte by byte.
impl Clone for Frame {
    #[inline]
    fn clone(&self) -> Self {
        Self { id: self.id, data: Bytes::from_slice(&self.data) }
    }
}

/// What a link sends or receives in one go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Packet {
    Can(Frame),
    /// A datagram, or any piece of a serial stream.
    Bytes(Bytes),
}

impl fmt::Display for FrameId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.extended { write!(f, "{:08X}", self.number) } else { write!(f, "{:03X}", self.number) }
    }
}

/// `ID#HEX`, or `ID##0HEX` for CAN FD, as candump writes them.
impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}#{}{}", self.id, if self.data.len() > 8 { "#0" } else { "" }, hex::encode_upper(&self.data))
    }
}

impl FromStr for Frame {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (id, data) = text.trim().split_once('#').ok_or("a frame is written ID#HEX, such as 100#E803")?;
        let id = id.trim_start_matches("0x");
        let number = u32::from_str_radix(id, 16).ok().filter(|&number| number < 1 << 29);
        let number = number.ok_or_else(|| format!("`{id}` is not a CAN id in hexadecimal"))?;
        // After a second `#` comes one digit of CAN FD flags.
        let data = data.strip_prefix('#').map_or(Some(data), |rest| rest.get(1..)).unwrap_or_default();
        let bytes = hex::decode(data.replace(['.', ' '], ""))
            .map_err(|_| format!("`{data}` is not whole bytes in hexadecimal"))?;
        Ok(Self { id: FrameId { number, extended: id.len() == 8 || number > 0x7FF }, data: bytes.into() })
    }
}
