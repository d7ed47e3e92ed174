//! A failure in plain words: what was seen and when, what was allowed, and which requirement says so.

use std::fmt::Write;

use super::scenario::Route;
use super::statistics::FrameCounts;
use super::{Outcome, Scenario, TrainState, Verdict};
use crate::automata::Range;
use crate::oracle::Hazard;
use crate::tester::{Allowed, Blame, Breach, Event, Violation};
use crate::units::Time;
use crate::wire::Gloss;

#[derive(Clone)]
pub enum Charge {
    Violation(Box<Violation>),
    Hazard(Time, Hazard),
    /// A message from the device that is truncated or inconsistent.
    Malformed(Time, Box<Gloss>),
}

impl Charge {
    pub fn time(&self) -> Time {
        match self {
            Self::Hazard(time, _) | Self::Malformed(time, _) => *time,
            Self::Violation(violation) => match &violation.breach {
                Breach::Silence { deadline, .. } => *deadline,
                Breach::Refused(event) => event.at.latest,
            },
        }
    }
}

pub fn outcome(scenario: &Scenario, charge: &Charge, train: Option<&TrainState>, frames: &FrameCounts) -> Outcome {
    let violation = match charge {
        Charge::Hazard(time, hazard) => {
            return Outcome::new(Verdict::Fail, format!("a safety monitor tripped: at {time} {hazard}"));
        }
        Charge::Malformed(time, gloss) => {
            return Outcome::new(Verdict::Fail, format!("at {time} {}", gloss.complaint()));
        }
        Charge::Violation(violation) => violation,
    };
    let mut outcome = match violation.blame {
        Blame::Device if let (Breach::Refused(event), true) = (&violation.breach, violation.may_be_crossing) => {
            Outcome::inconclusive(format!(
                "{} may have crossed an input on the way, and the model does not allow that input after it",
                describe(scenario, event)
            ))
        }
        Blame::Device => outside_ranges(scenario, violation).unwrap_or_else(|| device_failure(scenario, violation)),
        Blame::Bench | Blame::Model => Outcome::inconclusive(not_the_device(scenario, violation)),
    };
    if let Some(TrainState { snapshot, limit, .. }) = train {
        let (front, speed) = (snapshot.motion.front, snapshot.motion.speed);
        let _ = write!(outcome.reason, ". The train was at {front}, doing {speed} under a limit of {limit}");
    }
    if frames.corrupt > 0 {
        let _ = write!(outcome.reason, ". {} corrupt frames were ignored in this run", frames.corrupt);
    }
    outcome
}

pub fn add_faults(outcome: &mut Outcome, in_effect: &[String]) {
    const MOST_NAMED: usize = 4;
    if !in_effect.is_empty() {
        let (earlier, latest) = in_effect.split_at(in_effect.len().saturating_sub(MOST_NAMED));
        let more = if earlier.is_empty() { String::new() } else { format!(" and {} more", earlier.len()) };
        let _ = write!(outcome.reason, ". The bench was injecting {}{more}", latest.join(", "));
    }
}

fn device_failure(scenario: &Scenario, violation: &Violation) -> Outcome {
    let places = places(scenario, violation);
    let (seen, allowed): (String, Vec<&Allowed>) = match &violation.breach {
        Breach::Silence { deadline, next } => {
            let allowed: Vec<&Allowed> = violation.allowed.iter().filter(|allowed| allowed.relevant).collect();
            let seen = match next.as_ref().filter(|event| allowed.iter().any(|allowed| allowed.action == event.action))
            {
                Some(event) => format!("saw {}, but {places} had to be left by {deadline}", describe(scenario, event)),
                None => format!("saw nothing that leaves {places} by its deadline, {deadline}"),
            };
            (seen, allowed)
        }
        Breach::Refused(event) => {
            let from_device = |action: usize| matches!(scenario.bindings[action].route, Route::Event(_));
            let is_alternative = |allowed: &&Allowed| {
                allowed.action == event.action || (from_device(event.action) && from_device(allowed.action))
            };
            let seen = format!("saw {}, which the model does not allow in {places}", describe(scenario, event));
            (seen, violation.allowed.iter().filter(is_alternative).collect())
        }
    };
    let allowed: Vec<String> =
        allowed.into_iter().map(|allowed| describe_allowed(scenario, allowed, &violation.breach)).collect();
    let allowed = match &violation.held_by[..] {
        _ if !allowed.is_empty() => allowed.join(", or "),
        [] => "no output at that moment".to_owned(),
        held_by => {
            let name = |cell: usize| &scenario.specification.network.program.state[cell].name;
            let values: Vec<String> = held_by
                .iter()
                .map(|&(cell, value)| format!("{} = {}", name(cell), describe_value(scenario, cell, value)))
                .collect();
            format!("a change, by then, from {}", values.join(", "))
        }
    };
    let breached = scenario
        .requirements
        .iter()
        .filter(|requirement| violation.comments.iter().any(|comment| requirement.is_named_in(comment)));
    let lead: String =
        breached.clone().map(|requirement| format!("{} ({}): ", requirement.id, requirement.text)).collect();
    let outcome = Outcome::new(Verdict::Fail, format!("{lead}{seen}. Allowed: {allowed}"));
    Outcome { requirements: breached.map(|requirement| requirement.id.clone()).collect(), ..outcome }
}

/// The oracle's values are the bench's own. If the model has no room for them, the device is not to blame.
fn outside_ranges(scenario: &Scenario, violation: &Violation) -> Option<Outcome> {
    let Breach::Refused(event) = &violation.breach else { return None };
    let specification = &scenario.specification;
    let cells =
        specification.actions[event.action].cells.iter().map(|&cell| &specification.network.program.state[cell]);
    let (cell, _) = cells.zip(&event.values).find(|(cell, value)| !cell.range.contains(**value))?;
    matches!(scenario.bindings[event.action].route, Route::Facts(..)).then(|| {
        Outcome::inconclusive(format!(
            "the oracle gave {}, but the model's `{}` holds only {}",
            describe(scenario, event),
            cell.name,
            cell.range
        ))
    })
}

fn not_the_device(scenario: &Scenario, violation: &Violation) -> String {
    let places = places(scenario, violation);
    match (&violation.breach, violation.blame) {
        (Breach::Silence { deadline, .. }, Blame::Bench) => {
            format!(
                "the bench sent no input by {deadline}, as {places} demands; its host may be overloaded, or the scenario may give no such input a weight"
            )
        }
        (Breach::Silence { deadline, .. }, _) => {
            format!("the model is stuck at {deadline}: time cannot pass in {places}")
        }
        (Breach::Refused(event), Blame::Bench) => {
            format!("the bench sent {}, which the model does not allow in {places}", describe(scenario, event))
        }
        (Breach::Refused(event), _) => format!(
            "saw {}, which the model's device may give but its environment cannot take",
            describe(scenario, event)
        ),
    }
}

fn places(scenario: &Scenario, violation: &Violation) -> String {
    let processes = &scenario.specification.network.processes;
    let name = |&(process, location): &(usize, usize)| {
        format!("{}.{}", processes[process].name, processes[process].locations[location].name)
    };
    let names: Vec<String> = violation.places.iter().map(name).collect();
    if names.is_empty() { "its present state".to_owned() } else { names.join(" or ") }
}

fn describe(scenario: &Scenario, event: &Event) -> String {
    let values = scenario.specification.actions[event.action].cells.iter().zip(&event.values);
    let values = values.map(|(&cell, &value)| describe_value(scenario, cell, value));
    format!("{} {}", scenario.specification.describe(event.action, values), event.at)
}

/// With its meaning, if it comes from the oracle and has one.
fn describe_value(scenario: &Scenario, cell: usize, value: i32) -> String {
    let meaning = scenario.fact_in(cell).and_then(|(fact, _)| fact.meaning(value));
    meaning.map_or_else(|| value.to_string(), |meaning| format!("{value}: {meaning}"))
}

fn describe_allowed(scenario: &Scenario, allowed: &Allowed, breach: &Breach) -> String {
    let span = |(&cell, range): (&usize, &Range)| match range.count() {
        1 => describe_value(scenario, cell, range.lowest),
        _ => format!("{}..{}", range.lowest, range.highest),
    };
    // The ranges are only the least and the greatest of each value.
    let seems_to_fit = |event: &Event| {
        (event.action, event.values.len()) == (allowed.action, allowed.values.len())
            && allowed.values.iter().zip(&event.values).all(|(range, &value)| range.contains(value))
            && allowed.values.iter().any(|range| range.count() > 1)
    };
    let caveat = if matches!(breach, Breach::Refused(event) if seems_to_fit(event)) {
        ", but not those values then"
    } else {
        ""
    };
    let values = scenario.specification.actions[allowed.action].cells.iter().zip(&allowed.values).map(span);
    format!("{} {}{caveat}", scenario.specification.describe(allowed.action, values), allowed.window)
}
