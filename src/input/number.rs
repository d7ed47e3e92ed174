//! Checks on the numbers in a file.

use std::ops::RangeInclusive;

use super::{Mistake, Region, Spanned};

/// Refuses what is outside `range`, and what is not a number at all. `what` names the value, with its unit.
pub fn in_range(value: f64, range: RangeInclusive<f64>, what: &str, region: impl Into<Region>) -> Result<f64, Mistake> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(Mistake::new(region, format!("{what} must be from {} to {}, not {value}", range.start(), range.end())))
}

pub fn spanned_in_range(value: &Spanned<f64>, range: RangeInclusive<f64>, what: &str) -> Result<f64, Mistake> {
    in_range(*value.get_ref(), range, what, value.span())
}
