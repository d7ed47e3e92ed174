//! Suites: fixed sequences of test steps, and their file. `docs/suites.md` describes it.
//!
//! A suite only steers a run. The scenario's model still gives the verdict.

mod file;
pub mod nets;
mod room;
pub mod timed;

pub use file::{Deed, Step, Suite, Test, unplaced};
