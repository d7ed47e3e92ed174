//! The controller's own localisation.

use std::collections::VecDeque;

use crate::device::Mutant;
use crate::railway::Balise;
use crate::wire::{Signal, Signals};

/// In metres. The millimetre keeps rounded values from tying.
const WINDOW: f64 = 5.001;

pub struct Locator {
    mutant: Option<Mutant>,
    /// The balises of the map that are still to come.
    upcoming: VecDeque<Balise>,
    /// A known position, and the odometer there.
    anchor: (f64, f64),
    count: f64,
    failures: u32,
}

impl Locator {
    pub fn new(map: &[Balise], signals: &Signals, mutant: Option<Mutant>) -> Self {
        let start = signals[Signal::Odometer];
        let upcoming = map.iter().filter(|balise| balise.position.0 > start + 1e-6).copied().collect();
        Self { mutant, upcoming, anchor: (start, start), count: signals[Signal::BaliseCount], failures: 0 }
    }

    pub fn position(&self, odometer: f64) -> f64 {
        self.anchor.0 + (odometer - self.anchor.1)
    }

    pub fn uncertainty(&self, odometer: f64) -> f64 {
        1.0 + (odometer - self.anchor.1) / 100.0
    }

    pub fn is_lost(&self) -> bool {
        self.failures >= 2
    }

    /// Takes one tick's signals, and gives the id of a balise if it accepts one.
    pub fn update(&mut self, map: &[Balise], signals: &Signals, is_braking: bool) -> Option<u32> {
        let is_new = std::mem::replace(&mut self.count, signals[Signal::BaliseCount]) != signals[Signal::BaliseCount];
        if self.is_lost() || self.has(Mutant::IgnoreBalises) || (is_braking && self.has(Mutant::DeafWhileBraking)) {
            return None;
        }
        let accepted =
            is_new.then(|| self.read(map, signals[Signal::BaliseId] as u32, signals[Signal::BaliseOdometer])).flatten();
        let overdue = self.position(signals[Signal::Odometer]) - WINDOW;
        while self.upcoming.pop_front_if(|balise| balise.position.0 < overdue).is_some() {
            self.failures += u32::from(!self.has(Mutant::IgnoreMissedBalises));
        }
        accepted
    }

    fn read(&mut self, map: &[Balise], id: u32, odometer: f64) -> Option<u32> {
        let Some(balise) = self.upcoming.pop_front_if(|next| next.id == id) else {
            if self.upcoming.iter().any(|later| later.id == id) {
                self.failures += 1;
            } else if map.iter().all(|known| known.id != id) && !self.has(Mutant::IgnoreIllegalBalises) {
                self.failures += 2;
            }
            return None;
        };
        if (self.position(odometer) - balise.position.0).abs() > WINDOW && !self.has(Mutant::AcceptMisplacedBalises) {
            self.failures += 1;
            return None;
        }
        (self.anchor, self.failures) = ((balise.position.0, odometer), 0);
        Some(id)
    }

    fn has(&self, mutant: Mutant) -> bool {
        self.mutant == Some(mutant)
    }
}
