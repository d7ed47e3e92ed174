//! A short search of the model, from where the test now is to something that it has not covered.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::filters::WIDE;
use super::reading::{WallTime, forget_idle_clocks};
use super::state_set::StateSet;
use super::{ActionId, Direction, Specification, Values};
use crate::automata::{ChannelId, EdgeId, Filter, MAX_STEPS, Step, Zone};
use crate::units::{Interval, Time};

/// How many transitions one search may try. They take a few milliseconds, which a real-time run can bear.
const BUDGET: usize = 6_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aim {
    Edge(EdgeId),
    KeyState(usize),
}

#[derive(Clone)]
pub struct Route {
    pub aim: Aim,
    pub steps: usize,
    pub first: Move,
}

/// What the bench must do first.
#[derive(Clone)]
pub enum Move {
    Send(ActionId, Values, Interval),
    /// Keep quiet until an output has come, or until this time.
    Wait(Time),
}

struct Node {
    state: Vec<i32>,
    zone: Zone<i64>,
    steps: usize,
    /// The first observable step on the way here.
    first: Option<Move>,
}

/// Every transition that the bench can bring about or wait for.
struct Reachable<'a> {
    specification: &'a Specification,
    unsteered: &'a [ActionId],
    draw: u64,
}

impl Filter for Reachable<'_> {
    fn wants_edge(&self, edge: EdgeId) -> bool {
        let mut channels = self.specification.network.edges[edge].sync.iter().map(|sync| sync.channels.clone());
        channels.all(|mut channels| channels.any(|channel| self.wants_channel(channel)))
    }

    fn wants_channel(&self, channel: ChannelId) -> bool {
        self.specification.action_of(channel).is_none_or(|id| {
            let action = &self.specification.actions[id];
            !self.unsteered.contains(&id) && (action.direction == Direction::Output || action.may_be_chosen())
        })
    }

    fn pinned(&self, edge: EdgeId, select: usize) -> Option<i64> {
        let edge = &self.specification.network.edges[edge];
        let (is_wide, range) = (edge.choices() > WIDE, edge.selects[select].range);
        is_wide.then(|| i64::from(range.lowest) + (self.draw.rotate_left(11 * select as u32) % range.count()) as i64)
    }
}

/// Breadth first. No route counts on an `unsteered` action, and `draw` picks the values of wide selects.
pub fn find(
    set: &mut StateSet,
    now: Time,
    (unsteered, draw): (&[ActionId], u64),
    is_wanted: impl Fn(Aim) -> bool,
) -> Option<Route> {
    let wall = set.specification.wall_clock();
    let present = set.complete().filter_map(|reading| {
        let mut zone = reading.zone.clone();
        let exists = zone.within(wall, Interval::new(now, Time::NEVER));
        exists.then(|| Node { state: reading.state.clone(), zone, steps: 0, first: None })
    });
    let mut waiting: VecDeque<Node> = present.collect();
    // Each state that it finds is held twice.
    let (most_tries, most_steps) = (BUDGET.min(set.room / 2), set.stepper.budget().spent() + MAX_STEPS);
    let StateSet { specification, stepper, coverage, .. } = set;
    let (network, filter) = (&specification.network, Reachable { specification, unsteered, draw });
    let (mut seen, mut tried, mut found) = (FxHashMap::<Vec<i32>, Vec<Zone<i64>>>::default(), 0, None);
    // The readings stop at the tester's look-ahead, and the search must not.
    waiting.retain_mut(|node| stepper.delay(network, &node.state, &mut node.zone) == Ok(true));
    while let Some(node) =
        waiting.pop_front().filter(|_| tried < most_tries && found.is_none() && stepper.budget().spent() < most_steps)
    {
        let visit = |step: Step<i64>| {
            tried += 1;
            let first = node.first.clone().or_else(|| first_move(specification, &node.zone, &step));
            let edges = step.edges.iter().filter(|&&edge| coverage.edges[edge] == 0).map(|&edge| Aim::Edge(edge));
            let pair = specification.key_states.as_ref().map(|it| (it, it.index(step.state)));
            let pair = pair.filter(|&(states, pair)| coverage.key_states[pair] == 0 && states.is_valid(pair));
            if let Some(aim) = edges.chain(pair.map(|(_, pair)| Aim::KeyState(pair))).find(|&aim| is_wanted(aim)) {
                let first = first.clone().unwrap_or(Move::Wait(step.zone.times(wall).earliest));
                found.get_or_insert(Route { aim, steps: node.steps + 1, first });
            }
            if tried >= most_tries {
                return;
            }
            let mut zone = step.zone.clone();
            forget_idle_clocks(specification, step.state, &mut zone);
            if first.is_some() {
                // Only the first move needs a time, and without one many zones are the same.
                zone.free(wall);
            }
            let known = seen.entry(step.state.to_vec()).or_default();
            if !known.iter().any(|known| known.includes(&zone)) {
                known.push(zone.clone());
                waiting.push_back(Node { state: step.state.to_vec(), zone, steps: node.steps + 1, first });
            }
        };
        // A mistake in the model is reported if the test itself gets there.
        let _ = stepper.successors(network, (&node.state, &node.zone), &filter, visit);
    }
    found
}

fn first_move(specification: &Specification, before: &Zone<i64>, step: &Step<i64>) -> Option<Move> {
    let (id, mut taken) = (specification.action_of(step.channel?)?, before.clone());
    let window = taken.constrain_all(step.guard).then(|| taken.times(specification.wall_clock()))?;
    let action = &specification.actions[id];
    Some(match action.direction {
        Direction::Input => Move::Send(id, action.cells.iter().map(|&cell| step.state[cell]).collect(), window),
        Direction::Output => Move::Wait(window.latest),
    })
}
