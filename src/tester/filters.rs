//! The kinds of transition that the tester asks the successor function for.

use super::{ActionId, Direction, Specification};
use crate::automata::{ChannelId, EdgeId, Filter};

/// An edge with more choices than this is tried with a few of them, where any will do.
pub const WIDE: u64 = 256;

/// The steps that the bench cannot see.
pub struct Internal<'a>(pub &'a Specification);

impl Filter for Internal<'_> {
    fn wants_edge(&self, edge: EdgeId) -> bool {
        self.0.may_be_internal[edge]
    }

    fn wants_channel(&self, channel: ChannelId) -> bool {
        self.0.action_of(channel).is_none()
    }
}

/// The transitions of one action.
pub struct OneAction<'a> {
    pub specification: &'a Specification,
    pub action: ActionId,
    /// The values seen, or none if any will do.
    pub values: &'a [i32],
    /// Asks what the device could do whatever its environment says.
    pub device_alone: bool,
    pub delays: bool,
}

impl OneAction<'_> {
    pub fn matches(&self, state: &[i32]) -> bool {
        self.specification.actions[self.action]
            .cells
            .iter()
            .zip(self.values)
            .all(|(&cell, &value)| state[cell] == value)
    }
}

impl Filter for OneAction<'_> {
    fn wants_edge(&self, edge: EdgeId) -> bool {
        let channel = self.specification.actions[self.action].channel;
        self.specification.network.edges[edge].sync.as_ref().is_some_and(|sync| sync.channels.contains(&channel))
    }

    fn wants_channel(&self, channel: ChannelId) -> bool {
        channel == self.specification.actions[self.action].channel
    }

    fn pinned(&self, edge: EdgeId, select: usize) -> Option<i64> {
        self.specification.pinned(edge, select, self.action, self.values)
    }

    fn moves_alone(&self, channel: ChannelId, sends: bool) -> bool {
        // A broadcast needs no listener, and the device's own listeners must still hear it.
        let needs_partner = !self.specification.network.channels[channel as usize].broadcast;
        self.device_alone
            && needs_partner
            && sends == (self.specification.actions[self.action].direction == Direction::Output)
    }

    fn delays(&self) -> bool {
        self.delays
    }
}

/// The inputs, at the moment they are taken.
pub struct Inputs<'a> {
    pub specification: &'a Specification,
    /// With a seed, each wide select is tried with one value drawn from it.
    pub sample: Option<u64>,
    /// The one action that is wanted, whatever its weight, and its values.
    pub only: Option<(ActionId, &'a [i32])>,
}

impl Inputs<'_> {
    pub fn is_wide(specification: &Specification, edge: EdgeId) -> bool {
        let (may_be_input, edge) = (specification.may_be_input[edge], &specification.network.edges[edge]);
        may_be_input && edge.sync.as_ref().is_some_and(|sync| sync.sends) && edge.choices() > WIDE
    }
}

impl Filter for Inputs<'_> {
    fn wants_edge(&self, edge: EdgeId) -> bool {
        self.specification.may_be_input[edge]
    }

    fn wants_channel(&self, channel: ChannelId) -> bool {
        self.specification.action_of(channel).is_some_and(|action| match self.only {
            Some((only, _)) => action == only,
            None => self.specification.actions[action].may_be_chosen(),
        })
    }

    fn pinned(&self, edge: EdgeId, select: usize) -> Option<i64> {
        use rand::{RngExt, SeedableRng};
        if let Some((action, values)) = self.only {
            return self.specification.pinned(edge, select, action, values);
        }
        let seed = self.sample.filter(|_| Self::is_wide(self.specification, edge))?;
        let range = self.specification.network.edges[edge].selects[select].range;
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed ^ (edge as u64) << 32 ^ select as u64);
        // Faults gather at the ends of a range.
        Some(i64::from(match random.random_range(0..16) {
            0 => range.lowest,
            1 => range.highest,
            _ => random.random_range(range.values()),
        }))
    }

    fn delays(&self) -> bool {
        false
    }
}
