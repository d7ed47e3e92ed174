//! Which processes describe the device, and which its environment. A missed deadline is blamed by this.

use std::collections::{BTreeMap, BTreeSet};

use super::{Action, Direction};
use crate::automata::{Effects, Network, ProcessId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Device,
    Environment,
    /// It plays both parts.
    Both,
    /// Nothing ties it to either, or as much to one as to the other.
    Neither,
}

#[derive(Debug)]
pub struct Partition {
    /// For each process.
    pub sides: Vec<Side>,
    /// The cells of the state that make up the device's own state.
    pub device_cells: Vec<usize>,
}

/// Something unobservable that processes share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tie {
    Channel(u32),
    Variable(u32),
    Clock(u32),
}

impl Partition {
    /// Observable channels decide first. The other processes follow those with which they share something hidden.
    ///
    /// Either side may listen in on a broadcast. A listener that nothing else places is the device's: it sends no
    /// input, so only the device can meet its deadlines.
    pub fn new(network: &Network, actions: &[Action], may_be_internal: &[bool]) -> Self {
        let is_broadcast = |action: &Action| network.channels[action.channel as usize].broadcast;
        let mut sides = sides_by(network, actions, |action, sends| sends || !is_broadcast(action));
        let ties = ties(network, actions, may_be_internal);
        spread(&mut sides, &ties);
        for (side, by_listening) in sides.iter_mut().zip(sides_by(network, actions, |_, _| true)) {
            if *side == Side::Neither && by_listening != Side::Neither {
                *side = Side::Device;
            }
        }
        spread(&mut sides, &ties);
        Self { device_cells: device_cells(network, &sides), sides }
    }
}

/// The sides that follow from those uses of observable channels which `counts` accepts.
fn sides_by(network: &Network, actions: &[Action], counts: impl Fn(&Action, bool) -> bool) -> Vec<Side> {
    let mut sides = vec![Side::Neither; network.processes.len()];
    for (action, sends) in actions
        .iter()
        .flat_map(|action| [(action, true), (action, false)])
        .filter(|&(action, sends)| counts(action, sends))
    {
        let side = if sends == (action.direction == Direction::Output) { Side::Device } else { Side::Environment };
        for edge in network.edges.iter().filter(|edge| edge.may_use(action.channel, sends)) {
            sides[edge.process] = if [Side::Neither, side].contains(&sides[edge.process]) { side } else { Side::Both };
        }
    }
    sides
}

fn ties(network: &Network, actions: &[Action], may_be_internal: &[bool]) -> BTreeMap<Tie, BTreeSet<ProcessId>> {
    let syncs = network.edges.iter().filter_map(|edge| edge.sync.as_ref());
    // A broadcast that nobody hears, as is used to make edges urgent, joins nothing.
    let mut hidden: BTreeSet<u32> = syncs.filter(|sync| !sync.sends).flat_map(|sync| sync.channels.clone()).collect();
    hidden.retain(|&channel| actions.iter().all(|action| action.channel != channel));
    let mut ties: BTreeMap<Tie, BTreeSet<ProcessId>> = BTreeMap::new();
    for (edge, _) in network.edges.iter().zip(may_be_internal).filter(|(_, internal)| **internal) {
        let Effects { reads, writes } = Effects::of_edge(&network.program, edge);
        let channels =
            edge.sync.iter().flat_map(|sync| sync.channels.clone()).filter(|channel| hidden.contains(channel));
        let variables = reads.state_cells().chain(writes.state_cells()).map(Tie::Variable);
        for tie in
            channels.map(Tie::Channel).chain(variables).chain(reads.clocks().chain(writes.clocks()).map(Tie::Clock))
        {
            ties.entry(tie).or_default().insert(edge.process);
        }
    }
    ties
}

fn spread(sides: &mut [Side], ties: &BTreeMap<Tie, BTreeSet<ProcessId>>) {
    loop {
        let pulled = |process: ProcessId, side: Side| {
            ties.values().any(|group| group.contains(&process) && group.iter().any(|&other| sides[other] == side))
        };
        let unplaced = (0..sides.len()).filter(|&process| sides[process] == Side::Neither);
        let placed =
            unplaced.filter_map(|process| match (pulled(process, Side::Device), pulled(process, Side::Environment)) {
                (true, false) => Some((process, Side::Device)),
                (false, true) => Some((process, Side::Environment)),
                _ => None,
            });
        let placed: Vec<(ProcessId, Side)> = placed.collect();
        if placed.is_empty() {
            return;
        }
        placed.into_iter().for_each(|(process, side)| sides[process] = side);
    }
}

fn device_cells(network: &Network, sides: &[Side]) -> Vec<usize> {
    let is_device = |process: ProcessId| sides[process] == Side::Device;
    let locations =
        (0..sides.len()).filter(|&process| is_device(process)).map(|process| network.processes[process].cell);
    let mut cells: BTreeSet<usize> = locations.collect();
    for edge in network.edges.iter().filter(|edge| is_device(edge.process)) {
        cells.extend(Effects::of_edge(&network.program, edge).writes.state_cells().map(|cell| cell as usize));
    }
    cells.into_iter().collect()
}
