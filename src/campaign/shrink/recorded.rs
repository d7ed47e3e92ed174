//! A run's inputs and live faults, as the steps of a test.

use super::Steps;
use crate::bench::{Entry, Fault, Mark};
use crate::input::{InputError, Record, Spanned};
use crate::record::RunFolder;
use crate::suite::Step;
use crate::tester::{Direction, Event, Specification};
use crate::units::{Span, Time};

/// Of one pass, which is over 13 hours of a built-in scenario. Each try copies them several times.
const MAX_STEPS: usize = 100_000;

/// A fault is asked for this long before the tick at which it began.
const LEAD: Span = Span::from_millis(1);

/// Of the run, or of its last test if it ran a suite. A *pass* lasts from one start to the next.
#[derive(Default)]
pub struct Recorded {
    /// Those of a long run's earlier passes are forgotten.
    steps: Vec<(Time, Step)>,
    /// With those that are forgotten.
    pub count: usize,
    in_last_pass: usize,
    /// The start from which `steps` count.
    first_start: Option<Time>,
    /// That of the run or the test, which may be earlier.
    began: Time,
    last_start: Time,
    end: Time,
}

impl Recorded {
    pub fn read(folder: &RunFolder, specification: &Specification) -> Result<Self, InputError> {
        let (mut recorded, mut unread) = (Self::default(), None);
        folder.recording().entries(specification, |entry| {
            recorded.end = recorded.end.max(entry.time());
            match entry {
                Entry::Mark { mark: Mark::Start(_), time } => recorded.start(*time),
                Entry::Mark { mark: Mark::Test(_), .. } => {
                    recorded.forget();
                    (recorded.count, recorded.began) = (0, recorded.last_start);
                }
                Entry::Mark { mark: Mark::Fault { text, is_live: true }, time } => match Fault::record_of(text) {
                    Ok(record) => recorded.add(*time - LEAD, Step { fault: Some(record), ..Step::default() }),
                    Err(error) => unread = Some(error),
                },
                Entry::Action { time, event } if specification.actions[event.action].direction == Direction::Input => {
                    recorded.add(*time, sending(specification, event));
                }
                _ => {}
            }
        })?;
        if recorded.in_last_pass > MAX_STEPS {
            let cause =
                format!("this run has more than the limit of {MAX_STEPS} inputs and faults since its last start");
            let error = InputError::new(folder.path().to_string_lossy(), cause);
            return Err(error.hint("look for a seed that fails sooner, with `railbench campaign`"));
        }
        recorded.steps.sort_by_key(|(time, _)| *time);
        unread.map_or(Ok(recorded), Err)
    }

    fn start(&mut self, time: Time) {
        (self.last_start, self.in_last_pass) = (time, 0);
        if self.first_start.is_none() {
            (self.first_start, self.began) = (Some(time), time);
        } else if self.steps.len() >= MAX_STEPS {
            self.forget();
        }
    }

    fn forget(&mut self) {
        (self.steps, self.first_start) = (Vec::new(), Some(self.last_start));
    }

    fn add(&mut self, time: Time, step: Step) {
        (self.count, self.in_last_pass) = (self.count + 1, self.in_last_pass + 1);
        self.steps.extend((self.in_last_pass <= MAX_STEPS).then_some((time, step)));
    }

    fn since_first_start(&self, time: Time) -> Span {
        (time - self.first_start.unwrap_or_default()).max(Span::ZERO)
    }

    /// In full, since a scenario's own fault comes at its time whatever the steps.
    pub fn lasted(&self) -> Span {
        (self.end - self.began).max(Span::ZERO)
    }

    pub fn all(&self) -> Steps {
        self.steps.iter().map(|(time, step)| (self.since_first_start(*time), step.clone())).collect()
    }

    pub fn last_pass(&self) -> Steps {
        let start = self.since_first_start(self.last_start);
        self.all().into_iter().filter(|(at, _)| *at >= start).map(|(at, step)| (at - start, step)).collect()
    }
}

fn sending(specification: &Specification, event: &Event) -> Step {
    let names =
        specification.actions[event.action].cells.iter().map(|&cell| &specification.network.program.state[cell].name);
    let values =
        names.zip(&event.values).fold(Record::default(), |all, (name, &value)| all.with_number(name, value.into()));
    let send = Some(Spanned::new(0..0, specification.name(event.action).to_owned()));
    Step { send, values: (!event.values.is_empty()).then_some(values), ..Step::default() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_keeps_its_last_passes_and_counts_all() {
        let (mut recorded, at) = (Recorded::default(), |seconds| Time::ZERO + Span::from_secs(seconds));
        for (start, steps) in [(0, MAX_STEPS + 5), (100, 2), (130, 1)] {
            recorded.start(at(start));
            (0..steps).for_each(|_| recorded.add(at(start + 1), Step::default()));
            assert!(recorded.steps.len() <= MAX_STEPS);
        }
        let seconds = |steps: Steps| steps.iter().map(|(at, _)| at.secs()).collect::<Vec<_>>();
        assert_eq!((seconds(recorded.all()), seconds(recorded.last_pass())), (vec![1.0, 1.0, 31.0], vec![1.0]));
        recorded.end = at(140);
        assert_eq!((recorded.count, recorded.lasted().secs()), (MAX_STEPS + 8, 140.0));
    }
}
