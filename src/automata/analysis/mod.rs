//! What can be known of a network without running it.

mod carried;
mod clock_bounds;
mod effects;
mod ranges;
mod verification;

pub use carried::Carried;
pub use clock_bounds::ClockBound;
pub use effects::Effects;
pub use verification::{Difference, Needs};

use self::ranges::Ranges;
use super::network::{Condition, Network};
use crate::input::Mistake;

/// Fills in the fields of a new network that depend on all of it.
pub fn annotate(network: &mut Network) -> Result<(), Mistake> {
    let ranges = Ranges::of(network);
    for edge in &mut network.edges {
        let Some(sync) = &mut edge.sync else { continue };
        sync.channels = ranges.addresses(&network.program, &sync.channel);
        sync.urgent =
            network.channels[sync.channels.start as usize..sync.channels.end as usize].iter().any(|c| c.urgent);
        network.processes[edge.process].locations[edge.source].has_urgent_edge |= sync.urgent;
        for condition in &edge.guard {
            if let (true, Condition::Clock { constraint, .. }) = (sync.urgent, condition) {
                return Err(Mistake::new(
                    constraint.region,
                    "an edge on an urgent channel cannot have a clock in its guard",
                ));
            }
        }
    }
    clock_bounds::annotate(network, &ranges)
}
