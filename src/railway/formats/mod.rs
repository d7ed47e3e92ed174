//! Line and train files.

mod line_file;
mod rows;
mod train_file;
mod ttobench;

use super::{Line, Train};
use crate::input::{InputError, Source};

impl Line {
    /// Reads our own TOML, or TTOBench's JSON.
    pub fn load(source: &Source) -> Result<Self, InputError> {
        match source.extension().as_str() {
            "json" => ttobench::read(source),
            _ => line_file::read(source),
        }
    }

    #[cfg(test)]
    pub fn metro() -> Self {
        Self::load(&Source::from_text("metro.toml", include_str!("../../../config/lines/metro.toml"))).unwrap()
    }
}

impl Train {
    pub fn load(source: &Source) -> Result<Self, InputError> {
        train_file::read(source)
    }

    #[cfg(test)]
    pub fn metro() -> Self {
        Self::load(&Source::from_text("metro.toml", include_str!("../../../config/trains/metro.toml"))).unwrap()
    }
}
