//! The way of one train through a layout.

use std::collections::BTreeSet;

use super::{Layout, RouteId, SectionId};
use crate::units::Metres;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    /// Each section, and where it ends.
    pub sections: Vec<(SectionId, Metres)>,
    pub legs: Vec<Leg>,
}

/// The sections from one signal to the next.
#[derive(Clone, Debug, PartialEq)]
pub struct Leg {
    /// A siding, in which a path may start, is in no route.
    pub route: Option<RouteId>,
    /// Within the path's sections.
    pub sections: std::ops::Range<usize>,
    pub exit: Metres,
}

impl Path {
    /// The first leg, for a train that appears in `section`.
    pub fn starting_in(layout: &Layout, section: SectionId) -> Self {
        let mut path = Self::default();
        let route = layout.routes.iter().position(|route| route.sections.contains(&section));
        path.push(layout, route, route.map_or(&[section], |route| &layout.routes[route].sections));
        path
    }

    /// Goes on until it holds a section that `is_goal`, by the routes that come first in the table.
    ///
    /// No goal lies beyond `furthest`. It tells whether there was a way.
    pub fn extend(&mut self, layout: &Layout, furthest: Metres, is_goal: impl Fn(SectionId) -> bool) -> bool {
        let last = self.legs.last().map_or(0..0, |leg| leg.sections.clone());
        if self.sections[last].iter().any(|&(section, _)| is_goal(section)) {
            return true;
        }
        let onward = |section: SectionId| layout.sections[section].onward.iter().copied();
        let (mut taken, mut tried) = (Vec::<RouteId>::new(), BTreeSet::new());
        let mut choices: Vec<_> = self.sections.last().map(|&(section, _)| onward(section)).into_iter().collect();
        while let Some(choice) = choices.last_mut() {
            let Some(route) = choice.find(|&route| tried.insert(route)) else {
                choices.pop();
                taken.pop();
                continue;
            };
            let sections = &layout.routes[route].sections;
            if sections.iter().any(|&section| is_goal(section)) {
                taken
                    .into_iter()
                    .chain([route])
                    .for_each(|route| self.push(layout, Some(route), &layout.routes[route].sections));
                return true;
            }
            if let Some(&last) = sections.last().filter(|&&last| layout.sections[last].to < furthest) {
                taken.push(route);
                choices.push(onward(last));
            }
        }
        false
    }

    fn push(&mut self, layout: &Layout, route: Option<RouteId>, sections: &[SectionId]) {
        let first = self.sections.len();
        self.sections.extend(sections.iter().map(|&section| (section, layout.sections[section].to)));
        let exit = sections.last().map_or(Metres::ZERO, |&last| layout.sections[last].exit());
        self.legs.push(Leg { route, sections: first..self.sections.len(), exit });
    }

    /// The section at a position. Past either end it is the nearest.
    pub fn section_at(&self, position: Metres) -> SectionId {
        self.sections[self.sections.partition_point(|&(_, end)| end < position).min(self.sections.len() - 1)].0
    }

    pub fn end(&self) -> Metres {
        self.legs[self.legs.len() - 1].exit
    }
}
