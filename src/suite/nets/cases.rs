//! The cases of each scenario.

use std::collections::BTreeSet;

use super::messages::{Messages, Role};
use super::plan::Scenario;
use super::routes::Sources;
use super::{MOST_OCCURRENCES, NOTHING_ENABLED, apco, conditions, too_long, too_many_cases};
use crate::input::SpannedExt;
use crate::petri::{Arc, Effort, Graph, Stop};

pub struct Case {
    pub scenario: usize,
    pub start: u32,
    /// At least one.
    pub arcs: Vec<Arc>,
    pub is_fault: bool,
}

impl Case {
    pub fn end(&self) -> u32 {
        self.arcs.last().map_or(self.start, |arc| arc.target)
    }
}

pub fn find(
    graph: &Graph,
    scenarios: &[Scenario],
    messages: &Messages,
    most: usize,
    effort: &mut Effort,
) -> Result<Vec<Case>, Stop> {
    let (sources, mut cases, mut occurrences) = (Sources::new(graph), Vec::<Case>::new(), 0);
    for (number, scenario) in scenarios.iter().enumerate() {
        effort.spend(4 * (graph.nodes() + graph.arcs()) + cases.len())?;
        let is_end = ends(graph, scenario, &sources, effort)?;
        let mut leads_on = vec![false; graph.nodes()];
        nodes(&is_end).for_each(|end| _ = sources.mark(end, &mut leads_on));
        let starts: BTreeSet<u32> = match &scenario.start {
            Some(conditions) => entries(&conditions::meeting(conditions, graph, effort)?, &is_end, &sources),
            None if number == 0 => [0].into(),
            None => cases.iter().filter(|it| it.scenario == number - 1).map(Case::end).collect(),
        };
        for start in starts {
            let found = |arcs: &[Arc]| {
                occurrences += arcs.len();
                if cases.len() == most {
                    return Err(too_many_cases(most));
                } else if occurrences > MOST_OCCURRENCES {
                    return Err(too_long(MOST_OCCURRENCES, "cases"));
                }
                let has_fault = arcs.iter().flat_map(|&arc| messages.of(arc)).any(|it| it.role == Role::Fault);
                cases.push(Case {
                    scenario: number,
                    start,
                    arcs: arcs.to_vec(),
                    is_fault: scenario.fault || has_fault,
                });
                Ok(())
            };
            apco::paths(graph, start, [&is_end, &leads_on], effort, found)?;
        }
        if cases.last().is_none_or(|last| last.scenario != number) {
            return Err(Stop::Mistake(scenario.name.mistake(match graph.arcs() {
                0 => NOTHING_ENABLED,
                _ => "this scenario has no case: no path leads from its start to its end",
            })));
        }
    }
    Ok(cases)
}

fn nodes(marks: &[bool]) -> impl Iterator<Item = u32> {
    (0..).zip(marks).filter_map(|(node, is_marked)| is_marked.then_some(node))
}

fn ends(graph: &Graph, scenario: &Scenario, sources: &Sources, effort: &mut Effort) -> Result<Vec<bool>, Stop> {
    if let Some(conditions) = &scenario.end {
        return conditions::meeting(conditions, graph, effort);
    }
    let mut is_end: Vec<bool> = (0..graph.nodes() as u32).map(|node| graph.arcs_from(node).is_empty()).collect();
    if !is_end.contains(&true) {
        sources.homes().into_iter().for_each(|home| is_end[home as usize] = true);
    }
    Ok(is_end)
}

/// Where the start condition comes to hold, or holds at an end. From elsewhere a case would be the tail of another.
fn entries(meets: &[bool], is_end: &[bool], sources: &Sources) -> BTreeSet<u32> {
    let is_entered = |node: u32| sources.of(node).iter().any(|&source| !meets[source as usize]);
    nodes(meets).filter(|&node| node == 0 || is_end[node as usize] || is_entered(node)).collect()
}
