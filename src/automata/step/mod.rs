//! The symbolic semantics of a network: the one successor function, for testing and for verifying.
//!
//! A call has three phases. It finds the [`offers`] of each process, combines them into [`moves`], and fires each move.

mod moves;
mod offers;
mod property;
mod rules;
mod shortlist;

use self::moves::Moves;
use self::offers::Offers;
use self::rules::Rules;
use super::budget::{Budget, steps_for};
use super::eval::{Invalid, invalid};
use super::network::{ChannelId, EdgeId, Network, ProcessId};
use super::zone::{Bound, Constraint, Zone};
use crate::input::{Mistake, Region};

/// The integers and clock bounds in all of one state's successors, since a caller may keep them all.
const MAX_SUCCESSOR_CELLS: usize = 1 << 27;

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

/// Every transition.
pub struct Everything {
    pub delays: bool,
}

impl Filter for Everything {
    fn delays(&self) -> bool {
        self.delays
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
    /// Each clock that is set and its new value, in order.
    pub resets: &'a [(usize, i64)],
    invariant: &'a [Constraint<B>],
}

impl<B: Bound> Step<'_, B> {
    /// What the clocks must meet before the transition: its guard, and what the next state's invariant asks of them.
    pub fn enabling(&self) -> Vec<Constraint<B>> {
        let before = |clock: usize| {
            self.resets.iter().rev().find(|reset| reset.0 == clock).map_or((clock, 0), |&(_, value)| (0, value))
        };
        let asked = self.invariant.iter().map(|constraint| {
            let ((left, added), (right, taken)) = (before(constraint.left), before(constraint.right));
            Constraint { left, right, bound: constraint.bound.plus(B::at_most(taken - added)) }
        });
        self.guard.iter().copied().chain(asked).collect()
    }

    /// That of the channel counts first, and then the highest of the processes'.
    fn priority(&self, network: &Network) -> Priority {
        priority(network, self.channel, self.edges.iter().map(|&edge| network.edges[edge].process))
    }
}

type Priority = (Option<u32>, Option<u32>);

fn priority(network: &Network, channel: Option<ChannelId>, processes: impl Iterator<Item = ProcessId>) -> Priority {
    let of_channel = channel.and_then(|channel| network.channels[channel as usize].priority);
    (of_channel.or(network.default_priority), processes.map(|process| network.processes[process].priority).max())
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
    /// The integers and clock bounds of a symbolic state, and the steps that it takes to make one.
    state_cells: usize,
    state_steps: u64,
}

impl<B: Bound> Stepper<B> {
    /// One unit of the model's time is `scale` units of a zone's.
    pub fn new(network: &Network, scale: i64) -> Self {
        let state_cells = network.program.state.len() + network.clocks.len().pow(2);
        let invariants = network.processes.iter().filter_map(|it| it.locations.iter().map(|it| it.steps).max());
        Self {
            rules: Rules::new(network, scale),
            offers: Offers::default(),
            moves: Moves::default(),
            edges: Vec::new(),
            state: Vec::new(),
            zone: Zone::zero(1),
            state_cells,
            state_steps: steps_for(state_cells) + invariants.sum::<u64>(),
        }
    }

    pub fn budget(&mut self) -> &mut Budget {
        &mut self.rules.memory.budget
    }

    /// Visits every successor of a symbolic state that `filter` wants.
    pub fn successors(
        &mut self,
        network: &Network,
        (state, zone): (&[i32], &Zone<B>),
        filter: &impl Filter,
        mut visit: impl FnMut(Step<'_, B>),
    ) -> Result<(), Invalid> {
        if network.default_priority.is_none() {
            return self.unranked_successors(network, (state, zone), filter, visit);
        }
        let mut rivals: Vec<(Priority, Vec<Constraint<B>>)> = Vec::new();
        self.unranked_successors(network, (state, zone), &Everything { delays: false }, |step| {
            rivals.push((step.priority(network), step.enabling()))
        })?;
        self.find_moves(network, (state, zone), filter)?;
        for index in 0..self.moves.len() {
            let own = priority(
                network,
                self.moves.channel(index),
                self.moves.members(index).iter().map(|&offer| self.offers.all[offer].process),
            );
            let mut enabled = zone.clone();
            let mut pieces: Vec<Zone<B>> =
                enabled.constrain_all(self.moves.guard(index)).then_some(enabled).into_iter().collect();
            let (budget, region) = (&mut self.rules.memory.budget, self.moves.region(network, &self.offers, index));
            budget.spend(steps_for(rivals.len()), region)?;
            for (_, rival) in rivals.iter().filter(|(priority, _)| *priority > own) {
                budget.spend(pieces.len() as u64 * steps_for(zone.bounds().len()), region)?;
                std::mem::take(&mut pieces).iter().for_each(|piece| piece.subtract(rival, &mut pieces));
            }
            for piece in pieces {
                let guard: Vec<Constraint<B>> = piece.constraints().collect();
                self.zone = piece;
                if self.fire(network, index, state, filter.delays())? {
                    visit(Step { guard: &guard, ..self.step(index) });
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn unranked_successors(
        &mut self,
        network: &Network,
        (state, zone): (&[i32], &Zone<B>),
        filter: &impl Filter,
        mut visit: impl FnMut(Step<'_, B>),
    ) -> Result<(), Invalid> {
        self.find_moves(network, (state, zone), filter)?;
        for index in 0..self.moves.len() {
            self.zone.clone_from(zone);
            if self.zone.constrain_all(self.moves.guard(index)) && self.fire(network, index, state, filter.delays())? {
                visit(self.step(index));
            }
        }
        Ok(())
    }

    fn find_moves(
        &mut self,
        network: &Network,
        (state, zone): (&[i32], &Zone<B>),
        filter: &impl Filter,
    ) -> Result<(), Invalid> {
        self.load(state);
        self.offers.collect(network, &mut self.rules, (&mut self.state, zone), filter)?;
        self.moves.combine(network, &self.offers, filter, &mut self.rules.memory.budget)?;
        let count = self.moves.len();
        let region =
            count.checked_sub(1).map_or(Region::default(), |last| self.moves.region(network, &self.offers, last));
        if count.saturating_mul(self.state_cells) > MAX_SUCCESSOR_CELLS {
            let cause = format!(
                "one state's {count} successors hold more than the limit of {MAX_SUCCESSOR_CELLS} integers and clock bounds"
            );
            return Err(invalid(region, cause));
        }
        self.rules.memory.budget.spend((1 + count as u64) * self.state_steps, region)
    }

    /// The move that has just been fired.
    #[inline]
    fn step(&mut self, index: usize) -> Step<'_, B> {
        let (channel, guard, resets, invariant) =
            (self.moves.channel(index), self.moves.guard(index), &self.rules.resets, &self.rules.invariant);
        Step { edges: &self.edges, channel, state: &self.state, zone: &mut self.zone, guard, resets, invariant }
    }

    /// Runs a move's updates on the buffers. Tells whether the state that it leads to exists.
    fn fire(&mut self, network: &Network, index: usize, state: &[i32], delays: bool) -> Result<bool, Invalid> {
        self.state.copy_from_slice(state);
        self.edges.clear();
        self.rules.resets.clear();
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

    /// Whether time could pass in the state that was last delayed.
    pub fn lets_time_pass(&self) -> bool {
        self.rules.waits
    }

    /// Keeps the points that meet a state's invariant. Tells whether there are any.
    pub fn confine(&mut self, network: &Network, state: &[i32], zone: &mut Zone<B>) -> Result<bool, Invalid> {
        self.load(state);
        self.rules.settle(network, &mut self.state, zone, false, |_| true)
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
        self.rules.memory.budget.spend(self.state_steps, Region::default())?;
        self.rules.settle(network, &mut self.state, zone, true, heeds)
    }

    /// The evaluator wants cells that it may write, even where nothing will be written.
    fn load(&mut self, state: &[i32]) {
        self.rules.memory.budget.begin_state();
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
