//! Checks a written layout: its geometry, and that the table of routes fits it.

use std::collections::BTreeMap;

use super::written::{Name, PointsRow, RouteRow, SectionRow, SignalRow, Written};
use super::{Layout, Lie, Route, Section, SectionId};
use crate::input::{Mistake, SpannedExt, at_most};
use crate::railway::SAFETY_MARGIN;
use crate::units::Metres;

/// Of each table. The plain layout of the longest line has 50,000 blocks.
const MAX_ROWS: usize = 60_000;

/// Each is looked for among the route's points.
const MAX_ROUTE_SECTIONS: usize = 1_000;

type Checked<T> = Result<T, Mistake>;

/// The rows of one table, by name.
struct Names<'a> {
    kind: &'static str,
    rows: BTreeMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    fn new(kind: &'static str, names: impl Iterator<Item = &'a Name>) -> Checked<Self> {
        let mut rows = BTreeMap::new();
        for (index, name) in names.enumerate() {
            if index == MAX_ROWS {
                return Err(name.mistake(format!("there are more than the limit of {MAX_ROWS} rows in this table")));
            }
            if rows.insert(name.get_ref().as_str(), index).is_some() {
                return Err(name.mistake(format!("the {kind} `{}` is listed twice", name.get_ref())));
            }
        }
        Ok(Self { kind, rows })
    }

    fn find(&self, name: &Name) -> Checked<usize> {
        let missing = || {
            name.mistake(format!("the line has no {} `{}`", self.kind, name.get_ref()))
                .suggest(name.get_ref(), self.rows.keys())
        };
        self.rows.get(name.get_ref().as_str()).copied().ok_or_else(missing)
    }
}

#[derive(Clone, Copy)]
struct Points<'a> {
    name: &'a str,
    /// Whether its legs come after its section.
    facing: bool,
    /// Normal, then reverse.
    legs: [SectionId; 2],
}

struct Checker<'a> {
    sections: Vec<Section>,
    section_names: Names<'a>,
    /// By section.
    points: Vec<Option<Points<'a>>>,
}

impl Layout {
    pub fn new(written: &Written, start: Metres, end: Metres) -> Checked<Self> {
        let mut checker = Checker {
            section_names: Names::new("section", written.sections.iter().map(|row| &row.name))?,
            sections: sections(&written.sections, start, end)?,
            points: vec![None; written.sections.len()],
        };
        let points_names = Names::new("set of points", written.points.iter().map(|row| &row.name))?;
        let signal_names = Names::new("signal", written.signals.iter().map(|row| &row.name))?;
        let route_names = Names::new("route", written.routes.iter().map(|row| &row.name))?;
        let points: Vec<SectionId> =
            written.points.iter().map(|row| checker.place_points(row)).collect::<Checked<_>>()?;
        let signals: Vec<SectionId> =
            written.signals.iter().map(|row| checker.place_signal(row)).collect::<Checked<_>>()?;
        let mut routes = Vec::new();
        for row in &written.routes {
            let entry = signals[signal_names.find(&row.signal)?];
            let lies = row
                .points
                .iter()
                .map(|(name, lie)| Ok((points[points_names.find(name)?], *lie)))
                .collect::<Checked<_>>()?;
            checker.sections[entry].onward.push(routes.len());
            routes.push(checker.route(row, entry, lies, end)?);
        }
        for (route, row) in written.routes.iter().enumerate() {
            for name in &row.conflicts {
                let other = route_names.find(name)?;
                routes[route].conflicts.push(other);
                routes[other].conflicts.push(route);
            }
        }
        Ok(Self { sections: checker.sections, routes })
    }
}

fn sections(rows: &[SectionRow], start: Metres, end: Metres) -> Checked<Vec<Section>> {
    if let Some(row) = rows.iter().find(|row| !(start.0 <= row.from_m && row.from_m < row.to_m && row.to_m <= end.0)) {
        return Err(row.name.mistake(format!("a section must run forwards, within the line from {start} to {end}")));
    }
    let mut in_order: Vec<&SectionRow> = rows.iter().collect();
    in_order.sort_by(|a, b| a.track.cmp(&b.track).then(a.from_m.total_cmp(&b.from_m)));
    if let Some([first, second]) =
        in_order.array_windows().find(|[first, second]| first.track == second.track && second.from_m < first.to_m)
    {
        let (name, other, until) = (second.name.get_ref(), first.name.get_ref(), Metres(first.to_m));
        return Err(second
            .name
            .mistake(format!("the section `{name}` overlaps `{other}`, which runs to {until} on the same track")));
    }
    let section = |row: &SectionRow| Section {
        name: row.name.get_ref().clone(),
        track: row.track.clone(),
        from: Metres(row.from_m),
        to: Metres(row.to_m),
        signal: None,
        onward: Vec::new(),
    };
    Ok(rows.iter().map(section).collect())
}

impl<'a> Checker<'a> {
    fn place_points(&mut self, row: &'a PointsRow) -> Checked<SectionId> {
        let (id, legs) = (
            self.section_names.find(&row.section)?,
            [self.section_names.find(&row.normal)?, self.section_names.find(&row.reverse)?],
        );
        let section = &self.sections[id];
        let facing = legs.iter().all(|&leg| self.sections[leg].from == section.to);
        if legs[0] == legs[1] || !(facing || legs.iter().all(|&leg| self.sections[leg].to == section.from)) {
            return Err(row.name.mistake(format!(
                "the two legs must be different sections that both start where `{}` ends, or both end where it starts",
                section.name
            )));
        }
        match self.points[id].replace(Points { name: row.name.get_ref(), facing, legs }) {
            Some(other) => Err(row.section.mistake(format!("this section already holds the points `{}`", other.name))),
            None => Ok(id),
        }
    }

    fn place_signal(&mut self, row: &SignalRow) -> Checked<SectionId> {
        let id = self.section_names.find(&row.section)?;
        let (section, position) = (&mut self.sections[id], Metres(row.at_m));
        if self.points[id].is_some() || section.signal.replace(position).is_some() {
            return Err(row.section.mistake("a signal needs a section with no points and no other signal"));
        }
        if !(section.from < position && position <= section.to - SAFETY_MARGIN) {
            let cause = format!(
                "the signal must stand in its section, and {SAFETY_MARGIN} or more before that ends at {}",
                section.to
            );
            return Err(row.name.mistake(cause));
        }
        Ok(id)
    }

    fn route(&self, row: &RouteRow, entry: SectionId, points: Vec<(SectionId, Lie)>, end: Metres) -> Checked<Route> {
        at_most(MAX_ROUTE_SECTIONS, "sections in this route", &row.sections, Name::span)?;
        let sections: Vec<SectionId> =
            row.sections.iter().map(|name| self.section_names.find(name)).collect::<Checked<_>>()?;
        if let Some(((name, _), _)) =
            row.points.iter().zip(&points).find(|(_, (section, _))| !sections.contains(section))
        {
            return Err(name.mistake("these points are not in any of the route's sections"));
        }
        // The leg by which the route enters (or else leaves) a section, if points decide it.
        let leg = |section: SectionId, enters: bool, name: &Name| {
            let Some(own) = self.points[section].filter(|own| own.facing != enters) else { return Ok(None) };
            let lie = points.iter().find(|(known, _)| *known == section);
            let missing = || {
                name.mistake(format!("the route runs over the points `{}`, but does not say how they lie", own.name))
            };
            lie.map(|&(_, lie)| Some(own.legs[lie as usize])).ok_or_else(missing)
        };
        let mut before = entry;
        for (&id, name) in sections.iter().zip(&row.sections) {
            let (from, to) = (&self.sections[before], &self.sections[id]);
            let is_joined = match (leg(before, false, name)?, leg(id, true, name)?) {
                (None, None) => from.track == to.track && from.to == to.from,
                (leaves_by, enters_by) => {
                    leaves_by.is_none_or(|leg| leg == id) && enters_by.is_none_or(|leg| leg == before)
                }
            };
            if !is_joined {
                return Err(name.mistake(format!(
                    "with the points as the route sets them, `{}` does not lead to `{}`",
                    from.name, to.name
                )));
            }
            if before != entry && from.signal.is_some() {
                return Err(name.mistake(format!("the route must end at the signal in `{}`", from.name)));
            }
            before = id;
        }
        if sections.is_empty() || (self.sections[before].signal.is_none() && self.sections[before].to < end) {
            return Err(row.name.mistake("a route's last section must have a signal, or reach the end of the line"));
        }
        Ok(Route { name: row.name.get_ref().clone(), sections, points, conflicts: Vec::new() })
    }
}
