//! The search of the zone graph: breadth first, keeping only the zones that no other includes.

use std::collections::VecDeque;

use super::abstraction::Abstraction;
use super::store::{Antichains, NONE};
use super::trace::{Goal, Sketch};
use super::{Context, Obstacle, Progress, Pulse, Watch};
use crate::automata::{Everything, Formula, Invalid, MAX_STEPS, Network, Query, Step, Stepper, Zone};

/// The watcher is told after about this many successors.
const REPORT_EVERY: u32 = 512;

/// A survey is a side task, which no user has given limits to: some seconds, and what any host can spare.
const MAX_SURVEY_STEPS: u64 = 20 * MAX_STEPS;
const MAX_SURVEY_BYTES: u64 = 256 << 20;

struct Node {
    parent: u32,
    state: u32,
    /// `NONE` once a larger zone has replaced it. The node stays, for the traces that lead through it.
    slot: u32,
    expanded: bool,
}

struct Graph {
    abstraction: Abstraction,
    seen: Antichains,
    nodes: Vec<Node>,
    waiting: VecDeque<u32>,
    state: Vec<i32>,
    pieces: Vec<Zone<i32>>,
    /// With this buffer, each discrete state has one node, of its own number, whose zone grows.
    merged: Option<Zone<i32>>,
}

impl Graph {
    #[inline]
    fn number(&mut self, state: &[i32]) -> u32 {
        self.state.clear();
        self.state.extend_from_slice(state);
        self.abstraction.tidy(&mut self.state);
        self.seen.number(&self.state)
    }

    #[inline]
    fn add(&mut self, network: &Network, parent: u32, state: &[i32], zone: &mut Zone<i32>) {
        let number = self.number(state);
        // Most successors are known, and that shows before the costly widening too.
        if self.seen.covers(number, zone) {
            return;
        }
        if let Some((merged, node)) = self.merged.as_mut().zip(self.nodes.get_mut(number as usize)) {
            self.seen.zones.load(node.slot, merged);
            merged.enclose(zone);
            self.abstraction.widen(network, &self.state, merged, &mut self.pieces);
            node.slot = self.seen.insert(number, merged, number, |_| {});
            return self.waiting.extend(std::mem::take(&mut node.expanded).then_some(number));
        }
        self.abstraction.widen(network, &self.state, zone, &mut self.pieces);
        // A piece may be known though the whole was not.
        if self.pieces.is_empty() || !self.seen.covers(number, zone) {
            self.insert(parent, number, zone);
        }
        while let Some(piece) = self.pieces.pop() {
            if !self.seen.covers(number, &piece) {
                self.insert(parent, number, &piece);
            }
        }
    }

    fn insert(&mut self, parent: u32, state: u32, zone: &Zone<i32>) {
        let (id, mut supersedes_work) = (self.nodes.len() as u32, false);
        let slot = self.seen.insert(state, zone, id, |old| {
            self.nodes[old as usize].slot = NONE;
            supersedes_work |= self.nodes[old as usize].expanded;
        });
        self.nodes.push(Node { parent, state, slot, expanded: false });
        // Its successors will replace those of the smaller zone. The sooner they do, the fewer of those are expanded.
        if supersedes_work { self.waiting.push_front(id) } else { self.waiting.push_back(id) }
    }
}

/// Call [`Self::advance`] until it gives false. Each time, `state` and `zone` are a new reachable symbolic state.
pub struct Explorer {
    pub stepper: Stepper<i32>,
    pub state: Vec<i32>,
    pub zone: Zone<i32>,
    graph: Graph,
    current: Option<u32>,
    explored: u64,
    unreported: u32,
    pulse: Pulse,
}

impl Explorer {
    pub(super) fn new(network: &Network, abstraction: Abstraction) -> Result<Self, Obstacle> {
        let (mut stepper, state, mut zone) =
            (Stepper::new(network, 1), network.initial_state(), Zone::zero(network.clocks.len()));
        let seen = Antichains::new(network);
        let mut graph = Graph {
            abstraction,
            seen,
            nodes: Vec::new(),
            waiting: VecDeque::new(),
            state: Vec::new(),
            pieces: Vec::new(),
            merged: None,
        };
        if stepper.delay(network, &state, &mut zone).map_err(|invalid| Obstacle::BrokenModel(invalid, None))? {
            graph.add(network, NONE, &state, &mut zone);
        }
        Ok(Self {
            stepper,
            state,
            zone,
            graph,
            current: None,
            explored: 0,
            unreported: REPORT_EVERY,
            pulse: Pulse::default(),
        })
    }

    /// One that makes an overview. The abstraction must be one that can be rough.
    pub(super) fn merging(network: &Network, abstraction: Abstraction) -> Result<Self, Obstacle> {
        let mut explorer = Self::new(network, abstraction)?;
        explorer.graph.merged = Some(explorer.zone.clone());
        Ok(explorer)
    }

    /// Expands the state at hand, and takes the next.
    pub(super) fn advance(&mut self, context: &mut Context) -> Result<bool, Obstacle> {
        let network = context.network;
        self.expand(network).map_err(|invalid| self.broken(network, invalid))?;
        if self.pulse.is_due(&mut self.stepper) || self.unreported >= REPORT_EVERY {
            self.unreported = 0;
            context.report(self.progress())?;
        }
        while let Some(id) = self.graph.waiting.pop_front() {
            let node = &mut self.graph.nodes[id as usize];
            if node.slot == NONE {
                continue;
            }
            node.expanded = true;
            if self.revisit(network, id).map_err(|invalid| self.broken(network, invalid))? {
                (self.explored, self.unreported) = (self.explored + 1, self.unreported + 1);
                return Ok(true);
            }
        }
        self.current = None;
        Ok(false)
    }

    pub(super) fn nodes(&self) -> u32 {
        self.graph.nodes.len() as u32
    }

    /// Makes a node that has a zone the state at hand. Tells whether any of it meets the invariant.
    pub(super) fn revisit(&mut self, network: &Network, id: u32) -> Result<bool, Invalid> {
        let node = &self.graph.nodes[id as usize];
        self.current = Some(id);
        self.graph.seen.states.unpack(node.state, &mut self.state);
        self.graph.seen.zones.load(node.slot, &mut self.zone);
        // Widening may have let go of the invariant.
        self.stepper.confine(network, &self.state, &mut self.zone)
    }

    /// Visits each transition from the state at hand, with the number of the discrete state that it leads to.
    pub(super) fn each_successor(
        &mut self,
        network: &Network,
        mut visit: impl FnMut(u32, &Step<i32>),
    ) -> Result<(), Invalid> {
        let Self { stepper, state, zone, graph, .. } = self;
        stepper.successors(network, (state, zone), &Everything { delays: false }, |step| {
            visit(graph.number(step.state), &step)
        })
    }

    /// Whether its discrete states have so many zones each that an overview would be much smaller.
    pub(super) fn is_crowded(&self) -> bool {
        self.graph.seen.zones.len() > 2 * self.graph.seen.states.len()
    }

    fn expand(&mut self, network: &Network) -> Result<(), Invalid> {
        let Self { stepper, state, zone, graph, current: Some(parent), unreported, .. } = self else { return Ok(()) };
        stepper.successors(network, (state, zone), &Everything { delays: true }, |step| {
            *unreported += 1;
            graph.add(network, *parent, step.state, step.zone);
        })
    }

    pub(super) fn broken(&self, network: &Network, invalid: Invalid) -> Obstacle {
        let trace =
            Sketch { states: self.path(), avoiding: None, goal: Goal::Error }.realise(network, self.abstraction()).ok();
        Obstacle::BrokenModel(invalid, trace)
    }

    /// The discrete states from the initial one to the one at hand.
    pub(super) fn path(&self) -> Vec<Vec<i32>> {
        let Graph { nodes, seen, .. } = &self.graph;
        let ids =
            std::iter::successors(self.current, |&id| Some(nodes[id as usize].parent).filter(|&parent| parent != NONE));
        let mut path: Vec<Vec<i32>> = ids
            .map(|id| {
                let mut state = Vec::new();
                seen.states.unpack(nodes[id as usize].state, &mut state);
                state
            })
            .collect();
        path.reverse();
        path
    }

    pub(super) fn abstraction(&self) -> &Abstraction {
        &self.graph.abstraction
    }

    pub(super) fn progress(&self) -> Progress {
        let Graph { seen, nodes, waiting, .. } = &self.graph;
        let bytes = seen.bytes() + size_of_val(&nodes[..]) + waiting.capacity() * size_of::<u32>();
        Progress { explored: self.explored, stored: seen.zones.len(), bytes: bytes as u64 }
    }
}

/// Shows `visit` every reachable state, finely enough to tell which transitions cannot be taken.
pub fn survey(
    network: &Network,
    watch: Watch,
    mut visit: impl FnMut(&mut Explorer) -> Result<(), Invalid>,
) -> Result<(), Obstacle> {
    let mut context = Context::new(network, &[], watch);
    let stops = Query::Reach { goal: Formula::Deadlock(true), holds_if_found: true };
    let mut explorer = Explorer::new(network, Abstraction::new(network, &[&stops], network.clocks.len())?)?;
    while explorer.advance(&mut context)? {
        if explorer.stepper.budget().spent() > MAX_SURVEY_STEPS || explorer.progress().bytes > MAX_SURVEY_BYTES {
            return Err(Obstacle::Limit("the model's states are too slow or too large".to_owned()));
        }
        visit(&mut explorer).map_err(|invalid| explorer.broken(network, invalid))?;
    }
    Ok(())
}
