//! Finds the states in which a channel's sender is ready and its receiver is not.

use super::explorer::{Explorer, survey};
use super::{Obstacle, Watch};
use crate::automata::{ChannelId, Filter, Invalid, Network, Zone};

struct OnChannel {
    channel: ChannelId,
    sender_alone: bool,
}

impl Filter for OnChannel {
    fn wants_channel(&self, channel: ChannelId) -> bool {
        channel == self.channel
    }

    fn moves_alone(&self, channel: ChannelId, sends: bool) -> bool {
        self.sender_alone && sends && channel == self.channel
    }

    fn delays(&self) -> bool {
        false
    }
}

/// For each of the channels that can be refused, one state in which it is. An obstacle leaves the list incomplete.
pub fn refusals(
    network: &Network,
    channels: &[ChannelId],
    watch: Watch,
) -> (Vec<(ChannelId, Vec<i32>)>, Option<Obstacle>) {
    let mut found: Vec<(ChannelId, Vec<i32>)> = Vec::new();
    let surveyed = survey(network, watch, |explorer| {
        for &channel in channels {
            if found.iter().all(|known| known.0 != channel) && is_refused(network, explorer, channel)? {
                found.push((channel, explorer.state.clone()));
            }
        }
        Ok(())
    });
    (found, surveyed.err())
}

fn is_refused(network: &Network, explorer: &mut Explorer, channel: ChannelId) -> Result<bool, Invalid> {
    let Explorer { stepper, state, zone, .. } = explorer;
    let mut enabled = |sender_alone: bool| {
        let mut parts = Vec::new();
        stepper.successors(network, (state, zone), &OnChannel { channel, sender_alone }, |step| {
            let mut part = zone.clone();
            if step.channel == Some(channel) && part.constrain_all(&step.enabling()) {
                parts.push(part);
            }
        })?;
        Ok::<_, Invalid>(parts)
    };
    // A model with no sender leaves the environment free to send at any time, except in a committed state.
    let is_open = network.channels[channel as usize].lone_side == Some(false);
    if is_open && network.is_committed(state) {
        return Ok(false);
    }
    let offered = if is_open { vec![zone.clone()] } else { enabled(true)? };
    Ok(!Zone::without(offered, &enabled(false)?).is_empty())
}
