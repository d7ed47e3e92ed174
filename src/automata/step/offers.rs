//! The edges whose guards hold, one offer for each choice of their selects.

use std::ops::Range;

use smallvec::SmallVec;

use super::Filter;
use super::rules::Rules;
use super::shortlist::Shortlists;
use crate::automata::eval::{Invalid, invalid};
use crate::automata::network::{ChannelId, Edge, EdgeId, Network, ProcessId, Urgency};
use crate::automata::program;
use crate::automata::zone::{Bound, Constraint, Zone};

/// How many combinations of one edge's selects are tried in one state.
const MAX_SELECTIONS: u64 = 1 << 20;

/// The edges and clock constraints in one state's offers, and in its moves.
pub const MAX_PARTS: usize = 1 << 22;

#[cold]
pub fn too_many_ways(edge: &Edge) -> Invalid {
    let cause = format!("one state's transitions have more than the limit of {MAX_PARTS} edges and clock constraints");
    Box::new(invalid(edge.region, cause).hint("narrow the selects, or let fewer edges hear one channel"))
}

#[derive(Clone, Debug)]
pub struct Offer {
    pub edge: EdgeId,
    pub process: ProcessId,
    pub channel: Option<ChannelId>,
    pub sends: bool,
    pub committed: bool,
    selected: Range<usize>,
    guard: Range<usize>,
}

pub struct Offers<B> {
    /// In the order of their processes.
    pub all: Vec<Offer>,
    pub any_committed: bool,
    selected: Vec<i32>,
    constraints: Vec<Constraint<B>>,
    /// Taken out while in use.
    shortlists: Option<Box<Shortlists>>,
}

impl<B> Default for Offers<B> {
    fn default() -> Self {
        Self { all: Vec::new(), any_committed: false, selected: Vec::new(), constraints: Vec::new(), shortlists: None }
    }
}

impl<B: Bound> Offers<B> {
    pub fn collect(
        &mut self,
        network: &Network,
        rules: &mut Rules<B>,
        (state, zone): (&mut [i32], &Zone<B>),
        filter: &impl Filter,
    ) -> Result<(), Invalid> {
        self.all.clear();
        self.selected.clear();
        self.constraints.clear();
        self.any_committed = network.is_committed(state);
        for process in &network.processes {
            let location = process.location(state);
            let committed = location.urgency == Urgency::Committed;
            for &id in &location.outgoing {
                let edge = &network.edges[id];
                if !filter.wants_edge(id) || (self.any_committed && !committed && edge.sync.is_none()) {
                    continue;
                }
                let pinned = |select| filter.pinned(id, select);
                if edge.selects.is_empty()
                    || (0..edge.selects.len()).any(|select| pinned(select).is_some())
                    || !Shortlists::is_worth_it(edge)
                {
                    each_selection(rules, edge, pinned, |rules| {
                        self.consider(network, rules, (id, committed), (state, zone), filter)
                    })?;
                    continue;
                }
                let mut shortlists = self.shortlists.take().unwrap_or_default();
                let choices = shortlists.of(network, rules, id, state)?.chunks(edge.selects.len());
                rules.memory.budget.spend(choices.len() as u64 * edge.steps, edge.region)?;
                for choice in choices {
                    rules.select(edge, choice);
                    self.consider(network, rules, (id, committed), (state, zone), filter)?;
                }
                self.shortlists = Some(shortlists);
            }
        }
        Ok(())
    }

    /// Adds an offer for the selects now in scratch memory, if the guard can hold.
    #[inline]
    fn consider(
        &mut self,
        network: &Network,
        rules: &mut Rules<B>,
        (id, committed): (EdgeId, bool),
        (state, zone): (&mut [i32], &Zone<B>),
        filter: &impl Filter,
    ) -> Result<(), Invalid> {
        let (edge, first) = (&network.edges[id], self.constraints.len());
        if rules.conditions(network, &edge.guard, state, &mut self.constraints)?
            && self.constraints[first..].iter().all(|&constraint| zone.allows(constraint))
        {
            let channel = rules.channel(network, edge, state)?;
            if channel.is_none_or(|channel| filter.wants_channel(channel)) {
                let selected = self.selected.len()..self.selected.len() + edge.selects.len();
                self.selected.extend(edge.selects.iter().map(|select| rules.memory.scratch[select.cell as usize]));
                let (sends, guard) = (edge.sync.as_ref().is_some_and(|sync| sync.sends), first..self.constraints.len());
                self.all.push(Offer { edge: id, process: edge.process, channel, sends, committed, selected, guard });
                let is_full = self.all.len() + self.constraints.len() > MAX_PARTS;
                return if is_full { Err(too_many_ways(edge)) } else { Ok(()) };
            }
        }
        self.constraints.truncate(first);
        Ok(())
    }

    pub fn guard(&self, offer: usize) -> &[Constraint<B>] {
        &self.constraints[self.all[offer].guard.clone()]
    }

    pub fn edge_and_selects(&self, offer: usize) -> (EdgeId, &[i32]) {
        (self.all[offer].edge, &self.selected[self.all[offer].selected.clone()])
    }
}

/// Puts each combination of an edge's selects into scratch memory in turn.
#[inline]
pub fn each_selection<B>(
    rules: &mut Rules<B>,
    edge: &Edge,
    pinned: impl Fn(usize) -> Option<i64>,
    mut visit: impl FnMut(&mut Rules<B>) -> Result<(), Invalid>,
) -> Result<(), Invalid> {
    if edge.selects.is_empty() {
        rules.memory.budget.spend(edge.steps, edge.region)?;
        return visit(rules);
    }
    let mut ranges = SmallVec::<[(usize, program::Range); 8]>::new();
    for (index, select) in edge.selects.iter().enumerate() {
        let range = match pinned(index).map(i32::try_from) {
            None => select.range,
            Some(Ok(value)) if select.range.contains(value) => program::Range::new(value, value),
            Some(_) => return Ok(()),
        };
        rules.memory.scratch[select.cell as usize] = range.lowest;
        ranges.push((select.cell as usize, range));
    }
    let choices = ranges.iter().fold(1, |count: u64, (_, range)| count.saturating_mul(range.count()));
    if choices > MAX_SELECTIONS {
        return Err(invalid(
            edge.region,
            format!("this edge's select has more than the limit of {MAX_SELECTIONS} choices"),
        ));
    }
    rules.memory.budget.spend(choices * edge.steps, edge.region)?;
    loop {
        visit(rules)?;
        let scratch = &mut rules.memory.scratch;
        let Some(turning) = ranges.iter().rposition(|&(cell, range)| scratch[cell] < range.highest) else {
            return Ok(());
        };
        scratch[ranges[turning].0] += 1;
        ranges[turning + 1..].iter().for_each(|&(cell, range)| scratch[cell] = range.lowest);
    }
}
