//! From walks to tests, and what those cover.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::search::Searcher;
use super::walk::Walk;
use super::{Made, Obstacle, Standing, Subject, steps, timing};
use crate::suite::room::Room;
use crate::suite::{Step, Test, unplaced};
use crate::units::Span;

/// Only what a timed test holds counts as covered.
pub fn write(
    subject: &Subject,
    mut searcher: Searcher,
    walks: &[Walk],
    names: Vec<String>,
    jumps: u32,
) -> Result<Made, Obstacle> {
    let is_settled = searcher.limit.is_none();
    let standing = |&is_open: &bool| if is_open && is_settled { Standing::Impossible } else { Standing::NotFound };
    let mut aims: Vec<(String, Standing)> = names.into_iter().zip(searcher.open.iter().map(standing)).collect();
    let (mut tests, mut room) = (Tests::default(), Room::for_suite());
    for walk in walks {
        if !searcher.admits(walk.stages.len()) {
            continue;
        }
        let walk = searcher.with_due_outputs(walk.clone())?;
        let Some(schedule) = timing::schedule(subject, &searcher.abstraction, &walk)? else {
            searcher.omission = Some("a path needs times finer than a microsecond".to_owned());
            continue;
        };
        let (mut named, method) = (FxHashSet::default(), searcher.aims);
        let covers = walk.stages.iter().map(|stage| {
            let new =
                method.met_by(stage).iter().filter(|&&aim| aims[aim].1 == Standing::NotFound && named.insert(aim));
            new.map(|&aim| aims[aim].0.clone()).collect()
        });
        let steps = steps::of(subject, &walk, &schedule, covers.collect());
        if steps.iter().any(|step| step.after > Some(Span::LONGEST)) {
            searcher.omission = Some("a path needs a wait of more than ten years".to_owned());
            continue;
        } else if !named.is_empty() {
            if let Err(reason) = steps.iter().try_for_each(|step| room.take(step)) {
                searcher.omission = Some(reason);
                break;
            }
            tests.add(steps);
        }
        let mut standing = Standing::Covered;
        for stage in &walk.stages {
            if subject.kind_of(stage.action).is_oracle() {
                standing = Standing::RestsOnOracle;
            }
            for &aim in method.met_by(stage) {
                let known = &mut aims[aim].1;
                *known = if *known == Standing::Covered { *known } else { standing };
            }
        }
    }
    let limit = searcher.limit.or(searcher.omission).filter(|_| aims.iter().any(|aim| aim.1 == Standing::NotFound));
    let tests = (1..).zip(tests.steps).map(|(number, steps)| named(number, steps)).collect();
    Ok(Made { tests, aims, transitions: searcher.transitions, jumps, limit })
}

#[derive(Default)]
struct Tests {
    steps: Vec<Vec<Step>>,
    /// Each test's place, by what the bench does in it.
    by_deeds: FxHashMap<String, usize>,
}

impl Tests {
    /// Walks that differ only in what the bench cannot see make one test.
    fn add(&mut self, steps: Vec<Step>) {
        let deeds = steps.iter().map(|step| Step { covers: Vec::new(), ..step.clone() }.to_string()).collect();
        match self.by_deeds.entry(deeds) {
            Entry::Occupied(twin) => {
                self.steps[*twin.get()].iter_mut().zip(steps).for_each(|(own, step)| own.covers.extend(step.covers));
            }
            Entry::Vacant(entry) => {
                entry.insert(self.steps.len());
                self.steps.push(steps);
            }
        }
    }
}

fn named(number: usize, steps: Vec<Step>) -> Test {
    let mut covers = steps.iter().flat_map(|step| &step.covers);
    let aim = covers.next_back().cloned().unwrap_or_default();
    let name = match covers.count() {
        0 => format!("{number}. {aim}"),
        others => format!("{number}. {aim}, and {others} more"),
    };
    Test { name: unplaced(name), steps: steps.into_iter().map(unplaced).collect() }
}
