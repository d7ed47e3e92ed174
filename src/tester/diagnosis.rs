//! When no reading fits: what went wrong, what was allowed, and who is to blame.

use std::collections::BTreeSet;

use super::filters::OneAction;
use super::partition::Side;
use super::reading::{Reading, WallTime};
use super::state_set::StateSet;
use super::{ActionId, Direction, Event, Specification};
use crate::automata::{Bound, Effects, Invalid, ProcessId, Range, Stepper};
use crate::units::{Interval, Span, Time};

#[derive(Clone, Debug)]
pub enum Breach {
    /// The model could not wait past `deadline`. `next` is the first event after it, if one was seen.
    Silence { deadline: Time, next: Option<Event> },
    /// The model cannot take this event, at this time, with these values.
    Refused(Event),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blame {
    Device,
    /// The bench sent an input that the model did not allow, or none when one was due.
    Bench,
    /// The model is stuck, or its environment cannot take an output that its device may give.
    Model,
}

/// An output that the model would have taken.
#[derive(Clone, Debug)]
pub struct Allowed {
    pub action: ActionId,
    /// Open-ended if it lasted as far as the tester looked.
    pub window: Interval,
    /// The least and greatest of each value. Empty if there were too many choices to list.
    pub values: Vec<Range>,
    /// Whether it comes from one of the violation's `places`.
    pub relevant: bool,
}

#[derive(Clone, Debug)]
pub struct Violation {
    pub breach: Breach,
    pub blame: Blame,
    pub allowed: Vec<Allowed>,
    /// The processes and locations that could not wait, or could not give the event.
    pub places: BTreeSet<(ProcessId, usize)>,
    /// The model's comments on the edges or locations that were breached.
    pub comments: BTreeSet<String>,
    /// For a silence, the variables on which leaving those places hangs, with their values.
    pub held_by: Vec<(usize, i32)>,
    /// Whether the readings that take the event refuse an input instead, as when that and an output crossed on the wire;
    /// or the output came before the model allowed an input that may already have arrived.
    pub may_be_crossing: bool,
}

struct Diagnosis<'a> {
    specification: &'a Specification,
    stepper: &'a mut Stepper<i64>,
    /// The readings that got furthest.
    best: Vec<&'a Reading>,
    frontier: Time,
}

pub(super) fn explain(set: &mut StateSet) -> Result<Violation, Invalid> {
    let StateSet { specification, stepper, evidence, readings, frontier, .. } = set;
    stepper.budget().begin_task();
    let wall = specification.wall_clock();
    let untaken = |reading: &Reading| evidence.untaken(&reading.progress).map(|(index, _)| index).collect::<Vec<_>>();
    let living = readings.iter().filter(|reading| !reading.covered);
    let furthest_first = |events: &Vec<usize>| (events.len(), std::cmp::Reverse(events.clone()));
    let fewest = living.clone().map(untaken).min_by_key(furthest_first).unwrap_or_default();
    let is_input = |&index: &usize| specification.actions[evidence.get(index).action].direction == Direction::Input;
    let fit_next = living.clone().map(untaken).filter(|events| fewest.first().is_some_and(|it| !events.contains(it)));
    let may_be_crossing =
        fit_next.min_by_key(furthest_first).is_some_and(|events| events.first().is_some_and(is_input));
    let best: Vec<&Reading> = living.filter(|reading| untaken(reading) == fewest).collect();
    let next = fewest.first().map(|&index| evidence.get(index).clone());
    // Only an input that the model took later than it may have come can put all these readings after the event.
    let may_be_crossing = may_be_crossing
        || next.as_ref().is_some_and(|event| {
            let is_before = |index| is_input(&index) && evidence.get(index).at.earliest <= event.at.latest;
            best.iter().all(|it| it.zone.times(wall).earliest > event.at.latest) && (0..fewest[0]).any(is_before)
        });
    let lasts = |event: &Event| best.iter().any(|reading| reading.zone.reaches(wall, event.at.earliest));
    let violation = match next {
        Some(event) if lasts(&event) => Diagnosis { specification, stepper, best, frontier: *frontier }.refusal(event),
        next => Diagnosis { specification, stepper, best, frontier: *frontier }.silence(next),
    }?;
    // An output that could not be listed counts as allowed. That must not blame the device if the steps ran out.
    stepper.budget().spend_on_task(0)?;
    Ok(Violation { may_be_crossing, ..violation })
}

impl Diagnosis<'_> {
    fn silence(mut self, next: Option<Event>) -> Result<Violation, Invalid> {
        let (network, wall) = (&self.specification.network, self.specification.wall_clock());
        let last = self.best.iter().map(|reading| reading.zone.bound(wall, 0)).max().unwrap_or(i64::ZERO);
        let mut device_places = BTreeSet::new();
        let mut other_places = BTreeSet::new();
        let mut device_is_due = true;
        for reading in self.best.iter().filter(|reading| reading.zone.bound(wall, 0) == last) {
            let mut holds_back = |heeds: &dyn Fn(ProcessId) -> bool| {
                let mut zone = reading.zone.clone();
                self.stepper
                    .delay_heeding(network, &reading.state, &mut zone, heeds)
                    .map(|_| zone.bound(wall, 0) <= last)
            };
            let is_device = |process| speaks_for_device(self.specification, process, &reading.state);
            device_is_due &= holds_back(&is_device)?;
            for (id, process) in network.processes.iter().enumerate() {
                if holds_back(&|other| other == id)? {
                    let places = if is_device(id) { &mut device_places } else { &mut other_places };
                    places.insert((id, reading.state[process.cell] as usize));
                }
            }
        }
        let places = if device_is_due { device_places } else { other_places };
        let allowed = self.allowed(&places);
        let can_send_input =
            |&(process, location): &(ProcessId, usize)| sends_input(self.specification, process, location);
        let blame = match device_is_due {
            true if !allowed.is_empty() => Blame::Device,
            false if places.iter().any(can_send_input) => Blame::Bench,
            _ => Blame::Model,
        };
        let comments =
            places.iter().map(|&(process, location)| network.processes[process].locations[location].comment.clone());
        let breach = Breach::Silence { deadline: Time::from_micros(last.constant()), next };
        let held_by = self.held_by(&places, last);
        Ok(Violation { breach, blame, allowed, comments: comments.collect(), places, held_by, may_be_crossing: false })
    }

    fn held_by(&self, places: &BTreeSet<(ProcessId, usize)>, last: i64) -> Vec<(usize, i32)> {
        let (network, wall) = (&self.specification.network, self.specification.wall_clock());
        let edges =
            places.iter().flat_map(|&(process, location)| &network.processes[process].locations[location].outgoing);
        let reads = edges.map(|&edge| Effects::of_conditions(&network.program, &network.edges[edge].guard).reads);
        let cells: BTreeSet<usize> =
            reads.flat_map(|it| it.state_cells().map(|cell| cell as usize).collect::<Vec<_>>()).collect();
        let stuck = self.best.iter().find(|reading| reading.zone.bound(wall, 0) == last);
        stuck.into_iter().flat_map(|reading| cells.iter().map(|&cell| (cell, reading.state[cell]))).collect()
    }

    fn refusal(mut self, event: Event) -> Result<Violation, Invalid> {
        let (specification, wall) = (self.specification, self.specification.wall_clock());
        let (network, action) = (&specification.network, &specification.actions[event.action]);
        let filter =
            OneAction { specification, action: event.action, values: &event.values, device_alone: true, delays: false };
        let senders: BTreeSet<ProcessId> =
            network.edges.iter().filter(|edge| edge.may_use(action.channel, true)).map(|edge| edge.process).collect();
        let (mut places, mut comments, mut device_may) = (BTreeSet::new(), BTreeSet::new(), false);
        // A state that the model only passes through would confuse the account.
        let lasts = |reading: &Reading| reading.zone.reaches(wall, event.at.earliest + Span::from_micros(1));
        let any_lasts = self.best.iter().any(|reading| lasts(reading));
        for reading in &self.best {
            let mut zone = reading.zone.clone();
            if !zone.within(wall, event.at) {
                continue;
            }
            self.stepper.successors(network, (&reading.state, &zone), &filter, |step| {
                device_may |= filter.matches(step.state)
            })?;
            for process in
                senders.iter().filter(|_| lasts(reading) || !any_lasts).map(|&id| (id, &network.processes[id]))
            {
                places.insert((process.0, reading.state[process.1.cell] as usize));
                let location = process.1.location(&reading.state);
                let edges = location.outgoing.iter().map(|&edge| &network.edges[edge]);
                let mut own =
                    edges.filter(|edge| edge.may_use(action.channel, true) && !edge.comment.is_empty()).peekable();
                comments.extend(own.peek().is_none().then(|| location.comment.clone()));
                comments.extend(own.map(|edge| edge.comment.clone()));
            }
        }
        let blame = match action.direction {
            Direction::Input => Blame::Bench,
            Direction::Output if device_may => Blame::Model,
            Direction::Output => Blame::Device,
        };
        Ok(Violation {
            breach: Breach::Refused(event),
            blame,
            allowed: self.allowed(&places),
            places,
            comments,
            held_by: Vec::new(),
            may_be_crossing: false,
        })
    }

    fn allowed(&mut self, places: &BTreeSet<(ProcessId, usize)>) -> Vec<Allowed> {
        let (specification, wall) = (self.specification, self.specification.wall_clock());
        let network = &specification.network;
        let mut all = Vec::new();
        for (id, action) in
            specification.actions.iter().enumerate().filter(|(_, action)| action.direction == Direction::Output)
        {
            let filter = OneAction { specification, action: id, values: &[], device_alone: true, delays: false };
            let mut found: Option<Allowed> = None;
            let mut note = |mut window: Interval, values: Vec<Range>, relevant| {
                if window.latest >= self.frontier {
                    window.latest = Time::NEVER;
                }
                let known =
                    found.get_or_insert_with(|| Allowed { action: id, window, values: values.clone(), relevant });
                known.window = known.window.hull(window);
                known.values = known.values.iter().zip(values).map(|(known, new)| known.hull(new)).collect();
                known.relevant |= relevant;
            };
            for reading in &self.best {
                let listed = self.stepper.successors(network, (&reading.state, &reading.zone), &filter, |step| {
                    let values =
                        action.cells.iter().map(|&cell| Range::new(step.state[cell], step.state[cell])).collect();
                    let mut edges = step.edges.iter().map(|&edge| &network.edges[edge]);
                    note(
                        step.zone.times(wall),
                        values,
                        edges.any(|edge| places.contains(&(edge.process, edge.source))),
                    );
                });
                if listed.is_err() {
                    note(reading.zone.times(wall), Vec::new(), true);
                }
            }
            all.extend(found);
        }
        all
    }
}

/// Whether a deadline of this process, in this state, is the device's to meet.
fn speaks_for_device(specification: &Specification, process: ProcessId, state: &[i32]) -> bool {
    match specification.partition.sides[process] {
        Side::Device => true,
        Side::Both => {
            !sends_input(specification, process, state[specification.network.processes[process].cell] as usize)
        }
        Side::Environment | Side::Neither => false,
    }
}

fn sends_input(specification: &Specification, process: ProcessId, location: usize) -> bool {
    let network = &specification.network;
    let sends = |edge: usize| network.edges[edge].sync.as_ref().is_some_and(|sync| sync.sends);
    network.processes[process].locations[location]
        .outgoing
        .iter()
        .any(|&edge| specification.may_be_input[edge] && sends(edge))
}
