//! From a path through widened zones to one concrete timed run.
//!
//! The path's discrete states are followed again with exact zones, and clock values are then picked from the end back.

use super::abstraction::Abstraction;
use super::legs::Leg;
use super::passage::{Halt, Stay, halt};
use super::{Answer, Obstacle, replay};
use crate::automata::{Bound, Constraint, EdgeId, Formula, Network, Stepper, Zone};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    /// Times are in units of 1 / `scale`.
    pub scale: i64,
    /// The first is the initial state.
    pub steps: Vec<TimedStep>,
    pub ending: Ending,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimedStep {
    /// The transition that leads here.
    pub edges: Vec<EdgeId>,
    pub state: Vec<i32>,
    /// On entry. Clock 0 comes first, and the time since the start last.
    pub clocks: Vec<i64>,
    /// How long it stays.
    pub delay: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// In a state that the query is about.
    Arrives,
    /// Where the model does something invalid.
    Breaks,
    Idles,
    Deadlocks,
    /// The transitions after this step can be repeated for ever, though not always with the same delays.
    Loops(usize),
}

#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Meets(&'a Formula),
    /// With a clock as high as it can be.
    Greatest(&'a Formula, usize),
    Error,
    Halts,
    Loops(usize),
    /// Anywhere, but by these transitions: one for each state after the first.
    Follows(&'a [Hop<'a>]),
}

/// A transition, with what must hold as it is taken and as it arrives. With no edges it only marks a moment.
pub struct Hop<'a> {
    pub edges: &'a [EdgeId],
    pub before: Option<&'a Formula>,
    pub after: Option<&'a Formula>,
}

/// A path of discrete states that some run is known to follow.
pub struct Sketch<'a> {
    pub states: Vec<Vec<i32>>,
    /// From this step on, from a moment at which the first formula holds if there is one, the second never does.
    pub avoiding: Option<(usize, Option<&'a Formula>, &'a Formula)>,
    pub goal: Goal<'a>,
}

impl Sketch<'_> {
    pub fn answer(&self, network: &Network, abstraction: &Abstraction, holds: bool) -> Answer {
        match self.realise(network, abstraction) {
            Ok(trace) => Answer::Decided { holds, trace: Some(trace) },
            Err(cause) => Answer::Undecided(Obstacle::Limit(format!("the search found a path, but {cause}"))),
        }
    }

    /// With the coarsest decimal times that will do. The trace has been replayed.
    pub fn realise(&self, network: &Network, abstraction: &Abstraction) -> Result<Trace, String> {
        // Strict bounds along n steps can need fractions as fine as 1 / (n + 1).
        let finest = 10 * (self.states.len() as i64 + network.clocks.len() as i64 + 2);
        for scale in std::iter::successors(Some(1), |scale| Some(scale * 10)).take_while(|&scale| scale <= finest * 10)
        {
            let legs = self.exact_legs(network, abstraction, Some(scale)).map_err(|invalid| invalid.cause)?;
            if let Some(trace) = legs.and_then(|legs| self.timed(network, &legs, scale)) {
                return replay::check(network, self, &trace)
                    .map(|()| trace)
                    .map_err(|cause| format!("its replay failed: {cause}"));
            }
        }
        Err("no timed run could be made of it".to_owned())
    }

    fn timed(&self, network: &Network, legs: &[Leg], scale: i64) -> Option<Trace> {
        let (wall, last) = (network.clocks.len(), legs.last()?);
        let (mut leaving, mut steps) = (earliest_point(last.stay.clone(), wall)?, Vec::new());
        let ending = match self.goal {
            Goal::Meets(_) | Goal::Greatest(..) | Goal::Follows(_) => Ending::Arrives,
            Goal::Error => Ending::Breaks,
            Goal::Loops(back) => Ending::Loops(back),
            Goal::Halts => {
                let stay = Stay { entry: last.entry.clone(), zone: last.stay.clone(), is_clear: true };
                if halt(&mut Stepper::new(network, scale), network, &last.state, &stay).ok()??.0 == Halt::Idles {
                    Ending::Idles
                } else {
                    Ending::Deadlocks
                }
            }
        };
        let mut stepper = Stepper::new(network, scale);
        for leg in legs.iter().rev() {
            stepper.delay(network, &leg.state, &mut leg.arrival.clone()).ok()?;
            let before = |point: &[i64], zone: &Zone<i64>| {
                let mut past = replay::point(point);
                if stepper.lets_time_pass() {
                    past.rewind();
                }
                earliest_point(past.intersection(zone)?, wall)
            };
            let clocks = before(&before(&leaving, &leg.entry)?, &leg.arrival)?;
            steps.push(TimedStep {
                edges: leg.edges.clone(),
                state: leg.state.clone(),
                delay: leaving[wall] - clocks[wall],
                clocks: clocks.clone(),
            });
            let mut source = leg.source.clone();
            let mut kept = (1..=wall).filter(|clock| leg.resets.iter().all(|reset| reset.0 != *clock));
            leaving =
                kept.all(|clock| pin(&mut source, clock, clocks[clock])).then(|| earliest_point(source, wall))??;
        }
        steps.reverse();
        Some(Trace { scale, steps, ending })
    }
}

#[must_use]
pub fn pin(zone: &mut Zone<i64>, clock: usize, value: i64) -> bool {
    zone.constrain_all(&[
        Constraint { left: clock, right: 0, bound: i64::at_most(value) },
        Constraint { left: 0, right: clock, bound: i64::at_most(-value) },
    ])
}

/// The point with the least time since the start, in a zone with no strict bounds.
fn earliest_point(mut zone: Zone<i64>, wall: usize) -> Option<Vec<i64>> {
    let mut point = vec![0; wall + 1];
    for clock in (1..=wall).rev() {
        point[clock] = -zone.bound(0, clock).constant();
        pin(&mut zone, clock, point[clock]).then_some(())?;
    }
    Some(point)
}
