//! The states that one search has found, how it got to each, and which it looks at next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::Rng;
use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use super::novelty::Novelty;
use crate::automata::{Step, Zone};
use crate::suite::timed::walk::{Place, Stage, Turn, Walk};
use crate::suite::timed::{Kind, Subject};
use crate::tester::ActionId;
use crate::verify::{Abstraction, Antichains, NONE};

/// In measurements. Those come by themselves as a train runs, where an event may never.
const ORACLE_EVENT_COST: u32 = 4;

struct Node {
    parent: u32,
    edges: SmallVec<[u32; 4]>,
    action: Option<ActionId>,
    /// Its place among the tree's stores, and its numbers in that one. The slot is `NONE` once a larger zone has it.
    store: u32,
    state: u32,
    slot: u32,
    depth: u32,
    oracle_cost: u32,
}

pub struct Tree<'a> {
    subject: &'a Subject,
    nodes: Vec<Node>,
    stores: Vec<(Turn, Antichains)>,
    /// By staleness, then by how much the way there asks of the oracle, then by depth; and the node.
    waiting: BinaryHeap<Reverse<(u8, u32, u32, u32)>>,
    /// Without it the search is breadth first.
    novelty: Option<Novelty>,
    /// The discrete states of the node that is being expanded, and of its successor at hand.
    expanded: Vec<i32>,
    state: Vec<i32>,
    pieces: Vec<Zone<i32>>,
}

impl<'a> Tree<'a> {
    pub fn new(subject: &'a Subject, abstraction: &mut Abstraction, root: &Place, prefers_novelty: bool) -> Self {
        let mut tree = Self {
            subject,
            nodes: Vec::new(),
            stores: Vec::new(),
            waiting: BinaryHeap::new(),
            novelty: prefers_novelty.then(|| Novelty::new(&subject.specification.network)),
            expanded: root.state.clone(),
            state: root.state.clone(),
            pieces: Vec::new(),
        };
        tree.insert(abstraction, (NONE, &[], None), root.turn, &mut root.zone.clone());
        tree
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        let stored: usize = self.stores.iter().map(|(_, store)| store.bytes()).sum();
        stored + size_of_val(&self.nodes[..]) + size_of_val(self.waiting.as_slice())
    }

    pub fn add(&mut self, abstraction: &mut Abstraction, parent: u32, step: Step<i32>) {
        let action = self.subject.action_on(step.channel);
        let turn = self.stores[self.nodes[parent as usize].store as usize].0.after(self.subject, action);
        self.state.copy_from_slice(step.state);
        self.insert(abstraction, (parent, step.edges, action), turn, step.zone);
    }

    /// It has one stage.
    pub fn add_walk(&mut self, abstraction: &mut Abstraction, parent: u32, Walk { stages, mut end }: Walk) {
        self.state = end.state;
        self.insert(abstraction, (parent, &stages[0].edges, stages[0].action), end.turn, &mut end.zone);
    }

    /// The discrete state is the one at hand.
    fn insert(
        &mut self,
        abstraction: &mut Abstraction,
        (parent, edges, action): (u32, &[usize], Option<ActionId>),
        turn: Turn,
        zone: &mut Zone<i32>,
    ) {
        if turn == Turn::Restarted {
            return;
        }
        let Self { subject, nodes, stores, waiting, novelty, expanded, state, pieces } = self;
        let network = &subject.specification.network;
        let store = stores.iter().position(|(own, _)| *own == turn).unwrap_or_else(|| {
            stores.push((turn, Antichains::new(network)));
            stores.len() - 1
        });
        abstraction.tidy(state);
        let seen = &mut stores[store].1;
        let number = seen.number(state);
        if seen.covers(number, zone) {
            return;
        }
        let staleness = novelty.as_mut().map_or(0, |novelty| novelty.staleness(expanded, state, zone));
        abstraction.widen(network, state, zone, pieces);
        let asked = match subject.kind_of(action) {
            Kind::OracleMeasurement if novelty.is_some() => 1,
            Kind::OracleEvent if novelty.is_some() => ORACLE_EVENT_COST,
            _ => 0,
        };
        let (depth, oracle_cost) =
            nodes.get(parent as usize).map_or((0, 0), |it| (it.depth + 1, it.oracle_cost + asked));
        for zone in pieces.iter().chain([&*zone]) {
            if !seen.covers(number, zone) {
                let id = nodes.len() as u32;
                let slot = seen.insert(number, zone, id, |old| nodes[old as usize].slot = NONE);
                let edges = edges.iter().map(|&edge| edge as u32).collect();
                nodes.push(Node {
                    parent,
                    edges,
                    action,
                    store: store as u32,
                    state: number,
                    slot,
                    depth,
                    oracle_cost,
                });
                waiting.push(Reverse((staleness, oracle_cost, depth, id)));
            }
        }
        pieces.clear();
    }

    /// The next node to expand, unless it lies at `depth`.
    pub fn next(&mut self, depth: u32) -> Option<(u32, Place)> {
        while let Some(&Reverse((.., id))) = self.waiting.peek().filter(|next| next.0.2 < depth) {
            self.waiting.pop();
            if self.nodes[id as usize].slot != NONE {
                let place = self.place(id);
                self.expanded.clone_from(&place.state);
                return Some((id, place));
            }
        }
        None
    }

    pub fn random_leaf(&self, random: &mut impl Rng) -> Option<Walk> {
        let leaves = self.waiting.iter().map(|waiting| waiting.0.3).filter(|&id| self.nodes[id as usize].slot != NONE);
        leaves.collect::<Vec<_>>().choose(random).map(|&leaf| self.walk_to(leaf))
    }

    pub fn depth(&self, id: u32) -> usize {
        self.nodes[id as usize].depth as usize
    }

    /// Those of the transition that leads to it.
    pub fn edges(&self, id: u32) -> impl Iterator<Item = usize> {
        self.nodes[id as usize].edges.iter().map(|&edge| edge as usize)
    }

    /// From the node back to the root, which is left out.
    pub fn line(&self, id: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(id), |&id| Some(self.nodes.get(id as usize)?.parent)).take(self.depth(id))
    }

    /// Its end has a zone only if the node still has one.
    pub fn walk_to(&self, id: u32) -> Walk {
        let stage = |id: u32| {
            let node = &self.nodes[id as usize];
            Stage { edges: self.edges(id).collect(), action: node.action, purpose: None, state: self.state_of(node) }
        };
        let mut stages: Vec<Stage> = self.line(id).map(stage).collect();
        stages.reverse();
        Walk { stages, end: self.place(id) }
    }

    fn state_of(&self, node: &Node) -> Vec<i32> {
        let mut state = Vec::new();
        self.stores[node.store as usize].1.states.unpack(node.state, &mut state);
        state
    }

    fn place(&self, id: u32) -> Place {
        let node = &self.nodes[id as usize];
        let (turn, store) = &self.stores[node.store as usize];
        let mut zone = Zone::zero(self.subject.specification.network.clocks.len());
        if node.slot != NONE {
            store.zones.load(node.slot, &mut zone);
        }
        Place { state: self.state_of(node), zone, turn: *turn }
    }
}
