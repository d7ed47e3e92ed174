//! Temporary speed restrictions.

use crate::units::{Metres, Speed};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Restriction {
    pub from: Metres,
    pub to: Metres,
    pub speed: Speed,
}

impl Restriction {
    /// A train is told of one until it is this far past, which is more than it can doubt its position by.
    pub(super) const MEMORY: Metres = Metres(50.0);

    /// Whether any of a train lies in it.
    pub fn covers(&self, rear: Metres, front: Metres) -> bool {
        rear < self.to && self.from <= front
    }

    /// In order, with those nearer to each other than `spacing` joined at the lower speed.
    ///
    /// A train is told of one restriction at a time, so it must have room to brake for the next once it has left one.
    pub(super) fn spaced(mut all: Vec<Self>, spacing: Metres) -> Vec<Self> {
        all.sort_by(|a, b| a.from.0.total_cmp(&b.from.0));
        all.dedup_by(|next, kept| {
            let joins = next.from < kept.to + spacing;
            if joins {
                (kept.to, kept.speed) = (kept.to.max(next.to), kept.speed.min(next.speed));
            }
            joins
        });
        all
    }
}
