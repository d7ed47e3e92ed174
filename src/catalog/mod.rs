//! Finding input files: on disk, built in, uploaded, or stored with a run.

pub mod built_in;
mod disk;
mod loader;

pub use disk::{read_file, read_standard_input};
pub use loader::Loader;
