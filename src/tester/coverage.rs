//! Which edges a test has exercised.

use super::reading::Reading;
use crate::automata::Network;

/// An edge counts only when every reading has taken it: one that the device merely may have taken proves nothing.
#[derive(Clone, Debug)]
pub struct Coverage {
    /// For each edge, how often it was taken.
    pub edges: Vec<u64>,
    certain: Vec<u8>,
}

impl Coverage {
    pub fn new(network: &Network) -> Self {
        Self { edges: vec![0; network.edges.len()], certain: vec![0; network.edges.len()] }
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
