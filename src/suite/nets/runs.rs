//! A test for each maximal run of a SPENAT net's prefix.

use super::{MOST_OCCURRENCES, NOTHING_ENABLED, test, too_long, too_many_cases};
use crate::input::Mistake;
use crate::petri::{Firing, Prefix, Spenat, Stop};
use crate::suite::file::values;
use crate::suite::room::Room;
use crate::suite::{Step, Suite, unplaced};
use crate::units::Span;

/// How long past its time an output of a timer is waited for. It is the model that judges whether it is late.
const GRACE: Span = Span::from_secs(30);

/// A test's name lists only the last.
const MOST_TRANSITIONS_NAMED: usize = 6;

/// With, for each transition, whether it is in a test.
pub fn of_runs(spenat: &Spenat, prefix: &mut Prefix, most: usize) -> Result<(Suite, Vec<bool>), Stop> {
    if prefix.events() == 0 {
        return Err(Mistake::new(0..0, NOTHING_ENABLED).into());
    }
    let (mut tests, mut occurs, mut occurrences) = (Vec::new(), vec![false; spenat.rules.len()], 0);
    let mut room = Room::for_suite();
    prefix.runs(|run| {
        occurrences += run.iter().map(|firing| firing.sent.len().max(1)).sum::<usize>();
        if tests.len() == most {
            return Err(too_many_cases(most));
        } else if occurrences > MOST_OCCURRENCES {
            return Err(too_long(MOST_OCCURRENCES, "cases"));
        }
        run.iter().for_each(|firing| occurs[firing.transition] = true);
        let skipped = run.len().saturating_sub(MOST_TRANSITIONS_NAMED);
        let names = run[skipped..].iter().map(|firing| &spenat.model.transitions[firing.transition].name[..]);
        let names: Vec<_> = (skipped > 0).then_some("...").into_iter().chain(names).collect();
        let steps = run.iter().flat_map(|firing| steps(spenat, firing));
        tests.push(test(format!("run {}: {}", tests.len() + 1, names.join(", ")), steps, &mut room)?);
        Ok(())
    })?;
    Ok((Suite::new(&spenat.name, &spenat.description, tests), occurs))
}

fn steps(spenat: &Spenat, Firing { transition, parameters, sent, .. }: &Firing) -> Vec<Step> {
    let step = |signal: usize, numbers: &[i32]| {
        let signal = &spenat.signals[signal];
        let values = values(signal.parameters.iter().map(|it| &it.name).zip(numbers.iter().copied()));
        let name = Some(unplaced(signal.name.clone()));
        let (send, expect) = if signal.is_input { (name, None) } else { (None, name) };
        Step { send, expect, values, port: signal.port.clone(), ..Step::default() }
    };
    let rule = &spenat.rules[*transition];
    let mut steps: Vec<Step> = rule.trigger.map(|signal| step(signal, parameters)).into_iter().collect();
    steps.extend(sent.iter().map(|(signal, numbers)| step(*signal, numbers)));
    match (rule.after, steps.first_mut()) {
        (None, _) => {}
        // An output that came during a wait would be missed, so it is expected from the start.
        (Some(after), Some(first)) if first.expect.is_some() => first.within = Some((after + GRACE).min(Span::LONGEST)),
        (after, Some(first)) => first.after = after,
        (after, None) => steps.push(Step { after, ..Step::default() }),
    }
    steps
}
