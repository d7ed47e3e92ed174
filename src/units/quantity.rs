//! Lengths, speeds and accelerations, in SI units.

use std::fmt;
use std::ops::{Add, AddAssign, Mul, Sub};

use super::Span;

macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident, $format:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub struct $name(pub f64);

        impl $name {
            pub const ZERO: Self = Self(0.0);

            pub fn min(self, other: Self) -> Self {
                if other < self { other } else { self }
            }

            pub fn max(self, other: Self) -> Self {
                if other > self { other } else { self }
            }
        }

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Mul<f64> for $name {
            type Output = Self;
            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                write!(f, $format, self.0)
            }
        }
    };
}

quantity!(
    /// A length, or a position along the line.
    Metres, "{:.1} m"
);
quantity!(
    /// Metres per second.
    Speed, "{:.2} m/s"
);
quantity!(
    /// Metres per second squared.
    Acceleration, "{:.2} m/s²"
);

impl Speed {
    pub const fn from_kmh(kmh: f64) -> Self {
        Self(kmh / 3.6)
    }

    pub fn kmh(self) -> f64 {
        self.0 * 3.6
    }
}

impl Mul<Span> for Speed {
    type Output = Metres;
    fn mul(self, span: Span) -> Metres {
        Metres(self.0 * span.secs())
    }
}

impl Mul<Span> for Acceleration {
    type Output = Speed;
    fn mul(self, span: Span) -> Speed {
        Speed(self.0 * span.secs())
    }
}
