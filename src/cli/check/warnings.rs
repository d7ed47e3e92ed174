//! What is legal in a scenario's model, and yet weakens the test.

use crate::tester::{Direction, Side, Specification};
use crate::verify::{self, Obstacle, Progress};

/// About a second's work.
const MOST_STATES: u64 = 100_000;

pub fn of(specification: &Specification) -> Vec<String> {
    unclear_sides(specification).chain(refused_inputs(specification)).collect()
}

fn unclear_sides(specification: &Specification) -> impl Iterator<Item = String> {
    let processes = specification.network.processes.iter().zip(specification.sides());
    processes.filter_map(|(process, side)| {
        let doubt = match side {
            Side::Both => "acts as both the device and its environment; split it in two",
            Side::Neither => "is tied to neither the device nor its environment alone",
            Side::Device | Side::Environment => return None,
        };
        Some(format!("`{}` {doubt}. A deadline that it misses cannot be held against the device", process.name))
    })
}

/// A broadcast is never refused, so only handshakes are searched for.
fn refused_inputs(specification: &Specification) -> Vec<String> {
    let network = &specification.network;
    let inputs = specification.actions.iter().filter(|action| action.direction == Direction::Input);
    let channels: Vec<_> =
        inputs.map(|action| action.channel).filter(|&channel| !network.channels[channel as usize].broadcast).collect();
    if channels.is_empty() {
        return Vec::new();
    }
    let mut watch = |progress: Progress| {
        (progress.explored > MOST_STATES).then(|| format!("the model has more than {MOST_STATES} states"))
    };
    let (refusals, obstacle) = verify::refusals(network, &channels, &mut watch);
    let refusals = refusals.into_iter().map(|(channel, state)| {
        let places = network.processes.iter().map(|it| format!("{}.{}", it.name, it.location(&state).name));
        format!(
            "the device's model refuses the input `{}` in {}. It is never tested there; add an edge that takes it",
            network.channels[channel as usize].name,
            places.collect::<Vec<_>>().join(", ")
        )
    });
    let cut_short = obstacle.map(|obstacle| match obstacle {
        Obstacle::BrokenModel(invalid, _) => format!("a run can break the model: {}", network.source.locate(*invalid)),
        Obstacle::BrokenQuery(cause) | Obstacle::Limit(cause) => {
            format!("the search for refused inputs was cut short: {cause}")
        }
    });
    refusals.chain(cut_short).collect()
}
