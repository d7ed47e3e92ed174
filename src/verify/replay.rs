//! Runs a concrete trace through the model, one point at a time, before anyone is shown it.

use super::passage::{halt, stays};
use super::trace::{Ending, Goal, Sketch, Trace};
use crate::automata::{Bound, Constraint, Everything, Invalid, Network, Stepper, Zone};

/// The zone that holds only these clock values.
pub fn point(clocks: &[i64]) -> Zone<i64> {
    let mut zone = Zone::zero(clocks.len());
    clocks.iter().enumerate().skip(1).for_each(|(clock, &value)| zone.reset(clock, value));
    zone
}

pub fn check(network: &Network, sketch: &Sketch, trace: &Trace) -> Result<(), String> {
    first_flaw(network, sketch, trace).map_err(|invalid| invalid.cause)?.map_or(Ok(()), Err)
}

fn first_flaw(network: &Network, sketch: &Sketch, trace: &Trace) -> Result<Option<String>, Invalid> {
    let (mut stepper, wall) = (Stepper::<i64>::new(network, trace.scale), network.clocks.len());
    let (mut before, mut is_clear) = (None::<(&[i32], Zone<i64>)>, true);
    for (index, step) in trace.steps.iter().enumerate() {
        let (state, arrival) = (&step.state[..], point(&step.clocks));
        let mut is_reached = before.is_none() && state == network.initial_state() && arrival == Zone::zero(wall + 1);
        if let Some((earlier, zone)) = &before {
            let visit = |next: crate::automata::Step<i64>| {
                is_reached |= next.edges == step.edges && next.state == state && *next.zone == arrival
            };
            let _ = stepper.successors(network, (earlier, zone), &Everything { delays: false }, visit);
        }
        let leaving: Vec<i64> = step
            .clocks
            .iter()
            .enumerate()
            .map(|(clock, value)| if clock == 0 { 0 } else { value + step.delay })
            .collect();
        let (mut during, until) =
            (arrival.clone(), Constraint { left: wall, right: 0, bound: i64::at_most(leaving[wall]) });
        if !(is_reached
            && stepper.delay(network, state, &mut during)?
            && during.constrain(until)
            && during.includes(&point(&leaving)))
        {
            return Ok(Some(format!("step {index} is not one that the model can take")));
        }
        if let Some((from, trigger, avoided)) = sketch.avoiding.filter(|&(from, ..)| index >= from) {
            let starts = trigger
                .filter(|_| index == from)
                .map_or(Ok(vec![arrival]), |trigger| stepper.satisfying(network, (state, &during), trigger))?;
            let mut through = Vec::new();
            for start in &starts {
                through.extend(
                    stays(&mut stepper, network, (state, start), Some(avoided))?
                        .into_iter()
                        .filter(|stay| stay.zone.includes(&point(&leaving))),
                );
            }
            if through.is_empty() {
                return Ok(Some(format!("step {index} does not keep to the query")));
            }
            is_clear = through.iter().any(|stay| stay.is_clear);
        }
        before = Some((state, point(&leaving)));
    }
    let Some((state, zone)) = before else { return Ok(Some("it is empty".to_owned())) };
    let ends_right = match (sketch.goal, trace.ending) {
        (Goal::Meets(formula) | Goal::Greatest(formula, _), _) => {
            !stepper.satisfying(network, (state, &zone), formula)?.is_empty()
        }
        (Goal::Error, _) => stepper.successors(network, (state, &zone), &Everything { delays: true }, |_| {}).is_err(),
        (_, Ending::Loops(back)) => sketch.states.get(back) == sketch.states.last() && back + 1 < trace.steps.len(),
        _ => {
            halt(&mut stepper, network, state, &super::passage::Stay { entry: zone.clone(), zone, is_clear })?.is_some()
        }
    };
    Ok((!ends_right).then(|| "it does not end where it should".to_owned()))
}
