//! Time and physical quantities, each with its unit in its type.

mod quantity;
mod time;

pub use quantity::{Acceleration, Metres, Speed};
pub use time::{Interval, Span, Time};
