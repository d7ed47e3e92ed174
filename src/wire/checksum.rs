//! CRCs, by their catalogue names or by their parameters.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use crc::{Algorithm, Crc};
use serde::Deserialize;

use crate::input::{Mistake, Shorthand, Spanned, SpannedExt};

#[derive(Clone)]
pub struct Checksum {
    pub bits: usize,
    crc: Arc<Crc<u64>>,
}

/// The usual way to write down a CRC.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Parameters {
    width: u8,
    poly: u64,
    init: u64,
    reflected: bool,
    xor_out: u64,
}

macro_rules! catalogue {
    ($($name:literal => $known:ident,)*) => {
        &[$(($name, Parameters {
            width: crc::$known.width,
            poly: crc::$known.poly as u64,
            init: crc::$known.init as u64,
            reflected: crc::$known.refin,
            xor_out: crc::$known.xorout as u64,
        })),*]
    };
}

const CATALOGUE: &[(&str, Parameters)] = catalogue! {
    "CRC-8/AUTOSAR" => CRC_8_AUTOSAR,
    "CRC-8/MAXIM-DOW" => CRC_8_MAXIM_DOW,
    "CRC-8/SAE-J1850" => CRC_8_SAE_J1850,
    "CRC-8/SMBUS" => CRC_8_SMBUS,
    "CRC-16/ARC" => CRC_16_ARC,
    "CRC-16/IBM-3740" => CRC_16_IBM_3740,
    "CRC-16/IBM-SDLC" => CRC_16_IBM_SDLC,
    "CRC-16/KERMIT" => CRC_16_KERMIT,
    "CRC-16/MODBUS" => CRC_16_MODBUS,
    "CRC-16/XMODEM" => CRC_16_XMODEM,
    "CRC-32/ISCSI" => CRC_32_ISCSI,
    "CRC-32/ISO-HDLC" => CRC_32_ISO_HDLC,
};

impl Checksum {
    pub fn new(written: &Spanned<Shorthand<Parameters>>) -> Result<Self, Mistake> {
        let names = CATALOGUE.iter().map(|(name, _)| name);
        let Parameters { width, poly, init, reflected, xor_out } = match written.get_ref() {
            Shorthand::Table(parameters) => *parameters,
            Shorthand::Name(name) => match CATALOGUE.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
                Some(&(_, parameters)) => parameters,
                None => {
                    return Err(written
                        .mistake("unknown CRC; name one, or give width, poly, init, reflected and xor-out")
                        .suggest("", names));
                }
            },
            Shorthand::Number(_) => return Err(written.mistake("expected the name of a CRC").suggest("", names)),
        };
        if !(1..=64).contains(&width) || (poly | init | xor_out).checked_shr(width.into()).unwrap_or(0) != 0 {
            return Err(written.mistake("the width must be from 1 to 64, and poly, init and xor-out must fit in it"));
        }
        let algorithm =
            Algorithm { width, poly, init, refin: reflected, refout: reflected, xorout: xor_out, check: 0, residue: 0 };
        Ok(Self { bits: width.into(), crc: Arc::new(Crc::<u64>::new(interned(algorithm))) })
    }

    pub fn of(&self, parts: &[&[u8]]) -> u64 {
        let mut digest = self.crc.digest();
        parts.iter().for_each(|part| digest.update(part));
        digest.finalize()
    }
}

/// The `crc` crate wants parameters that live for ever. Each distinct set is leaked once.
fn interned(algorithm: Algorithm<u64>) -> &'static Algorithm<u64> {
    static KNOWN: Mutex<Vec<&'static Algorithm<u64>>> = Mutex::new(Vec::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known.iter().copied().find(|known| **known == algorithm).unwrap_or_else(|| {
        known.push(Box::leak(Box::new(algorithm)));
        known[known.len() - 1]
    })
}

impl fmt::Debug for Checksum {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.crc.algorithm.fmt(f)
    }
}
