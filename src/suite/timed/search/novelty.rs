//! Tells the states that bring something new from those that only combine what is known.
//!
//! Looking at the new ones first reaches deep into a model whose states are far too many to see them all.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::automata::{Network, Zone};

/// A variable with a wider range than this is a measurement or a counter, and not a mode.
const MAX_MODES: u64 = 8;

/// Of such a variable, only so many values are news. Each would be followed up alike.
const MAX_VALUES: usize = 32;

/// Keeps the memory of a model with many modes in bounds.
const MAX_PAIRS: usize = 1 << 20;

type Setting = (u32, i32);

pub struct Novelty {
    /// The cells that are locations or modes, and the others.
    modes: Vec<usize>,
    others: Vec<(usize, Vec<i32>)>,
    pairs: FxHashSet<(Setting, Setting)>,
    /// The other values, each with the settings of modes that have come about while it held.
    contexts: FxHashSet<(Setting, Setting)>,
    /// For each setting of a mode, how far each clock has got with it. This leads toward timeouts.
    records: FxHashMap<Setting, Vec<i32>>,
    clocks: usize,
}

impl Novelty {
    pub fn new(network: &Network) -> Self {
        let cells = &network.program.state;
        let is_location = |cell: usize| network.processes.iter().any(|process| process.cell == cell);
        let (modes, others): (Vec<usize>, _) =
            (0..cells.len()).partition(|&cell| cells[cell].range.count() <= MAX_MODES || is_location(cell));
        let others = others.into_iter().map(|cell| (cell, Vec::new())).collect();
        Self {
            modes,
            others,
            pairs: FxHashSet::default(),
            contexts: FxHashSet::default(),
            records: FxHashMap::default(),
            clocks: network.clocks.len(),
        }
    }

    /// 0 for a new pair of settings or a new record, 1 for another value that is new with a setting, and otherwise 2.
    pub fn staleness(&mut self, before: &[i32], state: &[i32], zone: &Zone<i32>) -> u8 {
        let Self { modes, others, pairs, contexts, records, clocks } = self;
        let (setting, known) = (|cell: usize| (cell as u32, state[cell]), (pairs.len(), contexts.len()));
        let changed: SmallVec<[usize; 16]> =
            modes.iter().copied().filter(|&cell| before[cell] != state[cell]).collect();
        for &cell in &changed {
            if pairs.len() >= MAX_PAIRS {
                break;
            }
            pairs.extend(modes.iter().map(|&other| (setting(cell.min(other)), setting(cell.max(other)))));
        }
        for (cell, values) in others.iter_mut() {
            if contexts.len() >= MAX_PAIRS {
                break;
            }
            if values.len() < MAX_VALUES && !values.contains(&state[*cell]) {
                values.push(state[*cell]);
            }
            if values.contains(&state[*cell]) {
                contexts.extend(changed.iter().copied().chain([*cell]).map(|mode| (setting(*cell), setting(mode))));
            }
        }
        let mut is_record = false;
        for &cell in modes.iter() {
            for (clock, record) in
                records.entry(setting(cell)).or_insert_with(|| vec![0; *clocks]).iter_mut().enumerate()
            {
                is_record |= zone.bound(clock, 0) > *record;
                *record = zone.bound(clock, 0).max(*record);
            }
        }
        if is_record || pairs.len() > known.0 { 0 } else { 1 + u8::from(contexts.len() == known.1) }
    }
}
