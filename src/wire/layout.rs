//! Where a signal's bits lie in a payload, and what number they stand for.

use std::fmt;
use std::str::FromStr;

/// A physical value. Integers are kept apart because 64 bits do not fit a float.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Integer(i128),
    Float(f64),
}

impl Number {
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Integer(integer) => integer as f64,
            Self::Float(float) => float,
        }
    }
}

impl FromStr for Number {
    type Err = std::num::ParseFloatError;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self::Integer).or_else(|_| text.parse().map(Self::Float))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer(integer) => integer.fmt(f),
            Self::Float(float) => float.fmt(f),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Unsigned,
    Signed,
    /// IEEE 754, of 32 or 64 bits.
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    /// As in a DBC file: the least significant bit if little-endian, the most significant if big-endian.
    pub start: usize,
    /// From 1 to 64.
    pub bits: usize,
    pub big_endian: bool,
    pub encoding: Encoding,
    pub factor: f64,
    pub offset: f64,
}

impl Layout {
    /// The bytes that the signal touches.
    pub fn bytes(&self) -> std::ops::Range<usize> {
        self.start / 8..self.start / 8 + (self.leading_bits() + self.bits).div_ceil(8)
    }

    /// The bits of its first byte that come before the signal, in its own order.
    fn leading_bits(&self) -> usize {
        if self.big_endian { 7 - self.start % 8 } else { self.start % 8 }
    }

    /// How far the signal's lowest bit lies above that of its bytes, read as one number.
    fn shift(&self) -> usize {
        if self.big_endian { self.bytes().len() * 8 - self.leading_bits() - self.bits } else { self.leading_bits() }
    }

    pub fn mask(&self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    pub fn read(&self, data: &[u8]) -> u64 {
        let (bytes, append) = (data[self.bytes()].iter(), |window: u128, &byte| window << 8 | u128::from(byte));
        let window = if self.big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) };
        (window >> self.shift()) as u64 & self.mask()
    }

    pub fn write(&self, data: &mut [u8], raw: u64) {
        let (mut mask, mut bits) =
            (u128::from(self.mask()) << self.shift(), u128::from(raw & self.mask()) << self.shift());
        let put = |byte: &mut u8| {
            *byte = *byte & !(mask as u8) | bits as u8;
            (mask, bits) = (mask >> 8, bits >> 8);
        };
        let bytes = data[self.bytes()].iter_mut();
        if self.big_endian { bytes.rev().for_each(put) } else { bytes.for_each(put) }
    }

    fn signed(&self, raw: u64) -> i64 {
        (raw << (64 - self.bits)).cast_signed() >> (64 - self.bits)
    }

    pub fn float(&self, raw: u64) -> f64 {
        let unscaled = match self.encoding {
            Encoding::Unsigned => raw as f64,
            Encoding::Signed => self.signed(raw) as f64,
            Encoding::Float if self.bits == 32 => f32::from_bits(raw as u32).into(),
            Encoding::Float => f64::from_bits(raw),
        };
        unscaled * self.factor + self.offset
    }

    /// The factor and offset, if they keep integers whole.
    fn whole_scale(&self) -> Option<(i128, i128)> {
        let whole = |value: f64| (value.fract() == 0.0 && value.abs() < 1e15).then_some(value as i128);
        whole(self.factor).zip(whole(self.offset)).filter(|_| self.encoding != Encoding::Float)
    }

    pub fn physical(&self, raw: u64) -> Number {
        let unscaled = if self.encoding == Encoding::Signed { self.signed(raw).into() } else { i128::from(raw) };
        self.whole_scale().map_or_else(
            || Number::Float(self.float(raw)),
            |(factor, offset)| Number::Integer(unscaled * factor + offset),
        )
    }

    /// The nearest raw value, or `None` if the bits cannot hold it. The DBC's own minimum and maximum do not count.
    pub fn raw(&self, value: Number) -> Option<u64> {
        let unscaled = (value.to_f64() - self.offset) / self.factor;
        let integer = match (value, self.encoding) {
            (_, Encoding::Float) if self.bits == 32 => return Some((unscaled as f32).to_bits().into()),
            (_, Encoding::Float) => return Some(unscaled.to_bits()),
            (Number::Integer(value), _) if let Some((factor @ (1 | -1), offset)) = self.whole_scale() => {
                value.checked_sub(offset)?.checked_mul(factor)?
            }
            _ if unscaled.abs() < 9e18 => i128::from(unscaled.round() as i64),
            _ if unscaled.is_nan() => return None,
            _ => unscaled as i128,
        };
        let lowest = if self.encoding == Encoding::Signed { -1 << (self.bits - 1) } else { 0 };
        (lowest..lowest + (1 << self.bits)).contains(&integer).then_some(integer as u64 & self.mask())
    }

    /// The gap between neighbouring values, at most, among those up to `largest`.
    pub fn resolution(&self, largest: f64) -> f64 {
        match self.encoding {
            Encoding::Float => largest.abs() * f64::from(f32::EPSILON),
            _ => self.factor.abs(),
        }
    }
}
