//! The simulated railway: the line, and trains that move on it by their physics.

mod driven;
mod formats;
mod line;
mod motion;
#[cfg(test)]
mod random;
mod steps;
mod train;
mod world;

pub use driven::Controls;
pub use line::Line;
pub use motion::Motion;
pub use train::Train;
pub use world::{Railway, Setting, Snapshot};

use crate::units::Span;

/// The railway moves, and the device gets its cyclic data, this often.
pub const TICK: Span = Span::from_millis(200);

/// Metres per second squared.
pub const GRAVITY: f64 = 9.806_65;
