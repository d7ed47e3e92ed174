//! What the report needs of a run, gathered entry by entry in bounded memory.

mod envelope;
mod growth;
mod journey;
mod reactions;
mod recent;
mod responses;
mod scatter;

pub use envelope::{Envelope, Point};
pub use journey::{Journey, Positions, Trip};
pub use recent::Recent;
pub use responses::Answers;

use self::growth::Growth;
use self::reactions::Reactions;
use self::responses::Responses;
use super::entries;
use super::log::Excerpt;
use crate::bench::{Entry, Judge};
use crate::units::Time;

/// Later incidents are only counted.
const MOST_INCIDENTS: usize = 50;

#[derive(Default)]
pub struct Digest {
    pub(super) journey: Option<Journey>,
    pub(super) growth: Growth,
    pub(super) responses: Responses,
    pub(super) reactions: Reactions,
    /// It stands still once there is a verdict.
    pub(super) recent: Recent,
    /// So does this.
    pub(super) messages: Excerpt,
    pub(super) incidents: Vec<(Time, String)>,
    pub(super) incident_count: usize,
    is_decided: bool,
}

impl Digest {
    /// Call it after the judge has taken the entry.
    #[inline]
    pub fn observe(&mut self, entry: &Entry, judge: &Judge) {
        if !matches!(entry, Entry::Frame { gloss: None, .. }) {
            self.gather(entry, judge);
        }
    }

    fn gather(&mut self, entry: &Entry, judge: &Judge) {
        if !std::mem::replace(&mut self.is_decided, judge.outcome().is_some()) {
            self.recent.observe(entry);
            self.messages.observe(entry);
        }
        if entries::is_start(entry) {
            self.journey.iter_mut().for_each(Journey::restart);
            self.responses.forget_command();
        }
        match entry {
            Entry::Tick(tick) => {
                self.growth.tick(judge);
                self.reactions.tick(tick);
                if let Some(setting) = &judge.scenario.setting {
                    self.journey.get_or_insert_with(|| Journey::new(setting)).tick(tick, judge);
                }
            }
            Entry::Action { time, event } => {
                self.responses.action(&judge.scenario, *time, event.action);
                self.reactions.action(&judge.scenario, *time, event);
            }
            Entry::Mark { time, mark } if let Some(note) = entries::note(mark).filter(|note| note.is_incident) => {
                self.incident_count += 1;
                if self.incidents.len() < MOST_INCIDENTS {
                    self.incidents.push((*time, note.text.into_owned()));
                }
            }
            _ => {}
        }
    }
}
