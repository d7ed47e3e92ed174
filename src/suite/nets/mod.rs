//! Suites from Petri nets. `docs/net-suites.md` describes the methods.

mod apco;
mod cases;
mod chains;
mod conditions;
mod design;
mod messages;
mod names;
mod plan;
mod routes;
mod runs;
mod sps;
#[cfg(test)]
mod tests;
mod xml;

pub use design::Design;
pub use plan::Plan;
pub use runs::of_runs;

use super::room::Room;
use super::{Step, Test, unplaced};
use crate::units::Span;

/// The occurrences of transitions in all cases together. A suite with more is past any review.
const MOST_OCCURRENCES: usize = 200_000;

/// The same for all sequences, which repeat some cases.
const MOST_SEQUENCE_STEPS: usize = 1_000_000;

const NOTHING_ENABLED: &str = "nothing is enabled in the initial marking, so there is no case";

fn too_many_cases(most: usize) -> String {
    format!(
        "there are too many paths: the limit of {most} cases was reached; raise --case-limit, or test the net in parts"
    )
}

fn too_long(most: usize, what: &str) -> String {
    format!("there are too many paths: the limit of {most} steps in all {what} was reached; test the net in parts")
}

/// A test needs a step, even if the device has no part in it.
fn test(name: String, steps: impl Iterator<Item = Step>, room: &mut Room) -> Result<Test, String> {
    room.take(&name)?;
    let mut steps: Vec<_> = steps.map(|step| room.take(&step).map(|()| unplaced(step))).collect::<Result<_, _>>()?;
    if steps.is_empty() {
        steps.push(unplaced(Step { after: Some(Span::ZERO), ..Step::default() }));
    }
    Ok(Test { name: unplaced(name), steps })
}
