//! Line and train files.

mod line_file;
mod railtoolkit;
mod rows;
mod timetable_file;
mod train_file;
mod ttobench;

use super::{Line, Train};
use crate::input::{InputError, Source};

impl Line {
    /// Reads our own TOML, TTOBench's JSON or railtoolkit's YAML.
    pub fn load(source: &Source) -> Result<Self, InputError> {
        match source.extension().as_str() {
            "json" => ttobench::read(source),
            "yaml" | "yml" => railtoolkit::line(source),
            _ => line_file::read(source),
        }
    }

    /// Whether a railtoolkit file holds a line, and not a train.
    pub fn is_in_yaml(source: &Source) -> Result<bool, InputError> {
        railtoolkit::is_path(source)
    }

    #[cfg(test)]
    pub fn metro() -> Self {
        Self::load(&Source::from_text("metro.toml", include_str!("../../../config/lines/metro.toml"))).unwrap()
    }
}

impl Train {
    pub fn load(source: &Source) -> Result<Self, InputError> {
        if matches!(source.extension().as_str(), "yaml" | "yml") {
            railtoolkit::train(source)
        } else {
            train_file::read(source)
        }
    }

    #[cfg(test)]
    pub fn metro() -> Self {
        Self::load(&Source::from_text("metro.toml", include_str!("../../../config/trains/metro.toml"))).unwrap()
    }
}
