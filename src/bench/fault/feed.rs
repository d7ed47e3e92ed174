//! Faults on the way to the device, and what it is left knowing.
//!
//! Nothing from the device is ever tampered with: the train must obey it, and a verdict needs all that it said.

use std::collections::VecDeque;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Effect, Harm};
use crate::oracle::Feed;
use crate::wire::{BenchEnd, Handling, LinkId, Sent, Signal, Signals, Wiring};

/// A bit for each of a rig's links.
type Links = u64;

pub struct Feeder {
    wiring: Arc<Wiring>,
    random: ChaCha8Rng,
    cyclic_links: Links,
    /// The signals as the device last got them, and how this tick's came.
    pub told: Signals,
    pub feed: Feed,
    /// Whether the authority or the restriction can come after the speed.
    pub limits_may_trail: bool,
    /// What becomes of this tick's frames: their signals, the links that are cut, and the harm on the others.
    source: Signals,
    cut: Links,
    harm: Option<Harm>,
    delayed: VecDeque<Signals>,
    /// The links that have missed every tick since cyclic data was last whole.
    starved: Links,
    /// Whether the last tick's data was missing or late, so that this one's may jump.
    was_harmed: bool,
}

impl Feeder {
    pub fn new(wiring: Arc<Wiring>, seed: u64) -> Self {
        let links = 0..wiring.routes.len();
        Self {
            cyclic_links: links.filter(|&link| wiring.is_cyclic(link)).map(|link| 1 << link).sum(),
            limits_may_trail: [Signal::Authority, Signal::RestrictionSpeed]
                .iter()
                .any(|&it| wiring.may_trail_speed(it)),
            wiring,
            random: ChaCha8Rng::seed_from_u64(seed.rotate_left(32) ^ 2),
            told: Signals::default(),
            feed: Feed::Sound,
            source: Signals::default(),
            cut: 0,
            harm: None,
            delayed: VecDeque::new(),
            starved: 0,
            was_harmed: false,
        }
    }

    /// The first tick after a start always gets through, or the device would not know of the start.
    pub fn start(&mut self, fresh: Signals) {
        self.prepare(std::iter::empty(), fresh);
        (self.feed, self.was_harmed) = (Feed::Sound, false);
    }

    /// Decides what becomes of a tick's data.
    pub fn prepare<'a>(&mut self, effects: impl Iterator<Item = &'a Effect>, fresh: Signals) {
        let mut delay = 0;
        (self.cut, self.harm) = (0, None);
        for effect in effects {
            match effect {
                Effect::Delay(ticks) => delay = *ticks,
                Effect::Cut(name) => self.cut |= self.links_named(name.as_deref()),
                Effect::Frames(harm, chance) if self.random.random_bool(*chance) => {
                    self.harm = self.harm.filter(|&first| first != Harm::Repeat).or(Some(*harm));
                }
                _ => {}
            }
        }
        self.delayed.push_back(fresh);
        self.delayed.drain(..self.delayed.len().saturating_sub(delay + 1));
        match self.delayed.len() > delay {
            true => self.source = self.delayed[0],
            false => self.harm = Some(Harm::Drop),
        }
        let is_lost = self.harm.is_some_and(|harm| harm != Harm::Repeat);
        let mut missed = if is_lost { self.cyclic_links } else { self.cut & self.cyclic_links };
        // Were the loss to pass straight from one link to another, no frame would be overdue though data seemed so.
        if self.starved != 0 && missed != 0 && self.starved & missed == 0 {
            (self.cut, missed) = (0, 0);
        }
        self.starved = if self.starved == 0 { missed } else { self.starved & missed };
        self.deliver(missed, delay > 0);
    }

    fn deliver(&mut self, missed: Links, is_late: bool) {
        let gets_through = |signal| self.wiring.links_of(signal).all(|link| missed & 1 << link == 0);
        let may_jump = std::mem::replace(&mut self.was_harmed, missed != 0 || is_late);
        self.feed = match missed {
            0 if may_jump || is_late => Feed::Skewed,
            0 => Feed::Sound,
            _ if gets_through(Signal::Speed) => Feed::Missing,
            _ => Feed::Blind,
        };
        if missed == 0 {
            self.told = self.source;
        }
        for &(signal, ..) in Signal::ALL.iter().filter(|it| missed != 0 && gets_through(it.0)) {
            self.told[signal] = self.source[signal];
        }
    }

    /// Sends what [`Self::prepare`] decided on.
    pub fn send(&self, wire: &mut BenchEnd, out: &mut Vec<Sent>) -> Result<(), String> {
        let handling = |link| match self.harm {
            _ if self.is_cut(link) => Handling::Lose,
            None => Handling::Send,
            Some(Harm::Drop) => Handling::Lose,
            Some(Harm::Repeat) => Handling::Repeat,
            Some(Harm::Reorder) => Handling::HoldBack,
            Some(Harm::Corrupt) => Handling::Corrupt,
        };
        wire.cyclic(&self.source, handling, out)
    }

    pub fn is_cut(&self, link: LinkId) -> bool {
        self.cut & 1 << link != 0
    }

    /// A command always arrives whole and once, since no model could know otherwise. It may get a bad twin.
    pub fn twin<'a>(&mut self, mut effects: impl Iterator<Item = &'a Effect>) -> Handling {
        let twin = effects.find_map(|effect| match *effect {
            Effect::Frames(Harm::Repeat, chance) if self.random.random_bool(chance) => Some(Handling::Repeat),
            Effect::Frames(Harm::Corrupt, chance) if self.random.random_bool(chance) => Some(Handling::Corrupt),
            _ => None,
        });
        twin.unwrap_or(Handling::Send)
    }

    fn links_named(&self, name: Option<&str>) -> Links {
        let routes = self.wiring.routes.iter().enumerate();
        routes.filter(|(_, route)| name.is_none_or(|name| route.name == name)).map(|(link, _)| 1 << link).sum()
    }
}
