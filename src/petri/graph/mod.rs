//! The reachability graph: a node for each marking, and an arc for each binding that is enabled in it.

mod binder;
mod dot;
mod markings;
mod occurrences;
mod search;
mod view;
mod watch;

pub use view::Token;
pub use watch::{Effort, Obstacle, Progress, Stop, Watcher};

use self::markings::Markings;
use self::occurrences::Occurrences;
use super::model::{Net, Place, Transition};
use super::term::Workspace;
use crate::input::Mistake;

/// Nodes are numbered breadth first, from 0 for the initial marking.
pub struct Graph<'a> {
    pub model: &'a Net,
    space: Workspace,
    markings: Markings,
    occurrences: Occurrences,
    /// In the order of their sources.
    arcs: Vec<Arc>,
    /// Where each explored node's arcs start, and where the last one's end.
    first_arcs: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arc {
    /// Arcs with the same transition and binding have the same number.
    pub occurrence: u32,
    pub target: u32,
}

impl<'a> Graph<'a> {
    pub fn nodes(&self) -> usize {
        self.markings.packed.len()
    }

    pub fn arcs(&self) -> usize {
        self.arcs.len()
    }

    /// The nodes below this number have all of their arcs.
    pub fn explored(&self) -> usize {
        self.first_arcs.len() - 1
    }

    pub fn arcs_from(&self, node: u32) -> &[Arc] {
        let start = |node: usize| self.first_arcs.get(node).copied().unwrap_or(self.arcs.len());
        &self.arcs[start(node as usize)..start(node as usize + 1)]
    }

    /// The explored nodes in which nothing is enabled.
    pub fn dead_markings(&self) -> usize {
        self.first_arcs.array_windows().filter(|[start, end]| start == end).count()
    }

    /// Those on no arc.
    pub fn dead_transitions(&self) -> impl Iterator<Item = &'a Transition> {
        let mut occurs = vec![false; self.model.transitions.len()];
        self.arcs.iter().for_each(|&arc| occurs[self.transition(arc)] = true);
        self.model.transitions.iter().zip(occurs).filter_map(|(transition, occurs)| (!occurs).then_some(transition))
    }

    /// The arc's transition and binding.
    pub fn describe(&self, arc: Arc) -> String {
        occurrences::describe(self.occurrences.key(arc.occurrence), self.model, &self.space.heap)
    }

    /// Each place that has tokens, with their number if it is plain, and otherwise as CPN ML writes a multiset.
    pub fn marking(&self, node: u32) -> impl Iterator<Item = (&'a Place, String)> {
        let cells = self.model.places.iter().zip(self.markings.cells(node));
        cells.filter(|&(_, cell)| cell > 0).map(move |(place, cell)| {
            if place.is_plain {
                return (place, cell.to_string());
            }
            let (heap, mut tokens) = (&self.space.heap, self.markings.multisets.get(cell).to_vec());
            tokens.sort_by(|a, b| heap.compare(a.0, b.0));
            let term = |(colour, count)| format!("{count}`{}", self.model.program.show(heap, place.set, colour));
            (place, tokens.into_iter().map(term).collect::<Vec<_>>().join("++"))
        })
    }

    /// Adds the end of a shortest way to the node in which the mistake shows.
    #[cold]
    fn broken(&self, mut node: u32, mistake: Mistake) -> Obstacle {
        const MOST_SHOWN: usize = 10;
        let mut way = Vec::new();
        while way.len() < MOST_SHOWN
            && node > 0
            && let Some(at) = self.arcs.iter().position(|arc| arc.target == node)
        {
            way.insert(0, format!("{:.200}", self.describe(self.arcs[at])));
            node = self.first_arcs.partition_point(|&start| start <= at) as u32 - 1;
        }
        let hint = match (way.is_empty(), node) {
            (true, _) => "this happens in the initial marking".to_owned(),
            (false, 0) => format!("this happens after {}", way.join("; ")),
            (false, _) => format!("this happens after ...; {}", way.join("; ")),
        };
        Obstacle::Broken(self.model.source.locate(mistake.hint(hint)))
    }
}
