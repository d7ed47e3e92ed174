//! The track graph: axle-counter sections, points, signals and the interlocking's table of routes.
//!
//! All tracks share the line's chainage, and trains run towards its end.

mod check;
mod path;
mod plain;
pub mod written;

pub use path::Path;
pub use written::Lie;

use crate::units::Metres;

pub type SectionId = usize;
pub type RouteId = usize;

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub sections: Vec<Section>,
    pub routes: Vec<Route>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Section {
    pub name: String,
    pub track: String,
    pub from: Metres,
    pub to: Metres,
    /// Where its signal stands, if it has one. The rest of the section is the signal's overlap.
    pub signal: Option<Metres>,
    /// The routes that start at that signal, in the order of the table.
    pub onward: Vec<RouteId>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub name: String,
    pub sections: Vec<SectionId>,
    /// The sections that hold points, and how those must lie.
    pub points: Vec<(SectionId, Lie)>,
    /// The routes that the table excludes besides those that share a section.
    pub conflicts: Vec<RouteId>,
}

impl Layout {
    pub fn section_at(&self, track: &str, position: Metres) -> Option<SectionId> {
        self.sections
            .iter()
            .position(|section| section.from < position && position <= section.to && section.track == track)
    }
}

impl Section {
    /// Where an authority ends if no route leads on from here.
    pub fn exit(&self) -> Metres {
        self.signal.unwrap_or(self.to)
    }
}
