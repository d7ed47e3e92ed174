//! The model checker: answers to queries, each with a concrete trace where one shows it.

mod abstraction;
mod components;
mod cycles;
mod explorer;
mod extremum;
mod legs;
mod liveness;
mod overview;
mod passage;
mod refusal;
mod replay;
mod safety;
mod store;
#[cfg(test)]
mod tests;
mod trace;

pub use abstraction::Abstraction;
pub use extremum::Extreme;
pub use legs::Leg;
pub use passage::meeting;
pub use refusal::refusals;
pub use store::{Antichains, NONE};
pub use trace::{Ending, Goal, Hop, Sketch, Trace, pin};

use self::overview::Overview;
use crate::automata::{Invalid, Network, Query, Stepper};

/// A search that has got this far turns to the overview. Most mistakes show sooner, and with shorter traces.
const PATIENCE: u64 = 20_000;

/// How far a search has got.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub explored: u64,
    pub stored: u64,
    pub bytes: u64,
}

/// Makes a search whose states are slow or large report sooner than their count would.
#[derive(Default)]
struct Pulse {
    last: u64,
}

impl Pulse {
    /// Some milliseconds.
    const STEPS: u64 = 1 << 20;

    #[inline]
    fn is_due(&mut self, stepper: &mut Stepper<i32>) -> bool {
        let now = stepper.budget().spent() / Self::STEPS;
        std::mem::replace(&mut self.last, now) != now
    }
}

/// Is told of progress now and then, and ends the search by giving the reason.
pub type Watch<'a> = &'a mut dyn FnMut(Progress) -> Option<String>;

#[derive(Clone, Debug)]
pub enum Answer {
    /// With a witness or a counter-example, if the answer is one that a path can show.
    Decided {
        holds: bool,
        trace: Option<Trace>,
    },
    /// For each term of a `sup` or an `inf`.
    Extremes(Vec<Extreme>),
    Undecided(Obstacle),
}

#[derive(Clone, Debug)]
pub enum Obstacle {
    /// The model did something invalid, at the end of this trace.
    BrokenModel(Invalid, Option<Trace>),
    /// The query itself could not be evaluated in some state.
    BrokenQuery(String),
    /// A limit was reached.
    Limit(String),
}

pub struct Results {
    /// In the order of the queries.
    pub answers: Vec<Answer>,
    /// Over all searches.
    pub explored: u64,
    pub stored: u64,
    pub searches: u64,
}

/// What all searches share.
struct Context<'a> {
    network: &'a Network,
    queries: &'a [&'a Query],
    overview: Overview,
    patience: u64,
    watch: Watch<'a>,
    /// Of the searches that have ended.
    past: Progress,
    searches: u64,
}

impl<'a> Context<'a> {
    fn new(network: &'a Network, queries: &'a [&'a Query], watch: Watch<'a>) -> Self {
        Self {
            network,
            queries,
            overview: Overview::NotMade,
            patience: PATIENCE,
            watch,
            past: Progress::default(),
            searches: 0,
        }
    }

    fn report(&mut self, progress: Progress) -> Result<(), Obstacle> {
        let total = Progress {
            explored: self.past.explored + progress.explored,
            stored: self.past.stored + progress.stored,
            ..progress
        };
        (self.watch)(total).map_or(Ok(()), |reason| Err(Obstacle::Limit(reason)))
    }

    fn finish(&mut self, progress: Progress) {
        (self.past.explored, self.past.stored) =
            (self.past.explored + progress.explored, self.past.stored + progress.stored);
    }
}

/// One search serves all queries about states. Each query about paths needs one more of its own.
pub fn verify(network: &Network, queries: &[&Query], watch: Watch) -> Results {
    answer_all(Context::new(network, queries, watch))
}

fn answer_all(mut context: Context) -> Results {
    let queries = context.queries;
    let is_about_states = |query: &&Query| matches!(query, Query::Reach { .. } | Query::Extremum { .. });
    let mut shared =
        safety::answer(&mut context, &queries.iter().copied().filter(is_about_states).collect::<Vec<_>>()).into_iter();
    let answers = queries.iter().filter_map(|query| {
        if is_about_states(query) { shared.next() } else { Some(liveness::answer(&mut context, query)) }
    });
    Results {
        answers: answers.collect(),
        explored: context.past.explored,
        stored: context.past.stored,
        searches: context.searches,
    }
}
