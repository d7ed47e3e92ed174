//! A layout as a line file writes it.

use serde::Deserialize;

use crate::input::{Ordered, Spanned};

pub type Name = Spanned<String>;

/// The track that sections and stations are on unless they name another.
pub const MAIN: &str = "main";

pub fn main_track() -> String {
    MAIN.to_owned()
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Lie {
    #[default]
    Normal,
    Reverse,
}

#[derive(Default)]
pub struct Written {
    pub sections: Vec<SectionRow>,
    pub points: Vec<PointsRow>,
    pub signals: Vec<SignalRow>,
    pub routes: Vec<RouteRow>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct SectionRow {
    pub name: Name,
    #[serde(default = "main_track")]
    pub track: String,
    pub from_m: f64,
    pub to_m: f64,
}

/// `normal` and `reverse` are the sections on its two legs: both before its own, or both after.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PointsRow {
    pub name: Name,
    pub section: Name,
    pub normal: Name,
    pub reverse: Name,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct SignalRow {
    pub name: Name,
    pub section: Name,
    pub at_m: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RouteRow {
    pub name: Name,
    pub signal: Name,
    pub sections: Vec<Name>,
    #[serde(default)]
    pub points: Ordered<Lie>,
    #[serde(default)]
    pub conflicts: Vec<Name>,
}
