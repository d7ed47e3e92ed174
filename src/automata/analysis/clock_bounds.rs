//! For each location, the largest constants with which each clock may be compared before it is reset.
//!
//! Beyond them a clock's value makes no difference, which is what keeps sets of zones finite and small.

use std::collections::BTreeMap;

use super::ranges::Ranges;
use crate::automata::network::{Condition, Edge, Network};
use crate::automata::program::{Expr, Program, Statement};
use crate::input::{Mistake, Region};

/// Each location holds a bound for each clock that matters there.
const MAX_BOUNDS: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClockBound {
    pub clock: u32,
    /// The largest `c` in `x > c` or `x ≥ c`.
    pub lower: Option<i32>,
    /// The largest `c` in `x < c` or `x ≤ c`.
    pub upper: Option<i32>,
    /// Whether it is compared with another clock, for which no constant is large enough.
    pub in_difference: bool,
}

#[derive(Clone, Default)]
pub struct Bounds(BTreeMap<u32, ClockBound>);

impl Bounds {
    pub fn into_list(self) -> Vec<ClockBound> {
        self.0.into_values().collect()
    }

    /// Tells whether anything rose.
    fn raise(&mut self, new: ClockBound) -> bool {
        let before = self.0.get(&new.clock).copied();
        let merged = before.map_or(new, |old| ClockBound {
            clock: new.clock,
            lower: old.lower.max(new.lower),
            upper: old.upper.max(new.upper),
            in_difference: old.in_difference || new.in_difference,
        });
        self.0.insert(new.clock, merged);
        before != Some(merged)
    }

    /// With `also_negated`, what matters is also when the conditions do not hold.
    pub fn add(&mut self, program: &Program, ranges: &Ranges, conditions: &[Condition], also_negated: bool) {
        for condition in conditions {
            let Condition::Clock { constraint, .. } = condition else { continue };
            let [left, right] = [&constraint.left, &constraint.right].map(|clock| ranges.addresses(program, clock));
            let values = ranges.values(program, &constraint.bound);
            let in_difference = left.start != 0 && right.start != 0;
            let (above, below) = (Some(values.highest.max(0)), Some(values.lowest.saturating_neg().max(0)));
            for clock in left.filter(|&clock| clock != 0) {
                self.raise(ClockBound { clock, lower: above.filter(|_| also_negated), upper: above, in_difference });
            }
            for clock in right.filter(|&clock| clock != 0) {
                self.raise(ClockBound { clock, lower: below, upper: below.filter(|_| also_negated), in_difference });
            }
        }
    }
}

pub fn annotate(network: &mut Network, ranges: &Ranges) -> Result<(), Mistake> {
    let Network { program, processes, edges, channels, default_priority, .. } = network;
    // A transition that cannot be taken lets those of a lower priority through.
    let has_priorities = default_priority.is_some();
    let mut held = 0;
    let mut count = |added: usize, region: Region| {
        held += added;
        let cause =
            || format!("the model has more than the limit of {MAX_BOUNDS} pairs of a location and a clock in use");
        if held > MAX_BOUNDS { Err(Mistake::new(region, cause())) } else { Ok(()) }
    };
    for process in processes {
        let mut bounds = vec![Bounds::default(); process.locations.len()];
        let mut incoming = vec![Vec::new(); process.locations.len()];
        for (location, bounds) in process.locations.iter().zip(&mut bounds) {
            bounds.add(program, ranges, &location.invariant, has_priorities);
            for edge in location.outgoing.iter().map(|&edge| &edges[edge]) {
                // A broadcast passes a process by exactly when its guard does not hold.
                let hears_broadcast = edge.sync.as_ref().is_some_and(|sync| {
                    !sync.sends && sync.channels.clone().any(|channel| channels[channel as usize].broadcast)
                });
                bounds.add(program, ranges, &edge.guard, hears_broadcast || has_priorities);
                incoming[edge.target].push((edge.source, certain_resets(program, edge)));
            }
            count(bounds.0.len(), location.region)?;
        }
        let mut changed: Vec<usize> = (0..bounds.len()).collect();
        while let Some(target) = changed.pop() {
            let later: Vec<ClockBound> = bounds[target].0.values().copied().collect();
            for (source, resets) in &incoming[target] {
                let before = bounds[*source].0.len();
                let kept = later.iter().filter(|bound| !resets.contains(&bound.clock));
                if kept.filter(|bound| bounds[*source].raise(**bound)).count() > 0 {
                    changed.push(*source);
                }
                count(bounds[*source].0.len() - before, process.locations[*source].region)?;
            }
        }
        for (location, bounds) in process.locations.iter_mut().zip(bounds) {
            location.clock_bounds = bounds.into_list();
        }
    }
    Ok(())
}

/// The clocks that an edge resets whenever it is taken.
fn certain_resets(program: &Program, edge: &Edge) -> Vec<u32> {
    fn collect(program: &Program, expr: &Expr, calls_left: u32, clocks: &mut Vec<u32>) {
        match expr {
            Expr::Reset(reset) => {
                clocks.extend(reset.clock.fixed().map(|(_, clock)| clock));
                collect(program, &reset.value, calls_left, clocks);
            }
            Expr::Call(call) if calls_left > 0 => {
                for statement in &program.functions[call.function].body {
                    let Statement::Evaluate(expr) = statement else { break };
                    collect(program, expr, calls_left - 1, clocks);
                }
            }
            _ => {}
        }
    }
    let mut clocks = Vec::new();
    edge.updates.iter().for_each(|update| collect(program, update, 1, &mut clocks));
    clocks
}
