//! A layout for a line that has none: three depot sidings, then one track in equal blocks.

use super::written::{MAIN, Name, PointsRow, RouteRow, SectionRow, SignalRow, Written};
use super::{Layout, Lie};
use crate::input::Spanned;
use crate::railway::line::Station;
use crate::railway::{Line, SAFETY_MARGIN};
use crate::units::Metres;

const SHORTEST_BLOCK: Metres = Metres(800.0);
const POINTS_LENGTH: f64 = 20.0;

/// From a train's stopping place to its signal.
const STANDBACK: f64 = 15.0;

fn name(text: impl Into<String>) -> Name {
    Spanned::new(0..0, text.into())
}

impl Line {
    /// Adds that layout, and the stations `Depot 1` to `Depot 3`. It fails if the line is too short for them.
    pub fn lay_plain_track(&mut self, train_length: Metres) -> Result<(), String> {
        let stand = self.start + train_length + Metres(1.0);
        let throat = (stand + SAFETY_MARGIN).0 + STANDBACK + 1.0;
        let (middle, open_line) = (throat + POINTS_LENGTH, throat + 2.0 * POINTS_LENGTH);
        if self.end.0 < open_line + train_length.0 {
            return Err(format!("the line is too short for a depot and a train of {train_length}"));
        }
        let mut written = Written::default();
        let mut section = |section: &str, track: &str, from_m, to_m| {
            written.sections.push(SectionRow { name: name(section), track: track.to_owned(), from_m, to_m });
        };
        let sidings = [("D1", MAIN, throat), ("D2", "siding-2", throat), ("D3", "siding-3", middle)];
        sidings.into_iter().for_each(|(siding, track, end)| section(siding, track, self.start.0, end));
        section("W1", MAIN, throat, middle);
        section("W2", MAIN, middle, open_line);
        let joints = self.joints(open_line, (train_length * 3.0).max(SHORTEST_BLOCK).0, train_length.0);
        joints
            .array_windows()
            .enumerate()
            .for_each(|(block, &[from, to])| section(&format!("B{block}"), MAIN, from, to));
        for (points, normal, reverse) in [("W1", "D1", "D2"), ("W2", "W1", "D3")] {
            written.points.push(PointsRow {
                name: name(points),
                section: name(points),
                normal: name(normal),
                reverse: name(reverse),
            });
        }
        let mut route = |from: &str, at_m: f64, lies: &[(&str, Lie)], block: usize| {
            written.signals.push(SignalRow { name: name(from), section: name(from), at_m });
            written.routes.push(RouteRow {
                name: name(format!("{from}-B{block}")),
                signal: name(from),
                sections: lies.iter().map(|&(points, _)| name(points)).chain([name(format!("B{block}"))]).collect(),
                points: lies.iter().map(|&(points, lie)| (name(points), lie)).collect(),
                conflicts: Vec::new(),
            });
        };
        route("D1", stand.0 + STANDBACK, &[("W1", Lie::Normal), ("W2", Lie::Normal)], 0);
        route("D2", stand.0 + STANDBACK, &[("W1", Lie::Reverse), ("W2", Lie::Normal)], 0);
        route("D3", stand.0 + STANDBACK, &[("W2", Lie::Reverse)], 0);
        (1..joints.len() - 1)
            .for_each(|block| route(&format!("B{}", block - 1), joints[block] - SAFETY_MARGIN.0 - 1.0, &[], block));
        self.layout = Some(Layout::new(&written, self.start, self.end).map_err(|mistake| mistake.cause)?);
        let depots = (1..).zip(sidings).map(|(number, (_, track, _))| Station {
            name: format!("Depot {number}"),
            track: track.to_owned(),
            position: stand,
        });
        self.stations = depots.chain(std::mem::take(&mut self.stations)).collect();
        Ok(())
    }

    /// Where the blocks meet, with both ends. No train that stands at a station is astride a signal's overlap.
    fn joints(&self, first: f64, length: f64, train_length: f64) -> Vec<f64> {
        let mut joints = vec![first];
        let mut stops = self.stations.iter().map(|station| station.position.0).peekable();
        loop {
            let mut joint = joints[joints.len() - 1] + length;
            while let Some(stop) = stops.next_if(|&stop| stop - train_length <= joint) {
                joint = joint.max(stop + SAFETY_MARGIN.0 + STANDBACK + 1.0);
            }
            if joint + length / 2.0 > self.end.0 {
                joints.push(self.end.0);
                return joints;
            }
            joints.push(joint);
        }
    }
}
