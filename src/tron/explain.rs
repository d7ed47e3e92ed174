//! From a violation to a verdict in plain words, with times in the model's units.

use crate::automata::Range;
use crate::tester::{Allowed, Blame, Breach, Event, Specification, Violation};
use crate::units::{Interval, Time};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Failed(String),
    Inconclusive(String),
}

#[derive(Clone, Copy)]
pub struct Words<'a>(pub &'a Specification);

impl Words<'_> {
    pub fn verdict(self, violation: &Violation) -> Verdict {
        let places = self.places(violation);
        match (&violation.breach, violation.blame) {
            (Breach::Refused(event), Blame::Device) if violation.may_be_crossing => Verdict::Inconclusive(format!(
                "{} may have crossed an input on the way, and the model does not allow that input after it",
                self.event(event)
            )),
            (Breach::Refused(event), Blame::Device) => Verdict::Failed(format!(
                "{}: saw {} in {places}. Allowed: {}",
                fault(event, &violation.allowed),
                self.event(event),
                self.allowed(&violation.allowed)
            )),
            (Breach::Silence { deadline, .. }, Blame::Device) => Verdict::Failed(format!(
                "IUT failed to produce output in time: {places} had to be left by {}. Allowed: {}",
                self.time(*deadline),
                self.allowed(&violation.allowed)
            )),
            (Breach::Silence { deadline, .. }, Blame::Bench) => {
                Verdict::Inconclusive(format!("no input was sent by {}, as {places} demands", self.time(*deadline)))
            }
            (Breach::Silence { deadline, .. }, Blame::Model) => Verdict::Inconclusive(format!(
                "the model is stuck at {}: time cannot pass in {places}",
                self.time(*deadline)
            )),
            (Breach::Refused(event), Blame::Bench) => {
                Verdict::Inconclusive(format!("the model does not allow the input {} in {places}", self.event(event)))
            }
            (Breach::Refused(event), Blame::Model) => Verdict::Inconclusive(format!(
                "saw {}, which the model's IUT may give but its environment cannot take",
                self.event(event)
            )),
        }
    }

    pub fn time(self, time: Time) -> String {
        let units = format!("{:.2}", time.micros() as f64 / self.0.settings.time_unit.micros() as f64);
        units.trim_end_matches('0').trim_end_matches('.').to_owned()
    }

    pub fn event(self, event: &Event) -> String {
        format!("{} {}", self.0.describe(event.action, &event.values), self.interval(event.at))
    }

    fn interval(self, Interval { earliest, latest }: Interval) -> String {
        if earliest == latest {
            format!("at {}", self.time(earliest))
        } else if latest >= Time::NEVER {
            format!("from {} on", self.time(earliest))
        } else {
            format!("between {} and {}", self.time(earliest), self.time(latest))
        }
    }

    fn allowed(self, all: &[Allowed]) -> String {
        let span = |range: &Range| {
            if range.count() == 1 { range.lowest.to_string() } else { format!("{}..{}", range.lowest, range.highest) }
        };
        let describe = |allowed: &Allowed| {
            format!(
                "{} {}",
                self.0.describe(allowed.action, allowed.values.iter().map(span)),
                self.interval(allowed.window)
            )
        };
        if all.is_empty() { "no output".to_owned() } else { all.iter().map(describe).collect::<Vec<_>>().join(", or ") }
    }

    fn places(self, violation: &Violation) -> String {
        let name = |&(process, location): &(usize, usize)| {
            let process = &self.0.network.processes[process];
            format!("{}.{}", process.name, process.locations[location].name)
        };
        let names: Vec<String> = violation.places.iter().map(name).collect();
        if names.is_empty() { "its present state".to_owned() } else { names.join(" or ") }
    }
}

fn fault(event: &Event, allowed: &[Allowed]) -> &'static str {
    let is_same = |allowed: &&Allowed| {
        allowed.action == event.action
            && allowed.values.iter().zip(&event.values).all(|(range, &it)| range.contains(it))
    };
    match allowed.iter().find(is_same) {
        Some(same) if same.window.earliest > event.at.latest => "output too early",
        Some(same) if same.window.latest < event.at.earliest => "output too late",
        _ => "unacceptable output",
    }
}
