//! Builds the prefix, in the total order of Esparza, Römer and Vogler.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::solver::{Solver, State};
use super::structure::Structure;
use super::{Condition, Event, Prefix, Stop};
use crate::input::Mistake;
use crate::petri::limits::MOST_EVENTS;
use crate::petri::{Effort, Spenat, Watcher};

/// An event that can be added. The first three fields are the order, of its local configuration.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Extension {
    size: usize,
    /// Sorted, these stand for the Parikh vector and the Foata normal form.
    transitions: Vec<u32>,
    levels: Vec<(u32, u32)>,
    transition: usize,
    preset: Vec<u32>,
    depth: u32,
    state: State,
}

struct Growth<'p, 'a> {
    prefix: &'p mut Prefix<'a>,
    spenat: &'a Spenat,
    structure: Rc<Structure>,
    extensions: BinaryHeap<Reverse<Extension>>,
    /// The states in which each marking has been reached.
    reached: FxHashMap<Vec<usize>, Vec<State>>,
}

impl<'a> Prefix<'a> {
    /// With what stopped it, if it is not complete.
    pub fn unfold(spenat: &'a Spenat, watcher: Watcher<'a>) -> (Self, Option<Stop>) {
        let solver = Solver::new(spenat, Effort::new(watcher));
        let (structure, (extensions, reached)) = (Rc::clone(&solver.structure), Default::default());
        let mut prefix = Self { events: Vec::new(), conditions: Vec::new(), solver };
        let stop = Growth { prefix: &mut prefix, spenat, structure, extensions, reached }.run().err();
        (prefix, stop)
    }

    /// The events that the conditions come from, in order, and their state unless no parameters let them all occur.
    fn history(&mut self, conditions: &[u32]) -> Result<Option<(Vec<u32>, State)>, Stop> {
        let (mut events, mut pending) = (FxHashSet::default(), conditions.to_vec());
        while let Some(condition) = pending.pop() {
            let producer = self.conditions[condition as usize].producer.filter(|&event| events.insert(event));
            pending.extend(producer.iter().flat_map(|&event| &self.events[event as usize].preset));
        }
        let (mut events, mut state) = (Vec::from_iter(events), self.solver.initial.clone());
        events.sort_unstable();
        self.solver.effort.spend(16 * events.len() + 4 * state.len())?;
        for &event in &events {
            if !self.solver.advance(self.events[event as usize].transition, &mut state)? {
                return Ok(None);
            }
        }
        Ok(Some((events, state)))
    }
}

impl Growth<'_, '_> {
    fn run(&mut self) -> Result<(), Stop> {
        let (structure, initial) = (Rc::clone(&self.structure), self.prefix.solver.initial.clone());
        self.is_new(&[], initial)?;
        let first = self.add_conditions(&structure.marked, None);
        self.open(first, &[])?;
        while let Some(Reverse(Extension { transitions, transition, preset, depth, state, .. })) = self.extensions.pop()
        {
            let (number, beside) = (self.prefix.events.len() as u32, self.concurrent_with(&preset)?);
            self.check_safety(transition, &preset, &beside)?;
            preset.iter().for_each(|&condition| self.prefix.conditions[condition as usize].consumers.push(number));
            let is_cut_off = !self.is_new(&transitions, state)?;
            let postset = self.add_conditions(&structure.postsets[transition], Some(number));
            self.prefix.events.push(Event { transition, preset, postset: postset.clone(), depth, is_cut_off });
            let progress = &mut self.prefix.solver.effort.progress;
            (progress.explored, progress.stored) = (number.into(), u64::from(number) + self.extensions.len() as u64);
            if !is_cut_off {
                self.open(postset, &beside)?;
            }
        }
        Ok(())
    }

    fn spend(&mut self, steps: usize) -> Result<(), String> {
        self.prefix.solver.effort.spend(steps)
    }

    fn add_conditions(&mut self, places: &[usize], producer: Option<u32>) -> std::ops::Range<u32> {
        let (first, conditions) = (self.prefix.conditions.len() as u32, &mut self.prefix.conditions);
        let condition = |&place| Condition { place, producer, consumers: Vec::new(), concurrent: Vec::new() };
        conditions.extend(places.iter().map(condition));
        first..conditions.len() as u32
    }

    fn concurrent_with(&mut self, preset: &[u32]) -> Result<Vec<u32>, String> {
        let mut common = self.prefix.conditions[preset[0] as usize].concurrent.clone();
        self.spend(common.len() * preset.len())?;
        common.retain(|&other| preset[1..].iter().all(|&own| self.prefix.are_concurrent(own, other)));
        Ok(common)
    }

    fn check_safety(&mut self, transition: usize, preset: &[u32], beside: &[u32]) -> Result<(), Stop> {
        self.spend(beside.len() * self.structure.postsets[transition].len() / 4)?;
        for &other in beside {
            let place = self.prefix.conditions[other as usize].place;
            if self.structure.postsets[transition].contains(&place)
                && let Some((_, state)) = self.prefix.history(&[preset, &[other]].concat())?
                && self.prefix.solver.image(transition, &state)?.is_some()
            {
                let (own, place) = (&self.spenat.model.transitions[transition], &self.spenat.model.places[place].name);
                let cause = format!("the net is not safe: after `{}`, `{place}` can hold two tokens", own.name);
                return Err(Mistake::new(own.region, cause).into());
            }
        }
        Ok(())
    }

    /// Notes what the transitions lead to, unless a smaller configuration has led to all of it.
    fn is_new(&mut self, transitions: &[u32], state: State) -> Result<bool, Stop> {
        let Structure { presets, postsets, .. } = &*self.structure;
        let mut changes = BTreeMap::<usize, i32>::new();
        for (sets, change) in [(presets, -1), (postsets, 1)] {
            let places = transitions.iter().flat_map(|&transition| &sets[transition as usize]);
            places.for_each(|&place| *changes.entry(place).or_default() += change);
        }
        // In a safe net, the places that differ from the initial marking say all.
        let marking = changes.into_iter().filter(|change| change.1 != 0).map(|change| change.0).collect();
        let states = self.reached.entry(marking).or_default();
        for known in &*states {
            if self.prefix.solver.includes(known, &state)? {
                return Ok(false);
            }
        }
        states.push(state);
        Ok(true)
    }

    /// Makes new conditions concurrent with one another and with `beside`, and finds the events that they allow.
    fn open(&mut self, new: std::ops::Range<u32>, beside: &[u32]) -> Result<(), Stop> {
        self.spend(8 * new.len() * (2 * beside.len() + new.len()))?;
        let (structure, conditions) = (Rc::clone(&self.structure), &mut self.prefix.conditions);
        let mut on_place = FxHashMap::<usize, Vec<u32>>::default();
        for &other in beside {
            conditions[other as usize].concurrent.extend(new.clone());
            on_place.entry(conditions[other as usize].place).or_default().push(other);
        }
        let mut takers = BTreeSet::<usize>::new();
        for own in new.clone() {
            let condition = &mut conditions[own as usize];
            condition.concurrent = beside.iter().copied().chain(new.clone().filter(|&other| other != own)).collect();
            on_place.insert(condition.place, vec![own]);
            takers.extend(&structure.takers[condition.place]);
        }
        for transition in takers {
            let mut presets = vec![Vec::new()];
            for place in &structure.presets[transition] {
                let (offered, mut longer) = (on_place.get(place).map_or(&[][..], Vec::as_slice), Vec::new());
                for preset in presets {
                    self.spend(4 * (offered.len() + 1) * (preset.len() + 8))?;
                    let fits = |&&it: &&u32| preset.iter().all(|&other| self.prefix.are_concurrent(it, other));
                    longer.extend(offered.iter().filter(fits).map(|&it| [&preset[..], &[it]].concat()));
                }
                presets = longer;
            }
            presets.into_iter().try_for_each(|preset| self.offer(transition, preset))?;
        }
        Ok(())
    }

    fn offer(&mut self, transition: usize, preset: Vec<u32>) -> Result<(), Stop> {
        let Some((causes, mut state)) = self.prefix.history(&preset)? else { return Ok(()) };
        if !self.prefix.solver.advance(transition, &mut state)? {
            return Ok(());
        } else if self.prefix.events.len() + self.extensions.len() >= MOST_EVENTS {
            return Err(Stop::Limit(format!(
                "the limit of {MOST_EVENTS} events in the prefix, or waiting to join it, was reached"
            )));
        }
        let causes = causes.iter().map(|&event| &self.prefix.events[event as usize]);
        let mut levels: Vec<_> = causes.map(|event| (event.depth, event.transition as u32)).collect();
        levels.sort_unstable();
        let depth = levels.last().map_or(0, |level| level.0 + 1);
        levels.push((depth, transition as u32));
        let mut transitions: Vec<u32> = levels.iter().map(|level| level.1).collect();
        transitions.sort_unstable();
        let size = levels.len();
        self.extensions.push(Reverse(Extension { size, transitions, levels, transition, preset, depth, state }));
        Ok(())
    }
}
