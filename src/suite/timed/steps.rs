//! From a timed walk to the steps of a test.

use super::timing::Schedule;
use super::walk::{Turn, Walk};
use super::{Kind, Subject};
use crate::suite::file::values;
use crate::suite::{Step, unplaced};
use crate::tester::Direction;
use crate::units::Span;

/// An output is awaited this much longer than the walk needs, so that the model has judged a late one by then.
const GRACE: Span = Span::from_secs(1);

/// How much longer an output is awaited if the model sets it no deadline.
const PATIENCE: Span = Span::from_secs(30);

/// The railway takes its own time, whatever the model allows: about a run from one station to the next.
const RAILWAY_PATIENCE: Span = Span::from_secs(120);

/// The longest that a test watches the device after its last stage.
const LONGEST_WATCH: Span = Span::from_secs(10);

/// `covers` has, for each stage, the aims that it is the first to meet.
pub fn of(subject: &Subject, walk: &Walk, schedule: &Schedule, covers: Vec<Vec<String>>) -> Vec<Step> {
    let specification = &subject.specification;
    let (mut steps, mut unseen, mut quiet, mut follows_oracle) = (Vec::<Step>::new(), Vec::new(), Span::ZERO, false);
    for ((stage, timed), covers) in walk.stages.iter().zip(&schedule.stages).zip(covers) {
        let kind = subject.kind_of(stage.action);
        follows_oracle |= kind.is_oracle();
        unseen.extend(covers);
        let Some(id) = stage.action.filter(|_| kind != Kind::OracleMeasurement) else {
            quiet = timed.at;
            continue;
        };
        let (action, name) = (&specification.actions[id], Some(unplaced(specification.name(id).to_owned())));
        let known = action.cells.iter().zip(&timed.values).filter_map(|(&cell, value)| Some((cell, (*value)?)));
        let values = values(known.map(|(cell, value)| (&specification.network.program.state[cell].name, value)));
        let step = Step { covers: std::mem::take(&mut unseen), ..Step::default() };
        quiet = Span::ZERO;
        steps.push(match action.direction {
            Direction::Input => Step {
                after: Some(timed.at),
                send: name,
                values,
                within: follows_oracle.then_some(RAILWAY_PATIENCE),
                ..step
            },
            Direction::Output if follows_oracle => {
                Step { expect: name, within: Some((timed.at + RAILWAY_PATIENCE).min(Span::LONGEST)), ..step }
            }
            Direction::Output => {
                let within = timed.at + if timed.is_bounded { GRACE } else { PATIENCE };
                Step { expect: name, values, within: Some(within.min(Span::LONGEST)), ..step }
            }
        });
    }
    // The model goes on judging the device until its deadline, or else until a timer that should not run would show.
    if walk.end.turn != Turn::Restarted {
        let after = schedule.deadline.unwrap_or(quiet + specification.longest_time()).min(quiet + LONGEST_WATCH);
        let after = after.max(quiet) + subject.margin;
        steps.push(Step { after: Some(after), covers: unseen, ..Step::default() });
    }
    steps
}
