//! Which edges and key states a test has exercised.

use super::reading::Reading;
use super::{KeyStates, Specification};

/// An edge counts only when every reading has taken it: one that the device merely may have taken proves nothing.
#[derive(Clone, Debug)]
pub struct Coverage {
    /// For each edge, how often it was taken.
    pub edges: Vec<u64>,
    /// For each pair of the key variables, how often an event led to it from another.
    pub key_states: Vec<u64>,
    last_key_state: Option<usize>,
    certain: Vec<u8>,
}

impl Coverage {
    pub fn new(specification: &Specification) -> Self {
        let (edges, pairs) =
            (specification.network.edges.len(), specification.key_states.as_ref().map_or(0, KeyStates::len));
        Self { edges: vec![0; edges], key_states: vec![0; pairs], last_key_state: None, certain: vec![0; edges] }
    }

    /// Counts a visit if all of `pairs` are the same, and new.
    pub(super) fn visit(&mut self, mut pairs: impl Iterator<Item = usize>) {
        if let Some(pair) =
            pairs.next().filter(|&first| Some(first) != self.last_key_state && pairs.all(|other| other == first))
        {
            self.key_states[pair] += 1;
            self.last_key_state = Some(pair);
        }
    }

    pub fn edges_covered(&self) -> usize {
        self.edges.iter().filter(|&&count| count > 0).count()
    }

    /// Moves what all trails share out of them and into the counts.
    pub(super) fn credit(&mut self, readings: &mut [Reading]) {
        let Some((first, others)) = readings.split_first() else { return };
        self.certain.copy_from_slice(&first.trail);
        for reading in others {
            self.certain.iter_mut().zip(&reading.trail).for_each(|(certain, &count)| *certain = count.min(*certain));
        }
        for reading in readings {
            reading.trail.iter_mut().zip(&self.certain).for_each(|(count, certain)| *count -= certain);
        }
        self.edges.iter_mut().zip(&self.certain).for_each(|(total, &certain)| *total += u64::from(certain));
    }
}
