//! What the plant leaves for its shell: frames to send, and then entries to pass on.

use super::{Entry, Mark, Transfer};
use crate::tester::Event;
use crate::units::{Span, Time};
use crate::wire::{Glossary, Sent};

#[derive(Debug, Default)]
pub struct Outbox {
    pub sent: Vec<Sent>,
    pub entries: Vec<Entry>,
    /// The entries whose times hang on when the frames leave.
    outbound: Vec<usize>,
}

impl Outbox {
    /// Tells how long after `now` the last frame left. Call it before taking the entries.
    pub fn sending_took(&mut self, span: Span) {
        for index in self.outbound.drain(..) {
            if let Entry::Action { event: Event { at, .. }, .. } | Entry::Mark { mark: Mark::Start(at), .. } =
                &mut self.entries[index]
            {
                at.latest += span;
            }
        }
    }

    pub(super) fn push_outbound(&mut self, entry: Entry) {
        self.outbound.push(self.entries.len());
        self.entries.push(entry);
    }

    pub fn mark(&mut self, time: Time, mark: Mark) {
        self.entries.push(Entry::Mark { time, mark });
    }

    /// Enters the frames from `first` on as sent.
    pub(super) fn enter_sent(&mut self, time: Time, first: usize, glossary: &mut Glossary) {
        let entry = |Sent { link, frame, .. }: &Sent| {
            let gloss = glossary.explain(frame, false);
            Entry::Frame { time, link: *link, transfer: Transfer::Sent, frame: frame.clone(), gloss }
        };
        self.entries.extend(self.sent[first..].iter().map(entry));
    }
}
