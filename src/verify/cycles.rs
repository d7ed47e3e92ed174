//! Proves from the overview that no maximal path avoids a formula, with no search of zones.
//!
//! An endless path ends up going round one strongly connected part, and its time either grows for ever or does not.
//! Each case rules out some transitions. If nothing is left to go round in either, there is no such path.

use rustc_hash::FxHashMap;

use super::components::{Arc, cyclic_parts};
use super::explorer::Explorer;
use super::passage::{Stay, halt};
use super::{Context, Obstacle, Progress, Pulse};
use crate::automata::{Bound, Formula, Invalid, Network, Step, Zone};

/// How often the case of finite time may be split in two for one part. Each time can double the work.
const MAX_SPLITS: u32 = 6;

const REPORT_EVERY: usize = 512;

/// What a transition does with the clocks.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Label {
    /// Whether time can pass before it.
    may_wait: bool,
    /// Those that have an upper bound when it is taken.
    bounded: Vec<usize>,
    /// Those that must have reached a value, and those that it sets to one.
    waits: Vec<(usize, i64)>,
    resets: Vec<(usize, i64)>,
}

impl Label {
    fn of((before, may_wait): (&Zone<i32>, bool), step: &Step<i32>, clocks: usize) -> Self {
        let is_capped = |clock: usize| step.guard.iter().any(|it| (it.left, it.right) == (clock, 0));
        Self {
            may_wait,
            bounded: (1..clocks).filter(|&clock| before.bound(clock, 0) != i32::NONE || is_capped(clock)).collect(),
            waits: step.guard.iter().filter(|it| it.left == 0).map(|it| (it.right, -it.bound.constant())).collect(),
            resets: step.resets.to_vec(),
        }
    }

    fn sets(&self, clock: usize) -> bool {
        self.resets.iter().any(|reset| reset.0 == clock)
    }
}

/// The transitions that a path can take while it avoids the formula.
#[derive(Default)]
struct Region {
    arcs: Vec<Arc>,
    labels: Vec<Label>,
}

/// Tells whether it is proved. With no `trigger`, paths start at the initial state.
pub fn is_unavoidable(
    context: &mut Context,
    overview: &mut Explorer,
    trigger: Option<&Formula>,
    avoided: &Formula,
) -> Result<bool, Obstacle> {
    let network = context.network;
    let Ok(mut waiting) = starts(network, overview, trigger) else { return Ok(false) };
    let (mut is_seen, mut numbers, mut region) =
        (vec![false; overview.nodes() as usize], FxHashMap::default(), Region::default());
    let (mut visited, mut arcs, mut pulse) = (0, Vec::new(), Pulse::default());
    while let Some(node) = waiting.pop() {
        if std::mem::replace(&mut is_seen[node as usize], true) {
            continue;
        }
        let onward = |to: u32, label: Label| {
            let label = *numbers.entry(label).or_insert_with_key(|label| {
                region.labels.push(label.clone());
                region.labels.len() as u32 - 1
            });
            arcs.push(Arc { from: node, to, label });
        };
        if !matches!(must_go_on(network, overview, node, avoided, onward), Ok(true)) {
            return Ok(false);
        }
        arcs.sort_unstable();
        arcs.dedup();
        waiting.extend(arcs.iter().map(|arc| arc.to).filter(|&to| !is_seen[to as usize]));
        region.arcs.append(&mut arcs);
        visited += 1;
        if pulse.is_due(&mut overview.stepper) || visited % REPORT_EVERY == 0 {
            let bytes = overview.progress().bytes + size_of_val(&region.arcs[..]) as u64;
            context.report(Progress { bytes, ..Progress::default() })?;
        }
    }
    let parts = cyclic_parts(region.arcs.iter().copied());
    Ok(region.bars_endless_time(parts.clone()) && region.bars_finite_time(parts, 0))
}

fn starts(network: &Network, overview: &mut Explorer, trigger: Option<&Formula>) -> Result<Vec<u32>, Invalid> {
    let Some(trigger) = trigger else { return Ok((0..overview.nodes().min(1)).collect()) };
    let mut found = Vec::new();
    for node in 0..overview.nodes() {
        if overview.revisit(network, node)?
            && !overview.stepper.satisfying(network, (&overview.state, &overview.zone), trigger)?.is_empty()
        {
            found.push(node);
        }
    }
    Ok(found)
}

/// Visits the ways on from a node, unless the formula holds all over it. Tells whether no path can halt there.
fn must_go_on(
    network: &Network,
    overview: &mut Explorer,
    node: u32,
    avoided: &Formula,
    mut onward: impl FnMut(u32, Label),
) -> Result<bool, Invalid> {
    if !overview.revisit(network, node)? {
        return Ok(true);
    }
    let zone = overview.zone.clone();
    let met = overview.stepper.satisfying(network, (&overview.state, &zone), avoided)?;
    if Zone::without(vec![zone.clone()], &met).is_empty() {
        return Ok(true);
    }
    let stay = Stay { entry: zone.clone(), zone, is_clear: true };
    if halt(&mut overview.stepper, network, &overview.state, &stay)?.is_some() {
        return Ok(false);
    }
    let may_wait =
        overview.stepper.delay(network, &overview.state, &mut stay.zone.clone())? && overview.stepper.lets_time_pass();
    overview.each_successor(network, |to, step| {
        onward(to, Label::of((&stay.zone, may_wait), step, network.clocks.len()))
    })?;
    Ok(true)
}

impl Region {
    /// For time to grow it must pass somewhere, and a clock that is never set again then passes every bound.
    fn bars_endless_time(&self, mut parts: Vec<Vec<Arc>>) -> bool {
        while let Some(part) = parts.pop() {
            if part.iter().all(|arc| !self.labels[arc.label as usize].may_wait) {
                continue;
            }
            let highest = self.highest_resets(&part);
            let is_barred = |label: &Label| label.bounded.iter().any(|clock| !highest.contains_key(clock));
            let Some(smaller) = self.without(&part, is_barred) else { return false };
            parts.extend(smaller);
        }
        true
    }

    /// In finite time, a clock cannot again and again be set and then reach a higher value.
    fn bars_finite_time(&self, mut parts: Vec<Vec<Arc>>, splits: u32) -> bool {
        while let Some(part) = parts.pop() {
            let highest = self.highest_resets(&part);
            let rises = |&&(clock, value): &&(usize, i64)| highest.get(&clock).is_some_and(|&set| value > set);
            let takes_time = |label: &Label| label.waits.iter().filter(rises).any(|&(clock, _)| label.sets(clock));
            if let Some(smaller) = self.without(&part, takes_time) {
                parts.extend(smaller);
                continue;
            }
            let wait = part.iter().flat_map(|arc| &self.labels[arc.label as usize].waits).find(rises);
            let Some(&(clock, _)) = wait.filter(|_| splits < MAX_SPLITS) else { return false };
            let never_waits = self.without(&part, |label| label.waits.iter().filter(rises).any(|it| it.0 == clock));
            let cases = never_waits.into_iter().chain(self.without(&part, |label| label.sets(clock)));
            if !self.bars_finite_time(cases.flatten().collect(), splits + 1) {
                return false;
            }
        }
        true
    }

    /// For each clock that is set within a part, the most that it is set to.
    fn highest_resets(&self, part: &[Arc]) -> FxHashMap<usize, i64> {
        let (mut is_used, mut highest) = (vec![false; self.labels.len()], FxHashMap::default());
        part.iter().for_each(|arc| is_used[arc.label as usize] = true);
        for (label, _) in self.labels.iter().zip(is_used).filter(|(_, is_used)| *is_used) {
            for &(clock, value) in &label.resets {
                highest.entry(clock).and_modify(|most: &mut i64| *most = value.max(*most)).or_insert(value);
            }
        }
        highest
    }

    /// What can still be gone round once some transitions are gone. There is none if the part has no such transition.
    fn without(&self, part: &[Arc], is_gone: impl Fn(&Label) -> bool) -> Option<Vec<Vec<Arc>>> {
        let is_gone: Vec<bool> = self.labels.iter().map(is_gone).collect();
        let is_kept = |arc: &Arc| !is_gone[arc.label as usize];
        (!part.iter().all(is_kept)).then(|| cyclic_parts(part.iter().copied().filter(is_kept)))
    }
}
