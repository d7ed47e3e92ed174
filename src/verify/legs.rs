//! Follows a path of discrete states again, with exact zones.

use super::abstraction::Abstraction;
use super::passage::{Stay, halt, meeting, stays};
use super::trace::{Goal, Hop, Sketch};
use crate::automata::{Bound, Constraint, EdgeId, Everything, Invalid, Network, Stepper, Zone};

/// Alternatives kept for each step. Several edges, or pieces of a zone, can join the same two discrete states.
const MAX_ALTERNATIVES: usize = 4_096;

/// One step of a path, with exact zones.
#[derive(Clone)]
pub struct Leg {
    parent: usize,
    pub edges: Vec<EdgeId>,
    pub state: Vec<i32>,
    /// Where the transition is taken, and what it sets.
    pub source: Zone<i64>,
    pub resets: Vec<(usize, i64)>,
    /// On entry; where avoiding starts, or else the same; and on leaving.
    pub arrival: Zone<i64>,
    pub(super) entry: Zone<i64>,
    pub stay: Zone<i64>,
    is_clear: bool,
}

impl Leg {
    /// The stays of those runs along `legs` which meet a constraint in the first, if any such run gets to the end.
    pub fn follow(network: &Network, legs: &[Self], constraint: Constraint<i64>) -> Option<Vec<Zone<i64>>> {
        let (mut stepper, mut zone) = (Stepper::new(network, 1), legs.first()?.stay.clone());
        let mut stays = vec![zone.constrain(constraint).then_some(zone)?];
        for leg in &legs[1..] {
            let mut zone = stays.last()?.intersection(&leg.source)?;
            leg.resets.iter().for_each(|&(clock, value)| zone.reset(clock, value));
            stepper.delay(network, &leg.state, &mut zone).ok()?.then_some(())?;
            stays.push(zone.intersection(&leg.stay)?);
        }
        Some(stays)
    }
}

impl Sketch<'_> {
    /// With a `scale`, zones hold only whole multiples of 1 / `scale`. The last leg's stay is narrowed to the goal.
    pub fn exact_legs(
        &self,
        network: &Network,
        abstraction: &Abstraction,
        scale: Option<i64>,
    ) -> Result<Option<Vec<Leg>>, Invalid> {
        let mut follower = Follower {
            sketch: self,
            network,
            stepper: Stepper::new(network, scale.unwrap_or(1)),
            whole: scale.is_some(),
        };
        let zero = Zone::zero(network.clocks.len() + 1);
        let (edges, state, resets) = (Vec::new(), network.initial_state(), Vec::new());
        let start = Leg {
            parent: 0,
            edges,
            state,
            source: zero.clone(),
            resets,
            arrival: zero.clone(),
            entry: zero.clone(),
            stay: zero,
            is_clear: true,
        };
        let mut layers = vec![follower.dwell(0, vec![start])?];
        for step in 1..self.states.len() {
            let (layer, target) = (&layers[step - 1], &self.states[step]);
            let arrivals = match self.goal {
                Goal::Follows(hops) => follower.arrivals_by(&hops[step - 1], layer, target, abstraction)?,
                _ => follower.arrivals(layer, target, abstraction),
            };
            layers.push(follower.dwell(step, arrivals)?);
        }
        let mut ends = Vec::new();
        for leg in layers.pop().unwrap_or_default() {
            ends.extend(
                follower
                    .at_goal(&leg)?
                    .into_iter()
                    .filter_map(|stay| follower.kept(stay))
                    .map(|stay| Leg { stay, ..leg.clone() }),
            );
        }
        let end = if let Goal::Greatest(_, clock) = self.goal {
            ends.into_iter().max_by_key(|leg| leg.stay.bound(clock, 0))
        } else {
            ends.into_iter().next()
        };
        let mut legs: Vec<Leg> =
            std::iter::successors(end, |leg| layers.pop().map(|mut layer| layer.swap_remove(leg.parent))).collect();
        legs.reverse();
        Ok(Some(legs).filter(|legs| !legs.is_empty()))
    }
}

struct Follower<'a> {
    sketch: &'a Sketch<'a>,
    network: &'a Network,
    stepper: Stepper<i64>,
    whole: bool,
}

impl Follower<'_> {
    fn kept(&self, mut zone: Zone<i64>) -> Option<Zone<i64>> {
        (!self.whole || zone.keep_whole_points()).then_some(zone)
    }

    /// The ways from a layer into the next discrete state.
    fn arrivals(&mut self, layer: &[Leg], target: &[i32], abstraction: &Abstraction) -> Vec<Leg> {
        let mut found = Vec::new();
        for (parent, leg) in layer.iter().enumerate() {
            // An error here lies off the path, or the search would have ended at it.
            let _ =
                self.stepper.successors(self.network, (&leg.state, &leg.stay), &Everything { delays: false }, |step| {
                    let (mut tidied, mut source) = (step.state.to_vec(), leg.stay.clone());
                    abstraction.tidy(&mut tidied);
                    if tidied == target
                        && source.constrain_all(&step.enabling())
                        && (!self.whole || source.keep_whole_points())
                    {
                        let mut arrival = source.clone();
                        step.resets.iter().for_each(|&(clock, value)| arrival.reset(clock, value));
                        let (edges, state, resets) = (step.edges.to_vec(), step.state.to_vec(), step.resets.to_vec());
                        found.push(Leg {
                            parent,
                            edges,
                            state,
                            source,
                            resets,
                            entry: arrival.clone(),
                            stay: arrival.clone(),
                            arrival,
                            is_clear: true,
                        });
                    }
                });
        }
        found
    }

    /// Those of the ways that take a hop.
    fn arrivals_by(
        &mut self,
        hop: &Hop,
        layer: &[Leg],
        target: &[i32],
        abstraction: &Abstraction,
    ) -> Result<Vec<Leg>, Invalid> {
        let mark = |(parent, leg): (usize, &Leg)| Leg {
            parent,
            edges: Vec::new(),
            source: leg.stay.clone(),
            resets: Vec::new(),
            ..leg.clone()
        };
        let ways = match hop.edges {
            [] => layer.iter().enumerate().map(mark).collect(),
            _ => self.arrivals(layer, target, abstraction),
        };
        let mut found = Vec::new();
        for way in ways.into_iter().filter(|way| way.edges == hop.edges) {
            for source in meeting(&mut self.stepper, self.network, (&layer[way.parent].state, &way.source), hop.before)?
            {
                let Some(source) = self.kept(source) else { continue };
                let mut arrival = source.clone();
                way.resets.iter().for_each(|&(clock, value)| arrival.reset(clock, value));
                let arrivals = meeting(&mut self.stepper, self.network, (&way.state, &arrival), hop.after)?;
                let arrivals = arrivals.into_iter().filter_map(|arrival| self.kept(arrival));
                found.extend(arrivals.map(|arrival| Leg { source: source.clone(), arrival, ..way.clone() }));
            }
        }
        Ok(found)
    }

    /// Lets time pass after each arrival at a step.
    fn dwell(&mut self, step: usize, arrivals: Vec<Leg>) -> Result<Vec<Leg>, Invalid> {
        let (network, mut layer) = (self.network, Vec::<Leg>::new());
        let avoiding = self.sketch.avoiding.filter(|&(from, ..)| step >= from);
        for leg in arrivals {
            let mut entries = vec![leg.arrival.clone()];
            if let Some((_, Some(trigger), _)) = avoiding.filter(|&(from, ..)| step == from) {
                let mut later = leg.arrival.clone();
                entries = if self.stepper.delay(network, &leg.state, &mut later)? {
                    self.stepper.satisfying(network, (&leg.state, &later), trigger)?
                } else {
                    vec![]
                };
            }
            for entry in entries.into_iter().filter_map(|entry| self.kept(entry)).collect::<Vec<_>>() {
                for Stay { entry, zone, is_clear } in
                    stays(&mut self.stepper, network, (&leg.state, &entry), avoiding.map(|it| it.2))?
                {
                    let is_known = |stay: &Zone<i64>| {
                        layer.iter().any(|known| known.stay.includes(stay) && known.is_clear >= is_clear)
                    };
                    let both = self.kept(entry).zip(self.kept(zone)).and_then(|(entry, zone)| {
                        let mut reached = entry.clone();
                        reached.delay();
                        Some((entry, zone.intersection(&reached)?))
                    });
                    if let Some((entry, stay)) =
                        both.filter(|(_, stay)| layer.len() < MAX_ALTERNATIVES && !is_known(stay))
                    {
                        layer.push(Leg { entry, stay, is_clear, ..leg.clone() });
                    }
                }
            }
        }
        Ok(layer)
    }

    /// The parts of the last leg's stay at which the run may end.
    fn at_goal(&mut self, leg: &Leg) -> Result<Vec<Zone<i64>>, Invalid> {
        let (network, stay) =
            (self.network, Stay { entry: leg.entry.clone(), zone: leg.stay.clone(), is_clear: leg.is_clear });
        match self.sketch.goal {
            Goal::Meets(formula) | Goal::Greatest(formula, _) => {
                self.stepper.satisfying(network, (&leg.state, &leg.stay), formula)
            }
            Goal::Halts => {
                Ok(halt(&mut self.stepper, network, &leg.state, &stay)?.map(|(_, points)| points).unwrap_or_default())
            }
            Goal::Loops(_) | Goal::Follows(_) => Ok(vec![stay.zone]),
            Goal::Error => {
                let mut breaks = |zone: &Zone<i64>| {
                    self.stepper.successors(network, (&leg.state, zone), &Everything { delays: true }, |_| {}).is_err()
                };
                Ok(breaks(&leg.stay)
                    .then(|| narrowed(leg.stay.clone(), network.clocks.len(), breaks))
                    .into_iter()
                    .collect())
            }
        }
    }
}

/// Halves a zone, clock by clock from the last, down to its earliest part that still `has` something.
fn narrowed(mut zone: Zone<i64>, last_clock: usize, mut has: impl FnMut(&Zone<i64>) -> bool) -> Zone<i64> {
    for clock in (1..=last_clock).rev() {
        let mut reach = 1;
        while -zone.bound(0, clock).constant() < zone.bound(clock, 0).constant() && reach < i64::LARGEST {
            let (lowest, highest) = (-zone.bound(0, clock).constant(), zone.bound(clock, 0).constant());
            let middle = lowest + ((highest - lowest) / 2).min(reach);
            let (below, mut lower) = (Constraint { left: clock, right: 0, bound: i64::at_most(middle) }, zone.clone());
            if lower.constrain(below) && has(&lower) {
                zone = lower;
            } else if !(zone.constrain(below.complement()) && zone.keep_whole_points()) {
                break;
            }
            reach *= 2;
        }
    }
    zone
}
