//! The checks that tables of positions need, whichever format they come from.

use crate::input::{Mistake, Region, Spanned, SpannedExt, at_most, in_range};
use crate::railway::steps::Steps;
use crate::units::{Metres, Speed};

/// Further than any railway runs.
pub const FURTHEST: f64 = 20_000_000.0;

/// A row every 200 m of the longest line.
const MAX_ROWS: usize = 100_000;

/// Each is looked for among all the sections.
pub const MAX_STATIONS: usize = 10_000;

/// A position in metres and a value.
pub type Row = Spanned<(f64, f64)>;

pub fn position(metres: f64, region: impl Into<Region>) -> Result<Metres, Mistake> {
    in_range(metres, -FURTHEST..=FURTHEST, "a position in metres", region).map(Metres)
}

/// Rows in km/h.
pub fn limits(rows: &Spanned<Vec<Row>>, line: (Metres, Metres)) -> Result<Steps<Speed>, Mistake> {
    steps(rows, line, |kmh, row| in_range(kmh, 5.0..=600.0, "a speed limit in km/h", row.span()).map(Speed::from_kmh))
}

/// Rows in ‰, uphill positive. With none, the line is level.
pub fn gradients(rows: Option<&Spanned<Vec<Row>>>, line: (Metres, Metres)) -> Result<Steps<f64>, Mistake> {
    match rows.filter(|rows| !rows.get_ref().is_empty()) {
        Some(rows) => {
            steps(rows, line, |permil, row| Ok(in_range(permil, -150.0..=150.0, "a gradient in ‰", row.span())? / 1e3))
        }
        None => Ok(Steps::new([(line.0, 0.0)])),
    }
}

fn steps<T: Copy>(
    rows: &Spanned<Vec<Row>>,
    (start, end): (Metres, Metres),
    value: impl Fn(f64, &Row) -> Result<T, Mistake>,
) -> Result<Steps<T>, Mistake> {
    at_most(MAX_ROWS, "rows in this table", rows.get_ref(), Row::span)?;
    let mut checked: Vec<(Metres, T)> = Vec::new();
    for row in rows.get_ref() {
        let from = position(row.get_ref().0, row.span())?;
        match checked.last() {
            None if from > start => {
                return Err(row.mistake(format!("the first row is at {from}, after the line's start at {start}")));
            }
            Some(&(before, _)) if from <= before => {
                return Err(row.mistake(format!("positions must rise, but {from} follows {before}")));
            }
            _ if from > end => return Err(row.mistake(format!("{from} is past the line's end at {end}"))),
            _ => checked.push((from, value(row.get_ref().1, row)?)),
        }
    }
    if checked.is_empty() { Err(rows.mistake("this table has no rows")) } else { Ok(Steps::new(checked)) }
}
