//! Finding input files: on disk, built in, uploaded, or stored with a run.

pub mod built_in;
mod loader;

pub use loader::{Loader, read_file};
