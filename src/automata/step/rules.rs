//! The meaning of single labels: guards, updates, invariants and urgency.

use super::offers::each_selection;
use crate::automata::budget::steps_for;
use crate::automata::eval::{Evaluator, Invalid, Memory, invalid};
use crate::automata::network::{ChannelId, ClockConstraint, Condition, Edge, Network, ProcessId, Urgency};
use crate::automata::zone::{Bound, Constraint, Zone};
use crate::input::Region;

pub struct Rules<B> {
    pub memory: Memory,
    scale: i64,
    /// Of the state last settled, and whether time could pass there.
    pub invariant: Vec<Constraint<B>>,
    pub waits: bool,
    /// The clock assignments since the caller last cleared them.
    pub resets: Vec<(usize, i64)>,
    /// The urgent channels on offer: channel, whether it is sent, and by whom.
    urgent: Vec<(ChannelId, bool, ProcessId)>,
}

impl<B: Bound> Rules<B> {
    pub fn new(network: &Network, scale: i64) -> Self {
        let mut memory = Memory::default();
        memory.fit(&network.program);
        Self { memory, scale, invariant: Vec::new(), waits: false, resets: Vec::new(), urgent: Vec::new() }
    }

    /// Tells whether the conditions on data hold, and adds those on clocks to `constraints`.
    #[inline]
    pub fn conditions(
        &mut self,
        network: &Network,
        conditions: &[Condition],
        state: &mut [i32],
        constraints: &mut Vec<Constraint<B>>,
    ) -> Result<bool, Invalid> {
        let mut evaluator = Evaluator::new(&network.program, state, &mut self.memory);
        for condition in conditions {
            match condition {
                Condition::Data(expr) if evaluator.holds(expr)? => {}
                Condition::Data(_) => return Ok(false),
                Condition::Clock { only_if: Some(test), .. } if !evaluator.holds(test)? => {}
                Condition::Clock { constraint, .. } => {
                    constraints.push(evaluated(&mut evaluator, constraint, self.scale)?)
                }
            }
        }
        Ok(true)
    }

    pub fn evaluator<'a>(&'a mut self, network: &'a Network, state: &'a mut [i32]) -> Evaluator<'a> {
        Evaluator::new(&network.program, state, &mut self.memory)
    }

    pub fn constraint(
        &mut self,
        network: &Network,
        constraint: &ClockConstraint,
        state: &mut [i32],
    ) -> Result<Constraint<B>, Invalid> {
        evaluated(&mut Evaluator::new(&network.program, state, &mut self.memory), constraint, self.scale)
    }

    pub fn channel(&mut self, network: &Network, edge: &Edge, state: &mut [i32]) -> Result<Option<ChannelId>, Invalid> {
        let mut evaluator = Evaluator::new(&network.program, state, &mut self.memory);
        edge.sync.as_ref().map(|sync| evaluator.address(&sync.channel)).transpose()
    }

    #[inline]
    pub fn select(&mut self, edge: &Edge, selected: &[i32]) {
        for (select, &value) in edge.selects.iter().zip(selected) {
            self.memory.scratch[select.cell as usize] = value;
        }
    }

    pub fn update(
        &mut self,
        network: &Network,
        edge: &Edge,
        selected: &[i32],
        state: &mut [i32],
        zone: &mut Zone<B>,
    ) -> Result<(), Invalid> {
        self.select(edge, selected);
        self.memory.budget.spend(edge.steps, edge.region)?;
        self.memory.resets.clear();
        let mut evaluator = Evaluator::new(&network.program, state, &mut self.memory);
        for update in &edge.updates {
            evaluator.value(update)?;
        }
        for &(clock, value) in &self.memory.resets {
            let (clock, value) = (clock as usize, scaled::<B>(value, self.scale, edge.region)?);
            zone.reset(clock, value);
            self.resets.push((clock, value));
        }
        Ok(())
    }

    /// Applies the invariants, after a delay if one is wanted and allowed. Tells whether the state exists.
    pub fn settle(
        &mut self,
        network: &Network,
        state: &mut [i32],
        zone: &mut Zone<B>,
        delays: bool,
        heeds: impl Fn(ProcessId) -> bool,
    ) -> Result<bool, Invalid> {
        let mut invariant = std::mem::take(&mut self.invariant);
        invariant.clear();
        let (mut frozen, mut may_be_urgent) = (!delays, false);
        for (_, process) in network.processes.iter().enumerate().filter(|&(id, _)| heeds(id)) {
            let location = process.location(state);
            frozen |= location.urgency != Urgency::Normal;
            may_be_urgent |= location.has_urgent_edge;
            if !location.invariant.is_empty()
                && !self.conditions(network, &location.invariant, state, &mut invariant)?
            {
                self.invariant = invariant;
                return Ok(false);
            }
        }
        // An invariant has no lower bounds, so what meets it after a delay has met it all along.
        self.waits = !(frozen || may_be_urgent && self.must_synchronise(network, state, &heeds)?);
        if self.waits {
            zone.delay();
        }
        let exists = invariant.is_empty() || zone.constrain_from_above(&invariant);
        self.invariant = invariant;
        Ok(exists)
    }

    /// Whether an urgent channel is ready, with a heeded process as its sender.
    fn must_synchronise(
        &mut self,
        network: &Network,
        state: &mut [i32],
        heeds: impl Fn(ProcessId) -> bool,
    ) -> Result<bool, Invalid> {
        self.urgent.clear();
        for process in &network.processes {
            let location = process.location(state);
            for edge in location.outgoing.iter().filter(|_| location.has_urgent_edge).map(|&id| &network.edges[id]) {
                let Some(sync) = edge.sync.as_ref().filter(|sync| sync.urgent) else { continue };
                each_selection(
                    self,
                    edge,
                    |_| None,
                    |rules| {
                        // These guards have no clocks, so the list stays empty and never allocates.
                        if rules.conditions(network, &edge.guard, state, &mut Vec::new())? {
                            let channel = rules.channel(network, edge, state)?;
                            let offer = channel.map(|channel| (channel, sync.sends, edge.process));
                            rules.urgent.extend(offer.filter(|offer| rules.urgent.last() != Some(offer)));
                        }
                        Ok(())
                    },
                )?;
            }
        }
        self.memory.budget.spend(steps_for(self.urgent.len().saturating_pow(2)), Region::default())?;
        Ok(self.urgent.iter().any(|&(channel, sends, sender)| {
            let heard = || self.urgent.iter().any(|&other| other.0 == channel && !other.1 && other.2 != sender);
            let channel = &network.channels[channel as usize];
            sends
                && heeds(sender)
                && channel.urgent
                && (channel.broadcast || channel.lone_side == Some(true) || heard())
        }))
    }
}

#[inline]
fn scaled<B: Bound>(value: i32, scale: i64, region: Region) -> Result<i64, Invalid> {
    match i64::from(value).checked_mul(scale) {
        Some(scaled) if scaled.abs() <= B::LARGEST => Ok(scaled),
        _ => Err(invalid(
            region,
            format!("the time {} is past the limit of {}", value.unsigned_abs(), B::LARGEST / scale),
        )),
    }
}

#[inline]
fn evaluated<B: Bound>(
    evaluator: &mut Evaluator,
    constraint: &ClockConstraint,
    scale: i64,
) -> Result<Constraint<B>, Invalid> {
    Ok(Constraint {
        left: evaluator.address(&constraint.left)? as usize,
        right: evaluator.address(&constraint.right)? as usize,
        bound: B::new(scaled::<B>(evaluator.value(&constraint.bound)?, scale, constraint.region)?, constraint.strict),
    })
}
