//! Remembers which choices of a wide select pass their guard. Few do, and they hang on few variables.

use rustc_hash::FxHashMap;

use super::offers::each_selection;
use super::rules::Rules;
use crate::automata::analysis::Effects;
use crate::automata::eval::Invalid;
use crate::automata::network::{Edge, EdgeId, Network};
use crate::automata::zone::Bound;

/// With fewer choices than this, trying them all is as quick as looking them up.
const WIDE: u64 = 32;

/// All is forgotten once this many integers are held.
const MAX_HELD: usize = 1 << 20;

#[derive(Default)]
pub struct Shortlists {
    /// For each edge met so far, the cells that its guard reads.
    reads: FxHashMap<EdgeId, Vec<usize>>,
    /// By the edge and those cells' values: the choices, one after another.
    lists: FxHashMap<Vec<i32>, Vec<i32>>,
    held: usize,
    key: Vec<i32>,
}

impl Shortlists {
    #[inline]
    pub fn is_worth_it(edge: &Edge) -> bool {
        !edge.guard.is_empty() && edge.choices() >= WIDE
    }

    /// The choices for which the guard's conditions on data hold.
    pub fn of<B: Bound>(
        &mut self,
        network: &Network,
        rules: &mut Rules<B>,
        id: EdgeId,
        state: &mut [i32],
    ) -> Result<&[i32], Invalid> {
        let edge = &network.edges[id];
        let reads = self.reads.entry(id).or_insert_with(|| {
            let effects = Effects::of_conditions(&network.program, &edge.guard);
            effects.reads.state_cells().map(|cell| cell as usize).collect()
        });
        self.key.clear();
        self.key.extend(reads.iter().map(|&cell| state[cell]).chain([id as i32]));
        if !self.lists.contains_key(&self.key) {
            let mut list = Vec::new();
            each_selection(
                rules,
                edge,
                |_| None,
                |rules| {
                    if rules.conditions(network, &edge.guard, state, &mut Vec::new())? {
                        list.extend(edge.selects.iter().map(|select| rules.memory.scratch[select.cell as usize]));
                    }
                    Ok(())
                },
            )?;
            if self.held > MAX_HELD {
                self.lists.clear();
                self.held = 0;
            }
            self.held += self.key.len() + list.len();
            self.lists.insert(self.key.clone(), list);
        }
        Ok(&self.lists[&self.key])
    }
}
