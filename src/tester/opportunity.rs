//! Which inputs can be sent, and when, whichever reading is the true one.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::filters::Inputs;
use super::reading::{Reading, WallTime};
use super::state_set::StateSet;
use super::{ActionId, Finding, Specification, Values};
use crate::units::{Interval, Span, Time};

/// How many values of a wide select are drawn before all are tried.
const SAMPLES: usize = 32;

/// What an opportunity counts as in a task's budget, so that no more than about a million are held.
const HOLDING: usize = 5_000;

const INSTANT: Span = Span::from_micros(1);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Opportunity {
    pub action: ActionId,
    pub values: Values,
    /// When it may reach the device.
    pub window: Interval,
    /// How many cells of the device's state it changes, its locations included.
    pub changes: usize,
}

pub type Only<'a> = Option<(ActionId, &'a [i32])>;

#[derive(Default)]
pub struct Opportunities {
    /// Sorted by action, values and time.
    pub all: Vec<Opportunity>,
    /// Each state that the device may be in, as the index of a reading, and when.
    stays: Vec<(usize, Interval)>,
    /// When the device, in one of those states, takes an action.
    takes: Vec<(usize, ActionId, Interval)>,
    refused: Vec<Interval>,
    /// Whether the model has an input with a wide select, once that has been looked up.
    any_wide: Option<bool>,
}

impl Opportunities {
    /// With `only`, just that action with those values.
    pub fn find(&mut self, set: &mut StateSet, now: Time, only: Only, random: &mut ChaCha8Rng) -> Result<(), Finding> {
        let specification = &set.specification;
        let mut edges = 0..specification.network.edges.len();
        let any_wide = *self.any_wide.get_or_insert_with(|| edges.any(|edge| Inputs::is_wide(specification, edge)));
        self.all.clear();
        self.takes.clear();
        for _ in 0..if any_wide && only.is_none() { SAMPLES } else { 0 } {
            self.collect(set, now, Some(random.random()), None)?;
        }
        if self.all.is_empty() {
            self.collect(set, now, None, only)?;
        }
        self.all.retain(|found| only.is_none_or(|(_, values)| found.values[..] == *values));
        self.all.sort_unstable_by(|a, b| {
            (a.action, &a.values, a.window.earliest).cmp(&(b.action, &b.values, b.window.earliest))
        });
        self.all.dedup_by(|later, earlier| {
            let joins = later.action == earlier.action
                && later.values == earlier.values
                && later.window.earliest <= earlier.window.latest + INSTANT;
            if joins {
                earlier.window = earlier.window.hull(later.window);
            }
            joins
        });
        if self.stays.iter().any(|&(state, _)| state != self.stays[0].0) {
            let actions = self.all.chunk_by(|a, b| a.action == b.action).count();
            set.stepper.budget().spend_on_task(actions * self.stays.len() * (self.takes.len() + self.all.len()))?;
            self.withhold_refused(set.specification.actions.len());
            self.all.retain(|opportunity| opportunity.window.latest >= now);
        }
        Ok(())
    }

    fn collect(&mut self, set: &mut StateSet, now: Time, sample: Option<u64>, only: Only) -> Result<(), Finding> {
        let StateSet { specification, stepper, evidence, readings, .. } = set;
        let wall = specification.wall_clock();
        self.stays.clear();
        for (index, reading) in readings.iter().enumerate() {
            if reading.covered || !evidence.is_complete(&reading.progress) || !reading.zone.reaches(wall, now) {
                continue;
            }
            let mut known = self.stays.iter().map(|&(state, _)| state);
            let state =
                known.find(|&other| same_device_state(specification, &readings[other], reading)).unwrap_or(index);
            self.stays.push((state, reading.zone.times(wall)));
            let before = self.all.len();
            stepper.successors(
                &specification.network,
                (&reading.state, &reading.zone),
                &Inputs { specification, sample, only },
                |step| {
                    let window = step.zone.times(wall);
                    if let Some(action) = step.channel.and_then(|channel| specification.action_of(channel))
                        && window.latest >= now.max(window.earliest)
                    {
                        let values = specification.actions[action].cells.iter().map(|&cell| step.state[cell]).collect();
                        let cells = specification.partition.device_cells.iter();
                        let changes = cells.filter(|&&cell| step.state[cell] != reading.state[cell]).count();
                        self.all.push(Opportunity { action, values, window, changes });
                        self.takes.push((state, action, window));
                    }
                },
            )?;
            stepper.budget().spend_on_task(8 * self.stays.len() + HOLDING * (self.all.len() - before))?;
        }
        Ok(())
    }

    /// The model says nothing of an input that the device's state refuses, so sending one could fail a sound device.
    fn withhold_refused(&mut self, actions: usize) {
        for action in 0..actions {
            if !self.all.iter().any(|opportunity| opportunity.action == action) {
                continue;
            }
            for &(state, stay) in &self.stays {
                self.refused.clear();
                self.refused.push(stay);
                for &(_, _, window) in self.takes.iter().filter(|taken| (taken.0, taken.1) == (state, action)) {
                    cut(&mut self.refused, window, |interval| Some(interval));
                }
                // A state that lasts no time is one that the device passes through on its way.
                for &refusal in self.refused.iter().filter(|_| stay.earliest < stay.latest) {
                    cut(&mut self.all, refusal, |opportunity| {
                        (opportunity.action == action).then_some(&mut opportunity.window)
                    });
                }
            }
        }
    }
}

fn same_device_state(specification: &Specification, a: &Reading, b: &Reading) -> bool {
    specification.partition.device_cells.iter().all(|&cell| a.state[cell] == b.state[cell])
}

/// Takes `hole` out of the intervals of `items`, keeping their order.
fn cut<T: Clone>(items: &mut Vec<T>, hole: Interval, interval: impl Fn(&mut T) -> Option<&mut Interval>) {
    for index in (0..items.len()).rev() {
        let Some(&mut whole) = interval(&mut items[index]) else { continue };
        if whole.latest < hole.earliest || hole.latest < whole.earliest {
            continue;
        }
        let item = items.remove(index);
        for part in
            [Interval::new(hole.latest + INSTANT, whole.latest), Interval::new(whole.earliest, hole.earliest - INSTANT)]
        {
            if part.earliest <= part.latest {
                items.insert(index, item.clone());
                interval(&mut items[index]).into_iter().for_each(|interval| *interval = part);
            }
        }
    }
}
