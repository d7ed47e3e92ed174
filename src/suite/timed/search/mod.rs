//! Searches of the zone graph for the edges or purposes that are still open.

mod novelty;
mod tree;

use std::cmp::Reverse;

use rand::Rng;

use self::tree::Tree;
use super::walk::{Place, Playable, Stage, Turn, Walk};
use super::{Budget, Obstacle, Subject};
use crate::automata::{Formula, Invalid, Query, Step, Stepper, Zone};
use crate::input::Mistake;
use crate::tester::{Side, Specification};
use crate::verify::{self, Abstraction, Progress, meeting};

/// A search of bounded depth ends here too, so that a wide model still gets its jumps.
const MAX_NEARBY_STATES: usize = 20_000;

/// How many of the device's own transitions are followed at the end of a test. It may have a cycle of them.
const MAX_DUE: usize = 6;

/// For keeping the walks of all tests, and again for timing one of them.
const MAX_WALK_BYTES: usize = 256 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aims {
    Edges,
    Purposes,
}

impl Aims {
    pub fn met_by(self, stage: &Stage) -> &[usize] {
        if self == Self::Edges { &stage.edges } else { stage.purpose.as_slice() }
    }
}

/// What a search of bounded depth found.
pub enum Nearby {
    Hit(Walk),
    /// The way to a random state at the search's rim.
    Leaf(Walk),
    /// No open aim can be reached from there, or a limit has been.
    Nothing,
}

/// A walk as its last stage and the node before it. Written out, all of a search's can be quadratic in the model.
type Find = (u32, Walk);

pub struct Searcher<'a, 'w> {
    subject: &'a Subject,
    pub aims: Aims,
    /// For each aim, whether no walk to it has been found.
    pub open: Vec<bool>,
    pub abstraction: Abstraction,
    pub budget: Budget<'w>,
    pub transitions: u64,
    /// Once there is one, no search goes on.
    pub limit: Option<String>,
    /// Why a walk that was found is in no test.
    pub omission: Option<String>,
    most_stages: usize,
    explored: u64,
    stepper: Stepper<i32>,
    bars: [Vec<bool>; 2],
}

impl<'a, 'w> Searcher<'a, 'w> {
    pub fn new(subject: &'a Subject, aims: Aims, budget: Budget<'w>) -> Result<Self, Obstacle> {
        let network = &subject.specification.network;
        let conditions = subject.purposes.iter().flat_map(|purpose| purpose.when.iter().chain(&purpose.then));
        let queries: Vec<Query> =
            conditions.map(|goal| Query::Reach { goal: goal.clone(), holds_if_found: true }).collect();
        let abstraction = match Abstraction::new(network, &queries.iter().collect::<Vec<_>>(), network.clocks.len()) {
            Ok(abstraction) => abstraction,
            Err(verify::Obstacle::BrokenModel(invalid, _)) => return Err(invalid.into()),
            Err(verify::Obstacle::Limit(cause) | verify::Obstacle::BrokenQuery(cause)) => {
                return Err(Obstacle::Unsupported(cause));
            }
        };
        let open = vec![true; if aims == Aims::Edges { network.edges.len() } else { subject.purposes.len() }];
        let (stepper, bars) = (Stepper::new(network, 1), Playable::bars(subject));
        Ok(Self {
            subject,
            aims,
            open,
            abstraction,
            budget,
            transitions: 0,
            limit: None,
            omission: None,
            most_stages: most_stages(&subject.specification),
            explored: 0,
            stepper,
            bars,
        })
    }

    pub fn has_work(&self) -> bool {
        self.limit.is_none() && self.open.contains(&true)
    }

    /// The walk of no transitions.
    pub fn start(&mut self) -> Result<Walk, Invalid> {
        let network = &self.subject.specification.network;
        let (state, mut zone) = (network.initial_state(), Zone::zero(network.clocks.len()));
        self.stepper.delay(network, &state, &mut zone)?;
        Ok(Walk { stages: Vec::new(), end: Place { state, zone, turn: Turn::Free } })
    }

    /// Walks from the start to each open aim. Unless a limit is reached, those that stay open are impossible.
    pub fn everywhere(&mut self) -> Result<Vec<Walk>, Obstacle> {
        let start = self.start()?.end;
        let (mut tree, mut finds) = (Tree::new(self.subject, &mut self.abstraction, &start, true), Vec::new());
        while self.has_work()
            && let Some((node, place)) = tree.next(u32::MAX)
        {
            self.expand(&mut tree, node, place, &mut finds, usize::MAX)?;
        }
        Ok(self.written_out(&tree, finds))
    }

    /// For edges the longest go first, so that a walk whose edges the others hold can be left out.
    fn written_out(&mut self, tree: &Tree, mut finds: Vec<Find>) -> Vec<Walk> {
        let network = &self.subject.specification.network;
        let (mut is_taken, mut is_passed) = (vec![false; network.edges.len()], vec![false; tree.len()]);
        let (mut walks, mut room) = (Vec::new(), MAX_WALK_BYTES / (192 + 4 * network.program.state.len()));
        if self.aims == Aims::Edges {
            finds.sort_by_key(|(node, _)| Reverse(tree.depth(*node)));
        }
        for (node, last) in finds {
            let stages = tree.depth(node) + 1;
            if !self.admits(stages) {
                continue;
            } else if stages > room {
                self.omission = Some(format!("the limit of {} MiB for all paths was reached", MAX_WALK_BYTES >> 20));
                continue;
            }
            let unpassed = tree.line(node).take_while(|&it| !std::mem::replace(&mut is_passed[it as usize], true));
            let edges = unpassed.flat_map(|it| tree.edges(it)).chain(last.stages[0].edges.iter().copied());
            let new_edges = edges.filter(|&edge| !std::mem::replace(&mut is_taken[edge], true)).count();
            if self.aims == Aims::Purposes || new_edges > 0 {
                room -= stages;
                walks.push(tree.walk_to(node).joined(last));
            }
        }
        walks
    }

    /// Whether a walk of so many stages can be timed.
    pub fn admits(&mut self, stages: usize) -> bool {
        let most = self.most_stages;
        if stages > most {
            self.omission = Some(format!("a path is longer than {most} transitions, the limit for this model"));
        }
        stages <= most
    }

    /// Breadth first, for the nearest open aim within `depth` transitions.
    pub fn nearby(&mut self, from: &Place, depth: u32, random: &mut impl Rng) -> Result<Nearby, Obstacle> {
        let (mut tree, mut finds) = (Tree::new(self.subject, &mut self.abstraction, from, false), Vec::new());
        while self.has_work()
            && tree.len() < MAX_NEARBY_STATES
            && let Some((node, place)) = tree.next(depth)
        {
            self.expand(&mut tree, node, place, &mut finds, 1)?;
            if let Some((node, last)) = finds.pop() {
                return Ok(Nearby::Hit(tree.walk_to(node).joined(last)));
            }
        }
        Ok(tree.random_leaf(random).filter(|_| self.has_work()).map_or(Nearby::Nothing, Nearby::Leaf))
    }

    /// Adds a node's successors to the tree, and to `finds` those that meet an open aim, up to `most` purposes.
    fn expand(
        &mut self,
        tree: &mut Tree,
        node: u32,
        mut place: Place,
        finds: &mut Vec<Find>,
        most: usize,
    ) -> Result<(), Obstacle> {
        let (subject, network) = (self.subject, &self.subject.specification.network);
        // Widening may have let go of the invariant.
        if !self.stepper.confine(network, &place.state, &mut place.zone)? {
            return Ok(());
        }
        for purpose in 0..if self.aims == Aims::Purposes { self.open.len() } else { 0 } {
            if self.open[purpose]
                && finds.len() < most
                && let Some(last) = self.meet(purpose, &place)?
            {
                self.open[purpose] = false;
                finds.push((node, last));
            }
        }
        let Self { aims, open, abstraction, transitions, stepper, bars, .. } = self;
        let filter = Playable { barred: &bars[usize::from(place.turn != Turn::Free)], channels: &[], delays: true };
        let mut opens = |edges: &[usize]| {
            *aims == Aims::Edges && edges.iter().filter(|&&edge| std::mem::take(&mut open[edge])).count() > 0
        };
        let mut choices = Vec::new();
        stepper.successors(network, (&place.state, &place.zone), &filter, |step| {
            *transitions += 1;
            if *aims == Aims::Edges && subject.is_input_with_values(step.channel) {
                return choices.push(single(subject, abstraction, place.turn, &step));
            }
            if opens(step.edges) {
                finds.push((node, single(subject, abstraction, place.turn, &step)));
            }
            tree.add(abstraction, node, step);
        })?;
        // The highest values first: the lowest are mostly zeros, with which a wrong update does not show.
        for choice in choices.into_iter().rev() {
            if opens(&choice.stages[0].edges) {
                finds.push((node, choice.clone()));
            }
            tree.add_walk(abstraction, node, choice);
        }
        self.explored += 1;
        let progress = Progress { explored: self.explored, stored: tree.len() as u64, bytes: tree.bytes() as u64 };
        let most = self.budget.transitions;
        let spent = || (self.transitions >= most).then(|| format!("the limit of {most} transitions was reached"));
        self.limit = (self.budget.watch)(progress).or_else(spent);
        Ok(())
    }

    /// The one stage by which a purpose is met from a place, if it can be.
    fn meet(&mut self, index: usize, place: &Place) -> Result<Option<Walk>, Obstacle> {
        let (subject, network) = (self.subject, &self.subject.specification.network);
        let purpose = &subject.purposes[index];
        let meeting = |stepper: &mut Stepper<i32>, place: &Place, condition: &Option<Formula>| {
            meeting(stepper, network, (&place.state, &place.zone), condition.as_ref())
                .map_err(|invalid| Obstacle::BrokenPurpose(Box::new(Mistake::new(purpose.region, invalid.cause))))
        };
        let mut ways = Vec::new();
        for zone in meeting(&mut self.stepper, place, &purpose.when)? {
            if purpose.is_about_a_state() {
                let stage = Stage { edges: Vec::new(), action: None, purpose: None, state: place.state.clone() };
                ways.push(Walk { stages: vec![stage], end: Place { zone, ..place.clone() } });
                continue;
            }
            let barred = &self.bars[usize::from(place.turn != Turn::Free)];
            let filter = Playable { barred, channels: &purpose.channels, delays: false };
            self.stepper.successors(network, (&place.state, &zone), &filter, |step| {
                self.transitions += 1;
                if purpose.channels.is_empty() || step.channel.is_some() {
                    ways.push(single(subject, &self.abstraction, place.turn, &step));
                }
            })?;
        }
        for mut way in ways {
            if let Some(zone) = meeting(&mut self.stepper, &way.end, &purpose.then)?.pop() {
                (way.end.zone, way.stages[0].purpose) = (zone, Some(index));
                self.stepper.delay(network, &way.end.state, &mut way.end.zone)?;
                return Ok(Some(way));
            }
        }
        Ok(None)
    }

    /// Goes on for as long as the device has a deadline and one way to meet it, so that a test sees what it set off.
    pub fn with_due_outputs(&mut self, mut walk: Walk) -> Result<Walk, Invalid> {
        let (subject, specification) = (self.subject, &self.subject.specification);
        let is_device = |process: usize| specification.sides()[process] == Side::Device;
        for _ in 0..MAX_DUE {
            let (Place { state, zone, turn }, mut ways) = (&walk.end, Vec::<Walk>::new());
            let (mut left_alone, mut zone) = (zone.clone(), zone.clone());
            self.stepper.delay_heeding(&specification.network, state, &mut left_alone, is_device)?;
            let is_at_rest = self.stepper.lets_time_pass() && left_alone.is_unbounded();
            if *turn == Turn::Restarted
                || is_at_rest
                || !self.stepper.confine(&specification.network, state, &mut zone)?
            {
                break;
            }
            let filter = Playable { barred: &self.bars[1], channels: &[], delays: true };
            self.stepper.successors(&specification.network, (state, &zone), &filter, |step| {
                if subject.kind_of(subject.action_on(step.channel)) != super::Kind::OracleMeasurement
                    && ways.iter().all(|way| way.stages[0].edges != step.edges)
                {
                    ways.push(single(subject, &self.abstraction, *turn, &step));
                }
            })?;
            ways.retain(|way| *turn != way.end.turn || !subject.kind_of(way.stages[0].action).is_oracle());
            let (Some(only), true) = (ways.pop(), ways.is_empty()) else { break };
            walk = walk.joined(only);
        }
        Ok(walk)
    }
}

/// To be timed, each stage takes a few exact zones and copies of its state, and all delays must add up in 64 bits.
fn most_stages(Specification { network, settings, .. }: &Specification) -> usize {
    let bytes = 1024 + 16 * network.program.state.len() + 40 * (network.clocks.len() + 1).pow(2);
    let bounds = network.processes.iter().flat_map(|it| &it.locations).flat_map(|location| &location.clock_bounds);
    let longest = bounds.filter_map(|bound| bound.lower.max(bound.upper)).fold(1, i32::max);
    let delays = i64::MAX / 8 / settings.time_unit.micros() / i64::from(longest);
    (MAX_WALK_BYTES / bytes).min(delays.try_into().unwrap_or(usize::MAX))
}

/// The walk of one transition.
fn single(subject: &Subject, abstraction: &Abstraction, turn: Turn, step: &Step<i32>) -> Walk {
    let (action, mut state) = (subject.action_on(step.channel), step.state.to_vec());
    abstraction.tidy(&mut state);
    let end = Place { state: state.clone(), zone: step.zone.clone(), turn: turn.after(subject, action) };
    Walk { stages: vec![Stage { edges: step.edges.to_vec(), action, purpose: None, state }], end }
}
