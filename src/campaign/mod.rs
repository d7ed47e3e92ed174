//! Many virtual runs that serve one question: a campaign of seeds, a mutation score, or a failure made short.
//!
//! They are not recorded. Each can be repeated from its seed.

mod mutation;
mod seeds;
mod shrink;
mod tally;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{io, thread};

pub use mutation::{Fate, Score, score};
pub use seeds::{Shard, run_seeds};
pub use shrink::{Shrunk, shrink};
pub use tally::{Merger, Tally};

use crate::bench::{Defect, Outcome, Sequencer};
use crate::input::InputError;
use crate::runner::{Control, Job, MODEL_STACK, virtual_time};

/// The threads that share the runs.
#[derive(Clone, Copy)]
pub struct Crew<'a> {
    /// At most one for each core, and as many with none: more would only take memory.
    pub threads: Option<NonZeroUsize>,
    pub control: &'a Control,
    /// Is told of each piece of work that is done.
    pub progress: &'a (dyn Fn() + Sync),
}

impl Crew<'_> {
    /// Does each of `count` pieces of work, unless it is stopped first.
    fn share(self, count: usize, work: impl Fn(usize) + Sync) -> io::Result<()> {
        let threads =
            self.threads.into_iter().chain(thread::available_parallelism()).min().map_or(1, NonZeroUsize::get);
        let next = AtomicUsize::new(0);
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&it| it < count && !self.control.is_stopped());
        let worker = || {
            for index in std::iter::from_fn(take) {
                work(index);
                (self.progress)();
            }
        };
        thread::scope(|scope| {
            let spawn = |_| thread::Builder::new().stack_size(MODEL_STACK).spawn_scoped(scope, worker).map(drop);
            (0..threads.min(count)).try_for_each(spawn)
        })
    }
}

pub fn require_virtual(job: &Job) -> Result<(), InputError> {
    match job.rig.is_virtual() {
        true => Ok(()),
        false => Err(InputError::new(job.rig.source.name(), "this needs a rig in virtual time")
            .hint("leave out --rig, or use `railbench run` once for each seed")),
    }
}

fn trial(job: &Job, control: &Control) -> (Outcome, Sequencer) {
    let mut sequencer = Sequencer::new(&job.setup, &job.terms);
    let driven = virtual_time::drive(job, &mut sequencer, control, &mut |_: &_, _: &_| {}, |_| Ok(()));
    let cause = || driven.err().map_or_else(|| "the run ended with no verdict".to_owned(), |error| error.to_string());
    let outcome = sequencer.judge.outcome().cloned();
    (outcome.unwrap_or_else(|| Outcome::defective(Defect::BrokenBench, cause())), sequencer)
}
