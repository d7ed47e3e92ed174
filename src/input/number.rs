//! Checks on the numbers in a file, and on how many things it lists.

use std::ops::RangeInclusive;

use super::{Mistake, Region, Spanned};

/// Refuses what is outside `range`, and what is not a number at all. `what` names the value, with its unit.
pub fn in_range(value: f64, range: RangeInclusive<f64>, what: &str, region: impl Into<Region>) -> Result<f64, Mistake> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(Mistake::new(region, format!("{what} must be from {} to {}, not {value}", range.start(), range.end())))
}

/// `what` is a plural, and `place` finds the first of the `rows` that is too many.
pub fn at_most<T, R: Into<Region>>(
    limit: usize,
    what: &str,
    rows: &[T],
    place: impl Fn(&T) -> R,
) -> Result<(), Mistake> {
    let too_many = |row| Mistake::new(place(row), format!("there are more than the limit of {limit} {what}"));
    rows.get(limit).map(too_many).map_or(Ok(()), Err)
}

pub fn spanned_in_range(value: &Spanned<f64>, range: RangeInclusive<f64>, what: &str) -> Result<f64, Mistake> {
    in_range(*value.get_ref(), range, what, value.span())
}
