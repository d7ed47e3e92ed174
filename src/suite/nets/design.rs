//! From a graph and a plan to cases, sequences and their suite.

use rustc_hash::FxHashSet;

use super::cases::{self, Case};
use super::messages::Messages;
use super::plan::{Plan, Scenario};
use super::sps::{self, Leg};
use super::test;
use crate::input::SpannedExt;
use crate::petri::{Arc, Effort, Graph, Stop, Watcher};
use crate::suite::room::Room;
use crate::suite::{Suite, Test, unplaced};

/// A test's name lists no more.
const MOST_CASES_NAMED: usize = 8;

pub struct Design<'a> {
    pub(super) graph: &'a Graph<'a>,
    pub(super) plan: Plan,
    pub(super) messages: Messages,
    pub(super) cases: Vec<Case>,
    pub(super) sequences: Vec<Vec<Leg>>,
    pub suite: Suite,
}

/// What the sequences pass through.
pub struct Covered {
    pub nodes: usize,
    pub arcs: usize,
    /// For each of the net's.
    pub transitions: Vec<bool>,
}

impl<'a> Design<'a> {
    /// The graph must be complete. A mistake lies in the plan.
    pub fn new(graph: &'a Graph<'a>, mut plan: Plan, most_cases: usize, watcher: Watcher) -> Result<Self, Stop> {
        if plan.scenarios.is_empty() {
            plan.scenarios.push(Scenario { name: unplaced(plan.name.clone()), start: None, end: None, fault: false });
        }
        let mut names = FxHashSet::default();
        if let Some(twice) = plan.scenarios.iter().find(|it| !names.insert(it.name.get_ref())) {
            return Err(twice.name.mistake("each scenario needs a name of its own").into());
        }
        let mut effort = Effort::new(watcher);
        (effort.progress.explored, effort.progress.stored) = (graph.explored() as u64, graph.nodes() as u64);
        let messages = Messages::new(&plan, graph, &mut effort)?;
        effort.renew();
        let cases = cases::find(graph, &plan.scenarios, &messages, most_cases, &mut effort)?;
        effort.renew();
        let sequences = sps::join(graph, &cases, &mut effort)?;
        let suite = Suite::new(&plan.name, &plan.description, Vec::new());
        let mut design = Self { graph, plan, messages, cases, sequences, suite };
        *design.suite.tests.get_mut() = design.tests()?;
        let mut room = Room::for_xml();
        room.take(design.cases_xml())?;
        room.take(design.sequences_xml())?;
        Ok(design)
    }

    /// Each one's name, its cases, and how many of those are fault cases.
    pub fn scenarios(&self) -> impl Iterator<Item = (&str, usize, usize)> {
        self.plan.scenarios.iter().enumerate().map(|(number, scenario)| {
            let own = self.cases.iter().filter(|case| case.scenario == number);
            (&scenario.name.get_ref()[..], own.clone().count(), own.filter(|case| case.is_fault).count())
        })
    }

    pub(super) fn arcs<'s>(&'s self, sequence: &'s [Leg]) -> impl Iterator<Item = Arc> {
        sequence.iter().flat_map(|leg| leg.arcs(&self.cases)).copied()
    }

    pub fn covered(&self) -> Covered {
        let (mut nodes, mut arcs) = (FxHashSet::default(), FxHashSet::default());
        let mut transitions = vec![false; self.graph.model.transitions.len()];
        for sequence in &self.sequences {
            self.arcs(sequence).fold(0, |source, arc| {
                nodes.extend([source, arc.target]);
                arcs.insert((source, arc));
                transitions[self.graph.transition(arc)] = true;
                arc.target
            });
        }
        Covered { nodes: nodes.len(), arcs: arcs.len(), transitions }
    }

    fn tests(&self) -> Result<Vec<Test>, String> {
        let mut room = Room::for_suite();
        let tests = (1..).zip(&self.sequences).map(|(number, sequence)| {
            let cases = sequence.iter().filter_map(|leg| if let Leg::Case(case) = leg { Some(case + 1) } else { None });
            let cases: Vec<String> = cases.map(|case| case.to_string()).collect();
            let held = match &cases[..] {
                [one] => format!("case {one}"),
                _ if cases.len() > MOST_CASES_NAMED => format!("{} cases", cases.len()),
                _ => format!("cases {}", cases.join(", ")),
            };
            let steps = self.arcs(sequence).flat_map(|arc| self.messages.of(arc)).filter_map(|it| it.step.clone());
            test(format!("sequence {number}: {held}"), steps, &mut room)
        });
        tests.collect()
    }
}
