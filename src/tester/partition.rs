//! Which processes describe the device, and which its environment. A missed deadline is blamed by this.

use std::collections::BTreeSet;
use std::ops::Range;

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

/// The unobservable things that processes share. Cells, clocks and channels are numbered in one row, in that order.
struct Ties {
    /// For each process, the spans that it uses.
    used: Vec<BTreeSet<(usize, usize)>>,
    /// For each thing, whether it joins those that use it.
    joins: Vec<bool>,
}

impl Partition {
    /// Observable channels decide first. The other processes follow those with which they share something hidden.
    ///
    /// Either side may listen in on a broadcast. A listener that nothing else places is the device's: it sends no
    /// input, so only the device can meet its deadlines.
    pub fn new(network: &Network, actions: &[Action], may_be_internal: &[bool]) -> Self {
        let is_broadcast = |action: &Action| network.channels[action.channel as usize].broadcast;
        let mut sides = sides_by(network, actions, |action, sends| sends || !is_broadcast(action));
        let ties = Ties::new(network, actions, may_be_internal);
        ties.spread(&mut sides);
        for (side, by_listening) in sides.iter_mut().zip(sides_by(network, actions, |_, _| true)) {
            if *side == Side::Neither && by_listening != Side::Neither {
                *side = Side::Device;
            }
        }
        ties.spread(&mut sides);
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

impl Ties {
    fn new(network: &Network, actions: &[Action], may_be_internal: &[bool]) -> Self {
        let first_clock = network.program.state.len();
        let first_channel = first_clock + network.clocks.len();
        let shifted = |span: Range<u32>, first: usize| (first + span.start as usize, first + span.end as usize);
        let mut joins = [vec![true; first_channel], vec![false; network.channels.len()]].concat();
        // A broadcast that nobody hears, as is used to make edges urgent, joins nothing.
        for sync in network.edges.iter().flat_map(|edge| &edge.sync).filter(|sync| !sync.sends) {
            let (start, end) = shifted(sync.channels.clone(), first_channel);
            joins[start..end].fill(true);
        }
        actions.iter().for_each(|action| joins[first_channel + action.channel as usize] = false);
        let mut used = vec![BTreeSet::new(); network.processes.len()];
        for (edge, _) in network.edges.iter().zip(may_be_internal).filter(|(_, internal)| **internal) {
            let (Effects { reads, writes }, used) = (Effects::of_edge(&network.program, edge), &mut used[edge.process]);
            used.extend(reads.state_spans().chain(writes.state_spans()).map(|span| shifted(span, 0)));
            used.extend(reads.clocks().chain(writes.clocks()).map(|clock| shifted(clock..clock + 1, first_clock)));
            used.extend(edge.sync.iter().map(|sync| shifted(sync.channels.clone(), first_channel)));
        }
        Self { used, joins }
    }

    /// Places, round by round, each process that is tied to one side only.
    fn spread(&self, sides: &mut [Side]) {
        let mut held = [Side::Device, Side::Environment].map(|side| (side, vec![false; self.joins.len()]));
        let mut placed: Vec<ProcessId> = (0..sides.len()).collect();
        while !placed.is_empty() {
            for process in placed.drain(..) {
                for (_, held) in held.iter_mut().filter(|(side, _)| *side == sides[process]) {
                    self.used[process]
                        .iter()
                        .for_each(|&(start, end)| held[start..end].copy_from_slice(&self.joins[start..end]));
                }
            }
            for (process, side) in sides.iter_mut().enumerate().filter(|(_, side)| **side == Side::Neither) {
                let pulls =
                    |held: &[bool]| self.used[process].iter().any(|&(start, end)| held[start..end].contains(&true));
                let mut pulling = held.iter().filter(|(_, held)| pulls(held));
                if let (Some((only, _)), None) = (pulling.next(), pulling.next()) {
                    *side = *only;
                    placed.push(process);
                }
            }
        }
    }
}

fn device_cells(network: &Network, sides: &[Side]) -> Vec<usize> {
    let is_device = |process: ProcessId| sides[process] == Side::Device;
    let locations =
        (0..sides.len()).filter(|&process| is_device(process)).map(|process| network.processes[process].cell);
    let effects = Effects::of_edges(&network.program, network.edges.iter().filter(|edge| is_device(edge.process)));
    let cells: BTreeSet<usize> = locations.chain(effects.writes.state_cells().map(|cell| cell as usize)).collect();
    cells.into_iter().collect()
}
