//! Upper bounds on clock differences.

use std::fmt::Debug;

/// `< c`, `≤ c` or no bound, packed as `2c`, `2c + 1` or a large number, so that a tighter bound is a smaller number.
///
/// The tester counts microseconds in `i64`. The verifier counts model units in `i32`, at twice the speed.
pub trait Bound: Copy + Ord + Debug + Send + 'static {
    const NONE: Self;
    /// Tighter than any real bound.
    const LEAST: Self;
    /// `≤ 0`.
    const ZERO: Self;
    /// The largest constant for which no sum along a path through a matrix overflows.
    const LARGEST: i64;

    fn new(constant: i64, strict: bool) -> Self;
    fn constant(self) -> i64;
    fn is_strict(self) -> bool;
    /// The bound on a sum. Neither may be `NONE`.
    fn plus(self, other: Self) -> Self;

    fn at_most(constant: i64) -> Self {
        Self::new(constant, false)
    }

    /// The bound on `y − x` that holds exactly where this one on `x − y` does not.
    fn complement(self) -> Self {
        Self::new(-self.constant(), !self.is_strict())
    }
}

macro_rules! bound {
    ($integer:ty) => {
        impl Bound for $integer {
            const NONE: Self = <$integer>::MAX;
            const LEAST: Self = <$integer>::MIN;
            const ZERO: Self = 1;
            const LARGEST: i64 = (<$integer>::MAX >> 4) as i64;

            #[inline]
            fn new(constant: i64, strict: bool) -> Self {
                (constant as Self) << 1 | Self::from(!strict)
            }

            #[inline]
            fn constant(self) -> i64 {
                i64::from(self >> 1)
            }

            #[inline]
            fn is_strict(self) -> bool {
                self & 1 == 0
            }

            #[inline]
            fn plus(self, other: Self) -> Self {
                // Wrapping, so that loops may add first and discard the sums with `NONE` afterwards.
                self.wrapping_add(other).wrapping_sub((self | other) & 1)
            }
        }
    };
}

bound!(i32);
bound!(i64);
