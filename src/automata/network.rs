//! A network of timed automata, checked and compiled.
//!
//! A discrete state is one `i32` for each cell of [`Program::state`]: the variables and each process's location.

use super::analysis::ClockBound;
use super::program::{Expr, Place, Program, Range};
use crate::input::{Region, Source};

pub type ChannelId = u32;
pub type EdgeId = usize;
pub type ProcessId = usize;

#[derive(Debug)]
pub struct Network {
    pub source: Source,
    pub program: Program,
    /// Clock 0 is the reference clock, which is always zero.
    pub clocks: Vec<String>,
    pub channels: Vec<Channel>,
    /// In the order of their cells.
    pub processes: Vec<Process>,
    pub edges: Vec<Edge>,
    /// The global integer constants.
    pub constants: Vec<(String, i32)>,
    /// If there are priorities, that of internal transitions and of the channels which have none.
    pub default_priority: Option<u32>,
}

#[derive(Clone, Debug)]
pub struct Channel {
    pub name: String,
    pub urgent: bool,
    pub broadcast: bool,
    pub priority: Option<u32>,
    /// If the model has only the sending (or else receiving) side, and that moves without a partner.
    pub lone_side: Option<bool>,
}

#[derive(Debug)]
pub struct Process {
    pub name: String,
    /// The cell of the state that holds this process's location.
    pub cell: usize,
    pub priority: u32,
    pub locations: Vec<Location>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    Normal,
    Urgent,
    Committed,
}

#[derive(Debug)]
pub struct Location {
    pub name: String,
    pub invariant: Vec<Condition>,
    pub urgency: Urgency,
    pub outgoing: Vec<EdgeId>,
    /// Whether an edge from here may use an urgent channel.
    pub has_urgent_edge: bool,
    /// The clocks that this process may still test before it resets them.
    pub clock_bounds: Vec<ClockBound>,
    /// What it costs to work out the invariant.
    pub steps: u64,
    pub comment: String,
    pub region: Region,
}

#[derive(Debug)]
pub struct Edge {
    pub process: ProcessId,
    pub source: usize,
    pub target: usize,
    pub selects: Vec<Select>,
    pub guard: Vec<Condition>,
    pub sync: Option<Sync>,
    pub updates: Vec<Expr>,
    /// What it costs to try one choice of the selects, or to take it.
    pub steps: u64,
    pub comment: String,
    pub region: Region,
}

#[derive(Clone, Copy, Debug)]
pub struct Select {
    /// A cell of scratch memory.
    pub cell: u32,
    pub range: Range,
}

#[derive(Debug)]
pub struct Sync {
    pub channel: Place,
    pub sends: bool,
    pub urgent: bool,
    /// Holds every channel that `channel` can be.
    pub channels: std::ops::Range<ChannelId>,
}

/// One conjunct of a guard or an invariant.
#[derive(Clone, Debug)]
pub enum Condition {
    Data(Expr),
    Clock { constraint: ClockConstraint, only_if: Option<Expr> },
}

/// `left − right < bound`, or `≤`.
#[derive(Clone, Debug)]
pub struct ClockConstraint {
    pub left: Place,
    pub right: Place,
    pub strict: bool,
    pub bound: Expr,
    pub region: Region,
}

impl Network {
    #[inline]
    pub fn is_committed(&self, state: &[i32]) -> bool {
        self.processes.iter().any(|process| process.location(state).urgency == Urgency::Committed)
    }

    pub fn initial_state(&self) -> Vec<i32> {
        self.program.state.iter().map(|cell| cell.initial).collect()
    }

    pub fn channel_named(&self, name: &str) -> Option<ChannelId> {
        self.channels.iter().position(|channel| channel.name == name).map(|index| index as ChannelId)
    }

    /// The names and cells of the variables, such as `speed`, `queue[2]` or `Train(1).length`.
    pub fn variables(&self) -> impl Iterator<Item = (&str, usize)> {
        let is_variable =
            |&(_, cell): &(&str, usize)| self.processes.binary_search_by_key(&cell, |it| it.cell).is_err();
        self.program.state.iter().enumerate().map(|(index, cell)| (cell.name.as_str(), index)).filter(is_variable)
    }

    /// The largest constant with which a clock is compared.
    pub fn largest_clock_bound(&self) -> i64 {
        let locations = self.processes.iter().flat_map(|process| &process.locations);
        let bounds = locations.flat_map(|location| &location.clock_bounds);
        bounds.filter_map(|bound| bound.lower.max(bound.upper)).max().map_or(0, i64::from)
    }

    /// Such as `Gate: Open -> Closing (close?)`.
    pub fn describe_edge(&self, id: EdgeId) -> String {
        let edge = &self.edges[id];
        let process = &self.processes[edge.process];
        let (source, target) = (&process.locations[edge.source].name, &process.locations[edge.target].name);
        let sync = edge.sync.as_ref().map(|sync| {
            let name = self.channels[sync.channels.start as usize].name.as_str();
            let name = if sync.channels.len() == 1 { name } else { name.split('[').next().unwrap_or(name) };
            format!(" ({name}{})", if sync.sends { '!' } else { '?' })
        });
        format!("{}: {source} -> {target}{}", process.name, sync.unwrap_or_default())
    }
}

impl Process {
    #[inline]
    pub fn location(&self, state: &[i32]) -> &Location {
        &self.locations[state[self.cell] as usize]
    }
}

impl Location {
    pub fn sets_no_deadline(&self) -> bool {
        self.invariant.is_empty() && self.urgency == Urgency::Normal && !self.has_urgent_edge
    }
}

impl Edge {
    /// How many combinations its selects have.
    #[inline]
    pub fn choices(&self) -> u64 {
        self.selects.iter().fold(1, |count, select| count.saturating_mul(select.range.count()))
    }

    /// Whether this edge may send (or else receive) on `channel`.
    pub fn may_use(&self, channel: ChannelId, sends: bool) -> bool {
        self.sync.as_ref().is_some_and(|sync| sync.sends == sends && sync.channels.contains(&channel))
    }
}
