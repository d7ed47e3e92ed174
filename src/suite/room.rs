//! Bounds on the size of what a generator writes.

use std::fmt::{self, Display, Write};

use crate::input::MAX_TOML_MIB;

/// A suite must be small enough to be read again. The other half is for its names and its layout.
const MOST_SUITE_BYTES: usize = (MAX_TOML_MIB << 20) / 2;

/// Each case lists two whole markings, so a small suite can have vast XML.
const MOST_XML_BYTES: usize = 256 << 20;

/// Counts text without keeping it.
pub struct Room {
    what: &'static str,
    most: usize,
    used: usize,
}

impl Room {
    pub fn for_suite() -> Self {
        Self { what: "a suite's steps", most: MOST_SUITE_BYTES, used: 0 }
    }

    pub fn for_xml() -> Self {
        Self { what: "the XML", most: MOST_XML_BYTES, used: 0 }
    }

    /// Fails with the reason as soon as the room is used up.
    pub fn take(&mut self, text: impl Display) -> Result<(), String> {
        write!(self, "{text}")
            .map_err(|_| format!("the limit of {} MiB for {} was reached", self.most >> 20, self.what))
    }
}

impl Write for Room {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.used += text.len();
        if self.used > self.most { Err(fmt::Error) } else { Ok(()) }
    }
}
