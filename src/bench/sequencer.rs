//! The side of a run that thinks: it judges each entry, and lets one input out at a time.

use std::collections::VecDeque;
use std::sync::Arc;

use super::director::Director;
use super::player::Player;
use super::scenario::Route;
use super::{Ending, Entry, Goal, Judge, Mark, Request, Script, Setup, Terms};
use crate::tester::{Chooser, Direction, Finding, Guide, Plan};
use crate::units::{Span, Time};

/// A model that demands more inputs than this at one instant never lets time pass.
const MAX_INPUTS_AT_ONCE: u32 = 10_000;

/// A run goes on this long after its goal is met, so that the device is judged on the last thing covered too.
const AFTER_GOAL: Span = Span::from_secs(5);

/// How often the goal is looked at.
const GOAL_PERIOD: Span = Span::from_secs(1);

/// How a run chooses what to do.
#[derive(Clone, Debug, Default)]
pub enum Strategy {
    #[default]
    Random,
    Guided,
    Suite(Arc<Script>),
}

enum Pilot {
    Random,
    Guided(Box<(Guide, Option<Director>)>),
    Suite(Player),
}

enum Intent {
    /// Something has happened since the last plan.
    Rethink,
    Follow(Plan),
    /// An input has been asked for. Either it or the action that made it stale will be entered, unless its link is cut.
    Asked,
    /// The end has been asked for, or entered.
    Done,
}

/// Pass every entry to [`Self::enter`]. Call [`Self::poll`] until it gives nothing after each batch of them, and at
/// [`Self::deadline`].
pub struct Sequencer {
    pub judge: Judge,
    chooser: Chooser,
    pilot: Pilot,
    intent: Intent,
    /// What goes to the plant before any input.
    requests: VecDeque<Request>,
    goal: Goal,
    /// When the goal is next looked at, and whether it was met when it last was.
    goal_due: (Time, bool),
    /// The actions entered so far.
    seen: u64,
    /// When an input was last asked for, and how many were at that instant.
    burst: (Time, u32),
}

impl Sequencer {
    pub fn new(setup: &Arc<Setup>, terms: &Terms) -> Self {
        let bindings = setup.scenario.bindings.iter().enumerate();
        let unsteered =
            bindings.filter(|(_, binding)| binding.route.is_unasked_fact() || matches!(binding.route, Route::Restart));
        Self {
            judge: Judge::new(Arc::clone(&setup.scenario)),
            chooser: Chooser::new(&setup.scenario.specification, terms.seed, setup.timing(terms)),
            pilot: match &terms.strategy {
                Strategy::Random => Pilot::Random,
                Strategy::Guided => {
                    let guide = Guide::new(unsteered.map(|(action, _)| action).collect());
                    Pilot::Guided(Box::new((guide, Director::new(setup, terms.seed))))
                }
                Strategy::Suite(script) => Pilot::Suite(Player::new(Arc::clone(script))),
            },
            intent: Intent::Rethink,
            requests: VecDeque::new(),
            goal: terms.goal.clone(),
            goal_due: (Time::ZERO, false),
            seen: 0,
            burst: (Time::ZERO, 0),
        }
    }

    pub fn enter(&mut self, entry: &Entry) {
        self.judge.enter(entry);
        self.seen += u64::from(matches!(entry, Entry::Action { .. }));
        match (&mut self.pilot, entry) {
            (Pilot::Guided(guided), Entry::Action { event, .. }) => {
                if self.judge.scenario.specification.actions[event.action].direction == Direction::Input {
                    guided.0.note_sent(event.action);
                }
            }
            (Pilot::Guided(guided), _) => {
                guided.1.iter_mut().for_each(|it| it.enter(entry, &self.judge, &mut self.requests))
            }
            (Pilot::Suite(player), _) => player.enter(entry),
            (Pilot::Random, _) => {}
        }
        match entry {
            _ if matches!(self.intent, Intent::Done) => {}
            Entry::Mark { mark: Mark::End { .. }, .. } => self.intent = Intent::Done,
            Entry::Action { .. } | Entry::Mark { mark: Mark::Start(_), .. } => self.intent = Intent::Rethink,
            Entry::Tick(_) if matches!(self.intent, Intent::Asked) => self.intent = Intent::Rethink,
            _ => {}
        }
    }

    pub fn deadline(&self) -> Time {
        let planned = match self.intent {
            Intent::Done => return Time::NEVER,
            Intent::Follow(Plan::Send { at: time, .. } | Plan::Wait { until: time }) if self.is_free() => time,
            _ => Time::NEVER,
        };
        if let Pilot::Suite(player) = &self.pilot { planned.min(player.deadline()) } else { planned }
    }

    /// When each step of a suite's latest test was done or given up.
    pub fn steps_done_at(&self) -> &[Time] {
        if let Pilot::Suite(player) = &self.pilot { &player.done_at } else { &[] }
    }

    fn is_free(&self) -> bool {
        self.judge.is_judging() && self.judge.awaited.is_none()
    }

    #[must_use]
    pub fn poll(&mut self, now: Time) -> Option<Request> {
        if matches!(self.intent, Intent::Done) {
            return None;
        }
        if self.judge.outcome().is_some() {
            return self.end(Ending::Decided);
        }
        match self.next_request(now) {
            Some(Request::End(ending)) => self.end(ending),
            Some(request) => Some(request),
            None => self.next_input(now),
        }
    }

    fn next_request(&mut self, now: Time) -> Option<Request> {
        if let Pilot::Suite(player) = &mut self.pilot {
            // A step that is due now gets its chance before it is given up.
            let is_about_to_send = matches!(self.intent, Intent::Follow(Plan::Send { at, .. }) if at <= now);
            if !is_about_to_send && player.advance(now, &self.judge) && !matches!(self.intent, Intent::Asked) {
                self.intent = Intent::Rethink;
            }
            self.requests.append(&mut player.requests);
        }
        match self.goal_due {
            (due, _) if now < due => {}
            (_, true) => return Some(Request::End(Ending::Completed(format!("covered {}", self.goal)))),
            _ if self.goal.is_met(&self.judge) => self.goal_due = (now + AFTER_GOAL, true),
            _ => self.goal_due.0 = now + GOAL_PERIOD,
        }
        self.requests.pop_front()
    }

    fn next_input(&mut self, now: Time) -> Option<Request> {
        let is_due = matches!(self.intent, Intent::Rethink)
            || matches!(self.intent, Intent::Follow(Plan::Wait { until }) if until <= now);
        if is_due && self.is_free() {
            match self.plan(now) {
                Ok(plan) => self.intent = Intent::Follow(plan),
                Err(finding) => self.judge.note(Err(finding)),
            }
        }
        let is_free = self.is_free();
        match &mut self.intent {
            _ if self.judge.outcome().is_some() => self.end(Ending::Decided),
            Intent::Follow(Plan::Send { at, by, action, values }) if is_free && *at <= now => {
                let request =
                    Request::Input { action: *action, values: std::mem::take(values), seen: self.seen, by: *by };
                (self.intent, self.burst) =
                    (Intent::Asked, (now, if self.burst.0 == now { self.burst.1 + 1 } else { 1 }));
                if self.burst.1 <= MAX_INPUTS_AT_ONCE {
                    return Some(request);
                }
                let cause = format!(
                    "the model asked for more than {MAX_INPUTS_AT_ONCE} inputs at {now} without letting time pass"
                );
                self.end(Ending::Interrupted(cause))
            }
            _ => None,
        }
    }

    fn plan(&mut self, now: Time) -> Result<Plan, Finding> {
        match &mut self.pilot {
            Pilot::Random => self.chooser.plan(&mut self.judge.tester, now),
            Pilot::Guided(guided) => guided.0.plan(&mut self.chooser, &mut self.judge.tester, now),
            Pilot::Suite(player) => player.plan(&mut self.chooser, &mut self.judge, now),
        }
    }

    fn end(&mut self, ending: Ending) -> Option<Request> {
        self.intent = Intent::Done;
        Some(Request::End(ending))
    }
}
