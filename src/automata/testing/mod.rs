//! Helpers for the tests of every room that uses automata.

mod model;
mod random;

pub use model::Model;
pub use random::{Concrete, RandomNetwork};
