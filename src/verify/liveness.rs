//! `E[]`, `A<>` and `-->`: the search for a maximal path that avoids a formula.
//!
//! As in UPPAAL, a path is maximal if it has endlessly many transitions, even in finite time; or if time then passes
//! for ever; or if it ends in a deadlock.

use rustc_hash::FxHashMap;

use super::abstraction::Abstraction;
use super::explorer::Explorer;
use super::overview::Overview;
use super::passage::{halt, stays};
use super::store::Antichains;
use super::trace::{Ending, Goal, Sketch};
use super::{Answer, Context, Obstacle, Progress, Pulse, cycles, safety};
use crate::automata::{Everything, Formula, Invalid, Network, Query, Stepper, Zone};

const REPORT_EVERY: u64 = 64;

/// A successor is compared with this many of those before it. With all, a wide select would take quadratic time.
const SIBLINGS: usize = 256;

/// A state as it is entered, before any delay.
type Entry = (u32, Zone<i32>);

struct Frame {
    entry: Entry,
    /// The successors that are still to try.
    onward: Vec<Entry>,
}

/// A depth-first search. What it has finished with stays finished from one start to the next.
struct Search<'a> {
    network: &'a Network,
    avoided: &'a Formula,
    stepper: Stepper<i32>,
    abstraction: Abstraction,
    /// No maximal path from any point of these avoids the formula.
    finished: Antichains,
    stack: Vec<Frame>,
    /// For each discrete state, the depths at which it is on the stack.
    depths: FxHashMap<u32, Vec<usize>>,
    /// Zones on the stack and waiting in its frames.
    held: usize,
    explored: u64,
    pulse: Pulse,
    /// The trigger to ask the overview about, until that has been done.
    unconsulted: Option<Option<&'a Formula>>,
}

/// The discrete states of a maximal path, and where it loops back to, if it does not halt.
type Found = (Vec<Vec<i32>>, Option<usize>);

enum Stop {
    Found(Found),
    /// The overview shows that there is no such path.
    RuledOut,
    Invalid(Invalid),
    Obstacle(Obstacle),
}

impl From<Invalid> for Stop {
    fn from(invalid: Invalid) -> Self {
        Self::Invalid(invalid)
    }
}

pub fn answer(context: &mut Context, query: &Query) -> Answer {
    let mut is_untimed = true;
    query.formulas().iter().for_each(|it| it.each_leaf(&mut |leaf| is_untimed &= matches!(leaf, Formula::Data(_))));
    // A replay proves a path that halts. It goes round a loop only once, which is enough if the query reads no clock.
    match try_answer(context, query, true) {
        Ok(Answer::Decided { holds, trace })
            if is_untimed || trace.as_ref().is_none_or(|trace| !matches!(trace.ending, Ending::Loops(_))) =>
        {
            Answer::Decided { holds, trace }
        }
        Err(limit @ Obstacle::Limit(_)) => Answer::Undecided(limit),
        _ => try_answer(context, query, false).unwrap_or_else(Answer::Undecided),
    }
}

fn try_answer(context: &mut Context, query: &Query, rough: bool) -> Result<Answer, Obstacle> {
    context.searches += 1;
    let network = context.network;
    let abstraction = || {
        Abstraction::new(network, &[query], network.clocks.len())
            .map(|exact| if rough { exact.roughened(network) } else { exact })
    };
    let (trigger, avoided, holds_if_found) = match query {
        Query::LeadsTo { trigger, avoided } => (Some(trigger), avoided, false),
        Query::Avoid { avoided, holds_if_found } => (None, avoided, *holds_if_found),
        _ => return Err(Obstacle::BrokenQuery("this is not a query about paths".to_owned())),
    };
    let (mut search, mut explorer) =
        (Search::new(network, trigger, avoided, abstraction()?), Explorer::new(network, abstraction()?)?);
    let stop = match trigger {
        Some(trigger) => search.start_at_each(context, &mut explorer, trigger).err(),
        None => search
            .start_at(context, &network.initial_state(), Zone::zero(network.clocks.len()), Progress::default())
            .err(),
    };
    context.finish(search.progress(explorer.progress()));
    let mut states = explorer.path();
    let from = states.len().saturating_sub(1);
    states.truncate(from);
    match stop {
        None | Some(Stop::RuledOut) => Ok(Answer::Decided { holds: !holds_if_found, trace: None }),
        Some(Stop::Obstacle(obstacle)) => Err(obstacle),
        Some(Stop::Found((path, back))) => {
            states.extend(path);
            let goal = back.map_or(Goal::Halts, |back| Goal::Loops(from + back));
            Ok(Sketch { states, avoiding: Some((from, trigger, avoided)), goal }.answer(
                network,
                &search.abstraction,
                holds_if_found,
            ))
        }
        Some(Stop::Invalid(invalid)) => {
            states.extend(search.path());
            let trace = Sketch { states, avoiding: None, goal: Goal::Error }.realise(network, &search.abstraction).ok();
            Err(if trace.is_some() {
                Obstacle::BrokenModel(invalid, trace)
            } else {
                Obstacle::BrokenQuery(invalid.cause)
            })
        }
    }
}

impl<'a> Search<'a> {
    fn new(network: &'a Network, trigger: Option<&'a Formula>, avoided: &'a Formula, abstraction: Abstraction) -> Self {
        let (stepper, finished) = (Stepper::new(network, 1), Antichains::new(network));
        Self {
            network,
            avoided,
            stepper,
            abstraction,
            finished,
            stack: Vec::new(),
            depths: FxHashMap::default(),
            held: 0,
            explored: 0,
            pulse: Pulse::default(),
            unconsulted: Some(trigger),
        }
    }

    fn consult_if_due(&mut self, context: &mut Context, outer: Progress) -> Result<(), Stop> {
        let is_due =
            matches!(context.overview, Overview::Made(_)) || self.explored + outer.explored >= context.patience;
        let Some(trigger) = self.unconsulted.take_if(|_| is_due) else { return Ok(()) };
        let proof =
            context.consult(|context, seen| cycles::is_unavoidable(context, seen, trigger, self.avoided).map(Some));
        if proof.map_err(Stop::Obstacle)? == Some(true) { Err(Stop::RuledOut) } else { Ok(()) }
    }

    /// Starts from every reachable point that meets `trigger`.
    fn start_at_each(&mut self, context: &mut Context, explorer: &mut Explorer, trigger: &Formula) -> Result<(), Stop> {
        while explorer.advance(context).map_err(Stop::Obstacle)? {
            self.consult_if_due(context, explorer.progress())?;
            let pieces = explorer.stepper.satisfying(self.network, (&explorer.state, &explorer.zone), trigger);
            for piece in pieces.map_err(|invalid| Stop::Obstacle(safety::blame(self.network, explorer, invalid)))? {
                self.start_at(context, &explorer.state, piece, explorer.progress())?;
            }
        }
        Ok(())
    }

    /// `outer` is the progress of the search that this one is part of.
    fn start_at(
        &mut self,
        context: &mut Context,
        state: &[i32],
        mut zone: Zone<i32>,
        outer: Progress,
    ) -> Result<(), Stop> {
        let mut starts = Vec::new();
        enter(self.network, &mut self.abstraction, &mut self.finished, (state, &mut zone), &mut starts);
        self.held += starts.len();
        loop {
            self.consult_if_due(context, outer)?;
            match self.stack.last_mut().map_or(&mut starts, |frame| &mut frame.onward).pop() {
                Some(entry) => self.descend(entry)?,
                None if self.retreat() => continue,
                None => return Ok(()),
            }
            if self.pulse.is_due(&mut self.stepper) || self.explored.is_multiple_of(REPORT_EVERY) {
                context.report(self.progress(outer)).map_err(Stop::Obstacle)?;
            }
        }
    }

    /// Finishes the top frame, and tells whether there was one.
    fn retreat(&mut self) -> bool {
        let Some(Frame { entry: (number, zone), .. }) = self.stack.pop() else { return false };
        self.held -= 1;
        if self.depths.get_mut(&number).is_some_and(|depths| depths.pop().is_some() && depths.is_empty()) {
            self.depths.remove(&number);
        }
        if !self.finished.covers(number, &zone) {
            self.finished.insert(number, &zone, 0, |_| {});
        }
        true
    }

    fn descend(&mut self, (number, zone): Entry) -> Result<(), Stop> {
        if self.finished.covers(number, &zone) {
            self.held -= 1;
            return Ok(());
        }
        // What could be done from the smaller zone can be done from here again, and so for ever.
        let back = self
            .depths
            .get(&number)
            .into_iter()
            .flatten()
            .copied()
            .find(|&depth| zone.includes(&self.stack[depth].entry.1));
        self.depths.entry(number).or_default().push(self.stack.len());
        self.stack.push(Frame { entry: (number, zone.clone()), onward: Vec::new() });
        self.explored += 1;
        if back.is_some() {
            return Err(Stop::Found((self.path(), back)));
        }
        let (network, mut state, mut zone, mut onward) = (self.network, Vec::new(), zone, Vec::new());
        self.finished.states.unpack(number, &mut state);
        if !self.stepper.confine(network, &state, &mut zone)? {
            return Ok(());
        }
        for stay in stays(&mut self.stepper, network, (&state, &zone), Some(self.avoided))? {
            if halt(&mut self.stepper, network, &state, &stay)?.is_some() {
                return Err(Stop::Found((self.path(), None)));
            }
            self.stepper.successors(network, (&state, &stay.zone), &Everything { delays: false }, |step| {
                enter(network, &mut self.abstraction, &mut self.finished, (step.state, step.zone), &mut onward);
            })?;
        }
        self.held += onward.len();
        onward.reverse();
        self.stack.last_mut().into_iter().for_each(|frame| frame.onward = std::mem::take(&mut onward));
        Ok(())
    }

    fn path(&self) -> Vec<Vec<i32>> {
        let unpack = |frame: &Frame| {
            let mut state = Vec::new();
            self.finished.states.unpack(frame.entry.0, &mut state);
            state
        };
        self.stack.iter().map(unpack).collect()
    }

    fn progress(&self, outer: Progress) -> Progress {
        let zone_bytes = size_of::<Frame>() + self.network.clocks.len().pow(2) * size_of::<i32>();
        Progress {
            explored: outer.explored + self.explored,
            stored: outer.stored + self.finished.zones.len() + self.stack.len() as u64,
            bytes: outer.bytes + (self.finished.bytes() + self.held * zone_bytes) as u64,
        }
    }
}

/// Adds the widened pieces of a state to `entries`, unless they are known.
fn enter(
    network: &Network,
    abstraction: &mut Abstraction,
    finished: &mut Antichains,
    (state, zone): (&[i32], &mut Zone<i32>),
    entries: &mut Vec<Entry>,
) {
    let (mut state, mut pieces) = (smallvec::SmallVec::<[i32; 64]>::from_slice(state), Vec::new());
    abstraction.tidy(&mut state);
    let number = finished.number(&state);
    let mut siblings = entries.iter().rev().take(SIBLINGS);
    if finished.covers(number, zone) || siblings.any(|(known, wider)| *known == number && wider.includes(zone)) {
        return;
    }
    abstraction.widen(network, &state, zone, &mut pieces);
    entries.extend(pieces.into_iter().chain([zone.clone()]).map(|piece| (number, piece)));
}
