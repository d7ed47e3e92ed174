//! The symbolic semantics of a network: the one successor function, for testing and for verifying.
//!
//! A call has three phases. It finds the [`offers`] of each process, combines them into [`moves`], and fires each move.

mod moves;
mod offers;
mod rules;

use self::moves::Moves;
use self::offers::Offers;
use self::rules::Rules;
use super::eval::Invalid;
use super::network::{ChannelId, EdgeId, Network, ProcessId};
use super::zone::{Bound, Constraint, Zone};
use crate::input::Mistake;

/// Narrows down the transitions that a caller wants, so that the others cost nothing.
pub trait Filter {
    /// Whether to look at an edge at all. It must accept every edge that can use a wanted channel.
    fn wants_edge(&self, _edge: EdgeId) -> bool {
        true
    }

    fn wants_channel(&self, _channel: ChannelId) -> bool {
        true
    }

    /// The one value worth trying for a `select`.
    fn pinned(&self, _edge: EdgeId, _select: usize) -> Option<i64> {
        None
    }

    /// Whether the sending (or else receiving) side of a channel moves without a partner.
    fn moves_alone(&self, _channel: ChannelId, _sends: bool) -> bool {
        false
    }

    /// Whether each successor includes the delay that may follow it.
    fn delays(&self) -> bool {
        true
    }
}

/// One successor. It borrows the stepper's buffers, so copy what must last.
pub struct Step<'a, B> {
    /// The sender first, then the receivers.
    pub edges: &'a [EdgeId],
    pub channel: Option<ChannelId>,
    pub state: &'a [i32],
    pub zone: &'a mut Zone<B>,
    /// The clock constraints under which the transition is taken.
    pub guard: &'a [Constraint<B>],
}

/// Holds the buffers of the successor function. Once they have grown, it does not allocate.
///
/// Zones may have more clocks than the network: the extra ones come last, and are never reset.
pub struct Stepper<B> {
    rules: Rules<B>,
    offers: Offers<B>,
    moves: Moves<B>,
    edges: Vec<EdgeId>,
    state: Vec<i32>,
    zone: Zone<B>,
}

impl<B: Bound> Stepper<B> {
    /// One unit of the model's time is `scale` units of a zone's.
    pub fn new(network: &Network, scale: i64) -> Self {
        let (offers, moves) = (Offers::default(), Moves::default());
        Self { rules: Rules::new(network, scale), offers, moves, edges: vec![], state: vec![], zone: Zone::zero(1) }
    }

    /// Visits every successor of a symbolic state that `filter` wants.
    pub fn successors(
        &mut self,
        network: &Network,
        (state, zone): (&[i32], &Zone<B>),
        filter: &impl Filter,
        mut visit: impl FnMut(Step<'_, B>),
    ) -> Result<(), Invalid> {
        self.load(state);
        self.offers.collect(network, &mut self.rules, (&mut self.state, zone), filter)?;
        self.moves.combine(network, &self.offers, filter)?;
        for index in 0..self.moves.len() {
            self.zone.clone_from(zone);
            if self.zone.constrain_all(self.moves.guard(index)) {
                self.state.copy_from_slice(state);
                if self.fire(network, index, filter.delays())? {
                    let (channel, guard) = (self.moves.channel(index), self.moves.guard(index));
                    visit(Step { edges: &self.edges, channel, state: &self.state, zone: &mut self.zone, guard });
                }
            }
        }
        Ok(())
    }

    /// Runs a move's updates on the buffers. Tells whether the state that it leads to exists.
    fn fire(&mut self, network: &Network, index: usize, delays: bool) -> Result<bool, Invalid> {
        self.edges.clear();
        for &member in self.moves.members(index) {
            let (id, selected) = self.offers.edge_and_selects(member);
            self.edges.push(id);
            self.rules.update(network, &network.edges[id], selected, &mut self.state, &mut self.zone)?;
        }
        for edge in self.edges.iter().map(|&id| &network.edges[id]) {
            self.state[network.processes[edge.process].cell] = edge.target as i32;
        }
        self.rules.settle(network, &mut self.state, &mut self.zone, delays, |_| true)
    }

    /// Lets time pass as far as the state allows. Tells whether the state exists.
    pub fn delay(&mut self, network: &Network, state: &[i32], zone: &mut Zone<B>) -> Result<bool, Invalid> {
        self.delay_heeding(network, state, zone, |_| true)
    }

    /// As [`Self::delay`], but only the invariants and urgency of some processes hold time back.
    pub fn delay_heeding(
        &mut self,
        network: &Network,
        state: &[i32],
        zone: &mut Zone<B>,
        heeds: impl Fn(ProcessId) -> bool,
    ) -> Result<bool, Invalid> {
        self.load(state);
        self.rules.settle(network, &mut self.state, zone, true, heeds)
    }

    /// The evaluator wants cells that it may write, even where nothing will be written.
    fn load(&mut self, state: &[i32]) {
        self.rules.memory.steps = 0;
        self.state.clear();
        self.state.extend_from_slice(state);
    }
}

pub(super) fn check_initial_state(network: &Network) -> Result<(), Mistake> {
    let (mut stepper, state) = (Stepper::<i64>::new(network, 1), network.initial_state());
    let mut exists = |heeds: &dyn Fn(ProcessId) -> bool| {
        stepper.delay_heeding(network, &state, &mut Zone::zero(network.clocks.len()), heeds).map_err(|invalid| *invalid)
    };
    if exists(&|_| true)? {
        return Ok(());
    }
    for (id, process) in network.processes.iter().enumerate() {
        if !exists(&|other| other == id)? {
            let location = process.location(&state);
            let cause = format!("the invariant of `{}.{}` does not hold at the start", process.name, location.name);
            return Err(Mistake::new(location.region, cause));
        }
    }
    Ok(())
}
