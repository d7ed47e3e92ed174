//! The interlocking: it locks routes, moves points, counts axles, and releases each section behind its train.

use std::collections::VecDeque;

use super::layout::{Layout, Lie, Path, RouteId, SectionId};
use crate::units::{Metres, Span, Time};

/// How long points take to move and be detected.
const THROW_TIME: Span = Span::from_secs(3);

pub type TrainId = usize;

/// A train's lock on a section.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    pub train: TrainId,
    pub route: Option<RouteId>,
    /// Whether the train has locked what comes after this section.
    leads_on: bool,
}

#[derive(Clone, Debug, Default)]
pub struct SectionState {
    /// In the order in which the trains will pass. All hold the same route.
    pub holds: VecDeque<Hold>,
    /// How many trains the axle counters say are in it.
    pub trains: u32,
    /// How its points lie, and from when they are detected so.
    pub points: (Lie, Time),
}

/// How far one train has got along its path.
#[derive(Clone, Debug, Default)]
pub struct Passage {
    /// How many legs it has locked, and when the points of the last will be ready.
    pub locked: usize,
    pub ready: Time,
    /// The path's sections that it stands in.
    pub occupies: std::ops::Range<usize>,
    /// How many of the path's sections it has released.
    released: usize,
}

pub struct Interlocking {
    pub sections: Vec<SectionState>,
    /// For each route, how many holds are on its sections.
    holds: Vec<u32>,
}

impl Interlocking {
    pub fn new(layout: &Layout) -> Self {
        Self { sections: vec![SectionState::default(); layout.sections.len()], holds: vec![0; layout.routes.len()] }
    }

    /// Locks the path's next leg if nothing conflicts. With `may_follow`, trains may share one and the same route.
    pub fn lock_next(
        &mut self,
        layout: &Layout,
        (train, path, passage): (TrainId, &Path, &mut Passage),
        may_follow: bool,
        now: Time,
    ) -> bool {
        let leg = &path.legs[passage.locked];
        let (sections, route) = (&path.sections[leg.sections.clone()], leg.route.map(|route| &layout.routes[route]));
        let approach = leg.sections.start.checked_sub(1).map(|index| path.sections[index].0);
        // A train that locked a route past one in front of it could shut both in.
        let is_next_at_signal =
            approach.and_then(|section| self.ahead(section, train)).is_none_or(|hold| hold.leads_on);
        let is_free = |state: &SectionState| match state.holds.back() {
            Some(last) => may_follow && last.route == leg.route,
            None => state.trains == 0,
        };
        let points = route.map_or(&[][..], |route| &route.points);
        let can_lie = |&(section, lie): &(SectionId, Lie)| {
            self.sections[section].points.0 == lie || self.sections[section].trains == 0
        };
        let is_excluded = route.is_some_and(|route| route.conflicts.iter().any(|&other| self.holds[other] > 0));
        if !is_next_at_signal
            || is_excluded
            || !sections.iter().all(|&(section, _)| is_free(&self.sections[section]))
            || !points.iter().all(can_lie)
        {
            return false;
        }
        for &(section, lie) in points {
            let points = &mut self.sections[section].points;
            if points.0 != lie {
                *points = (lie, now + THROW_TIME);
            }
            passage.ready = passage.ready.max(points.1);
        }
        sections.iter().for_each(|&(section, _)| {
            self.sections[section].holds.push_back(Hold { train, route: leg.route, leads_on: false })
        });
        leg.route.into_iter().for_each(|route| self.holds[route] += sections.len() as u32);
        if let Some(hold) =
            approach.and_then(|section| self.sections[section].holds.iter_mut().find(|hold| hold.train == train))
        {
            hold.leads_on = true;
        }
        passage.locked += 1;
        true
    }

    /// The hold just before a train's own.
    pub fn ahead(&self, section: SectionId, train: TrainId) -> Option<Hold> {
        self.sections[section].holds.iter().take_while(|hold| hold.train != train).last().copied()
    }

    /// Counts a train in and out of sections, and releases those that its rear has left.
    pub fn follow(&mut self, (train, path, passage): (TrainId, &Path, &mut Passage), rear: Metres, front: Metres) {
        let index_at = |mut index: usize, position: Metres| {
            while index > 0 && path.sections[index - 1].1 >= position {
                index -= 1;
            }
            while index + 1 < path.sections.len() && path.sections[index].1 < position {
                index += 1;
            }
            index
        };
        let now = index_at(passage.occupies.start, rear)..index_at(passage.occupies.end.saturating_sub(1), front) + 1;
        if now != passage.occupies {
            self.occupy(path, passage, now.clone());
            self.release(train, path, passage, now.start);
        }
    }

    /// Takes a train off the railway.
    pub fn remove(&mut self, (train, path, passage): (TrainId, &Path, &mut Passage)) {
        self.occupy(path, passage, 0..0);
        self.release(train, path, passage, path.sections.len());
    }

    fn occupy(&mut self, path: &Path, passage: &mut Passage, now: std::ops::Range<usize>) {
        path.sections[now.clone()].iter().for_each(|&(section, _)| self.sections[section].trains += 1);
        path.sections[std::mem::replace(&mut passage.occupies, now)]
            .iter()
            .for_each(|&(section, _)| self.sections[section].trains -= 1);
    }

    fn release(&mut self, train: TrainId, path: &Path, passage: &mut Passage, up_to: usize) {
        for &(section, _) in path.sections.iter().take(up_to).skip(passage.released) {
            let holds = &mut self.sections[section].holds;
            let hold = holds.iter().position(|hold| hold.train == train).and_then(|index| holds.remove(index));
            hold.and_then(|hold| hold.route).into_iter().for_each(|route| self.holds[route] -= 1);
        }
        passage.released = passage.released.max(up_to);
    }
}
