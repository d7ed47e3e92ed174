//! The greatest or least value of one term.
//!
//! A clock is exact only up to a bound. Past it, the path that led there either proves the clock unbounded, or the
//! search is run again with a larger bound.

use super::Obstacle;
use super::abstraction::Abstraction;
use super::explorer::Explorer;
use super::legs::Leg;
use super::trace::{Goal, Sketch};
use crate::automata::{Bound, Constraint, Formula, Invalid, Network, Query, Term, Zone};

/// The largest bound that is tried.
const LARGEST: i64 = i32::LARGEST / 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extreme {
    /// No reachable state meets the query's condition.
    NoState,
    Unbounded,
    /// A clock may come as near to it as one likes and never reach it.
    At {
        value: i64,
        reached: bool,
    },
}

pub struct Hunt<'a> {
    query: &'a Query,
    term: &'a Term,
    within: &'a Formula,
    greatest: bool,
    /// For a clock, how far it is exact in this search.
    bound: i64,
    /// The best so far, as a bound on the term or, for the least, on its negation.
    best: Option<i64>,
    /// Whether this search has gone past the bound, and so is of no more use.
    overrun: bool,
    pub result: Option<Result<Extreme, Obstacle>>,
}

impl<'a> Hunt<'a> {
    pub fn all(network: &Network, query: &'a Query) -> Vec<Self> {
        let Query::Extremum { greatest, within, terms } = query else { return Vec::new() };
        let bound = (network.largest_clock_bound() + 1).min(LARGEST);
        terms
            .iter()
            .map(|(_, term)| Self {
                query,
                term,
                within,
                greatest: *greatest,
                bound,
                best: None,
                overrun: false,
                result: None,
            })
            .collect()
    }

    pub fn begin(&mut self, abstraction: &mut Abstraction) {
        (self.best, self.overrun) = (None, false);
        if let (Term::Clock(clock), None) = (self.term, &self.result) {
            abstraction.track(*clock, self.greatest, self.bound);
        }
    }

    pub fn wants_more(&self) -> bool {
        self.result.is_none() && !self.overrun
    }

    /// `pieces` are the parts of the state at hand that meet the query's condition.
    pub fn visit(&mut self, network: &Network, explorer: &mut Explorer, pieces: &[Zone<i32>]) -> Result<(), Invalid> {
        let Term::Clock(clock) = *self.term else {
            let value = explorer.stepper.integer(network, &explorer.state, self.term)?.map(i64::from);
            self.best = self.best.max(value.map(|value| i64::at_most(if self.greatest { value } else { -value })));
            return Ok(());
        };
        let (left, right) = if self.greatest { (clock, 0) } else { (0, clock) };
        self.best = self.best.max(pieces.iter().map(|piece| i64::from(piece.bound(left, right))).max());
        if self.greatest && self.best > Some(i64::at_most(self.bound)) {
            self.overrun = true;
            let sketch = Sketch { states: explorer.path(), avoiding: None, goal: Goal::Greatest(self.within, clock) };
            let legs = sketch.exact_legs(network, explorer.abstraction(), None)?.unwrap_or_default();
            match legs.last().map(|leg| leg.stay.bound(clock, 0)) {
                Some(highest) if highest == i64::NONE || self.can_be_pumped(network, &sketch.states, &legs, clock) => {
                    self.result = Some(Ok(Extreme::Unbounded))
                }
                highest => self.raise(highest.map_or(0, Bound::constant)),
            }
        }
        Ok(())
    }

    /// Once every state has been seen.
    pub fn conclude(&mut self) {
        match self.best {
            _ if !self.wants_more() => {}
            None => self.result = Some(Ok(Extreme::NoState)),
            Some(best) if !self.greatest && matches!(self.term, Term::Clock(_)) && best < i64::at_most(-self.bound) => {
                self.raise(0)
            }
            Some(best) => {
                self.result = Some(Ok(Extreme::At {
                    value: if self.greatest { best.constant() } else { -best.constant() },
                    reached: !best.is_strict(),
                }))
            }
        }
    }

    fn raise(&mut self, seen: i64) {
        if self.bound >= LARGEST {
            self.result = Some(Err(Obstacle::Limit(format!(
                "the clock goes past {LARGEST}, and could not be shown to be unbounded"
            ))));
        }
        self.bound = (self.bound.max(seen) * 2).min(LARGEST);
    }

    /// Whether the path has a cycle that leaves all as it was but the clock higher, and never resets it after that.
    fn can_be_pumped(&self, network: &Network, states: &[Vec<i32>], legs: &[Leg], clock: usize) -> bool {
        let clocks = network.clocks.len() + 1;
        let Ok(mut abstraction) = Abstraction::new(network, &[self.query], clocks) else { return false };
        let reset = legs.iter().rposition(|leg| leg.resets.iter().any(|reset| reset.0 == clock)).unwrap_or(0);
        let is_high = Constraint { left: 0, right: clock, bound: i64::at_most(-self.bound / 2) };
        let followed =
            (reset..legs.len()).find_map(|first| Some((first, Leg::follow(network, &legs[first..], is_high)?)));
        let Some((first, stays)) = followed else { return false };
        // Only where the clock is past every constant can a higher value do all that a lower one can.
        let mut widened = |leg: usize| {
            let (mut zone, mut others) = (stays[leg - first].clone(), Vec::new());
            let is_past = abstraction.widen_all_but(network, &states[leg], &mut zone, &mut others, clock);
            (is_past && others.is_empty()).then_some((leg, zone))
        };
        let zones: Vec<(usize, Zone<i64>)> = (first..legs.len()).filter_map(&mut widened).collect();
        let grows = |earlier: &Zone<i64>, later: &Zone<i64>| {
            let shifted = |left: usize, right: usize| match earlier.bound(left, right) {
                bound if bound == i64::NONE => bound,
                bound => bound.plus(i64::at_most(i64::from(left == clock) - i64::from(right == clock))),
            };
            (0..clocks).all(|left| (0..clocks).all(|right| later.bound(left, right) >= shifted(left, right)))
        };
        let mut pairs = zones
            .iter()
            .enumerate()
            .flat_map(|(index, earlier)| zones[index + 1..].iter().map(move |later| (earlier, later)));
        pairs.any(|(earlier, later)| states[earlier.0] == states[later.0] && grows(&earlier.1, &later.1))
    }
}
