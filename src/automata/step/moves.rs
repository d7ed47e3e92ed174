//! Offers that move together: alone, as a handshake, or as a broadcast.

use std::ops::Range;

use super::Filter;
use super::offers::{MAX_PARTS, Offers, too_many_ways};
use crate::automata::budget::{Budget, steps_for};
use crate::automata::eval::Invalid;
use crate::automata::network::{ChannelId, Network};
use crate::automata::zone::{Bound, Constraint};
use crate::input::Region;

/// There are too many moves to hold.
struct Full;

struct Move {
    channel: Option<ChannelId>,
    members: Range<usize>,
    guard: Range<usize>,
}

/// A broadcast being put together.
#[derive(Clone)]
struct Partial<B> {
    members: Vec<usize>,
    /// What keeps the passed-by processes' guards false.
    excluded: Vec<Constraint<B>>,
}

pub struct Moves<B> {
    all: Vec<Move>,
    members: Vec<usize>,
    constraints: Vec<Constraint<B>>,
    /// The offers to receive the channel at hand.
    listeners: Vec<usize>,
}

impl<B> Default for Moves<B> {
    fn default() -> Self {
        Self { all: Vec::new(), members: Vec::new(), constraints: Vec::new(), listeners: Vec::new() }
    }
}

impl<B: Bound> Moves<B> {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn channel(&self, index: usize) -> Option<ChannelId> {
        self.all[index].channel
    }

    pub fn members(&self, index: usize) -> &[usize] {
        &self.members[self.all[index].members.clone()]
    }

    pub fn guard(&self, index: usize) -> &[Constraint<B>] {
        &self.constraints[self.all[index].guard.clone()]
    }

    /// Where a move's first edge stands in the model.
    #[inline]
    pub fn region(&self, network: &Network, offers: &Offers<B>, index: usize) -> Region {
        self.members(index).first().map_or(Region::default(), |&offer| network.edges[offers.all[offer].edge].region)
    }

    pub fn combine(
        &mut self,
        network: &Network,
        offers: &Offers<B>,
        filter: &impl Filter,
        budget: &mut Budget,
    ) -> Result<(), Invalid> {
        self.all.clear();
        self.members.clear();
        self.constraints.clear();
        let mut listeners = std::mem::take(&mut self.listeners);
        listeners.clear();
        listeners.extend(
            (0..offers.all.len()).filter(|&index| offers.all[index].channel.is_some() && !offers.all[index].sends),
        );
        listeners.sort_unstable_by_key(|&index| (offers.all[index].channel, index));
        for (index, offer) in offers.all.iter().enumerate() {
            let edge = &network.edges[offer.edge];
            let Some(channel) = offer.channel else {
                self.add(offers, None, [index], &[]).map_err(|Full| too_many_ways(edge))?;
                continue;
            };
            let alone = network.channels[channel as usize].lone_side == Some(offer.sends)
                || filter.moves_alone(channel, offer.sends);
            if !offer.sends && !alone {
                continue;
            }
            let first = listeners.partition_point(|&other| offers.all[other].channel < offer.channel);
            let count = listeners[first..].partition_point(|&other| offers.all[other].channel == offer.channel);
            let listeners = &listeners[first..first + count];
            if offer.sends && !alone {
                budget.spend(steps_for(8 * count), edge.region)?;
            }
            match (network.channels[channel as usize].broadcast, offer.sends) {
                (true, true) if !alone => self.broadcast(offers, channel, Some(index), listeners),
                (true, false) if listeners[0] == index => self.broadcast(offers, channel, None, listeners),
                (true, false) => Ok(()),
                _ if alone => self.add(offers, Some(channel), [index], &[]),
                _ => {
                    let mut partners = listeners.iter().filter(|&&other| offers.all[other].process != offer.process);
                    partners.try_for_each(|&partner| self.add(offers, Some(channel), [index, partner], &[]))
                }
            }
            .map_err(|Full| too_many_ways(edge))?;
        }
        self.listeners = listeners;
        Ok(())
    }

    /// Every process that can hear a broadcast does, by one of its edges.
    fn broadcast(
        &mut self,
        offers: &Offers<B>,
        channel: ChannelId,
        sender: Option<usize>,
        listeners: &[usize],
    ) -> Result<(), Full> {
        let process = |offer: usize| offers.all[offer].process;
        let groups = listeners.chunk_by(|&a, &b| process(a) == process(b));
        let groups = groups.filter(|group| sender.map(process) != Some(process(group[0])));
        if groups.clone().all(|group| group.len() == 1 && offers.guard(group[0]).is_empty()) {
            return self.add(offers, Some(channel), sender.into_iter().chain(groups.map(|group| group[0])), &[]);
        }
        let mut partials = vec![Partial { members: sender.into_iter().collect(), excluded: Vec::new() }];
        for group in groups {
            let mut extended = Partials::new();
            partials.iter().try_for_each(|partial| partial.extend(offers, group, &mut extended))?;
            partials = extended.all;
        }
        partials.into_iter().try_for_each(|partial| self.add(offers, Some(channel), partial.members, &partial.excluded))
    }

    #[inline]
    fn add(
        &mut self,
        offers: &Offers<B>,
        channel: Option<ChannelId>,
        members: impl IntoIterator<Item = usize>,
        excluded: &[Constraint<B>],
    ) -> Result<(), Full> {
        let (first_member, first_constraint) = (self.members.len(), self.constraints.len());
        self.members.extend(members);
        let members = &self.members[first_member..];
        if offers.any_committed && !members.iter().any(|&member| offers.all[member].committed) {
            self.members.truncate(first_member);
            return Ok(());
        }
        members.iter().for_each(|&member| self.constraints.extend_from_slice(offers.guard(member)));
        self.constraints.extend_from_slice(excluded);
        self.all.push(Move {
            channel,
            members: first_member..self.members.len(),
            guard: first_constraint..self.constraints.len(),
        });
        if self.members.len() + self.constraints.len() > MAX_PARTS { Err(Full) } else { Ok(()) }
    }
}

impl<B: Bound> Partial<B> {
    /// Adds the ways in which one more process, with these offers, joins in or is passed by.
    fn extend(&self, offers: &Offers<B>, group: &[usize], ways: &mut Partials<B>) -> Result<(), Full> {
        for &offer in group {
            ways.push(Self { members: [&self.members[..], &[offer]].concat(), excluded: self.excluded.clone() })?;
        }
        let mut passed_by = vec![self.clone()];
        for guard in group.iter().map(|&offer| offers.guard(offer)) {
            let mut cases = Partials::new();
            for Self { members, excluded } in &passed_by {
                // A guard is false by its first false constraint, which keeps the cases apart.
                for (false_one, constraint) in guard.iter().enumerate() {
                    let excluded = [excluded, &guard[..false_one], &[constraint.complement()]].concat();
                    cases.push(Self { members: members.clone(), excluded })?;
                }
            }
            passed_by = cases.all;
        }
        passed_by.into_iter().try_for_each(|partial| ways.push(partial))
    }
}

struct Partials<B> {
    all: Vec<Partial<B>>,
    parts: usize,
}

impl<B> Partials<B> {
    fn new() -> Self {
        Self { all: Vec::new(), parts: 0 }
    }

    fn push(&mut self, partial: Partial<B>) -> Result<(), Full> {
        self.parts += partial.members.len() + partial.excluded.len();
        self.all.push(partial);
        if self.parts > MAX_PARTS { Err(Full) } else { Ok(()) }
    }
}
