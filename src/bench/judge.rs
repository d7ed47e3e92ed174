//! From entries to a verdict, live or from a recording.

use std::collections::VecDeque;
use std::sync::Arc;

use super::explain::{self, Charge};
use super::scenario::Route;
use super::{
    Defect, Ending, Entry, Fault, FrameCounts, Mark, Outcome, Scenario, Statistics, TestState, Tick, TrainState,
    Transfer, Verdict,
};
use crate::oracle::Monitors;
use crate::tester::{ActionId, Breach, Direction, Event, Finding, Tester};
use crate::units::{Span, Time};

/// A failure this soon after the bench faltered is not held against the device. It outlasts the device's own timeouts.
const SHADOW: Span = Span::from_secs(2);

/// A run does not pass while a command has gone unanswered for this long, even if the model sets no deadline.
const PATIENCE: Span = Span::from_secs(10);

/// Ticks kept to say where the train was at a failure.
const RECENT_TICKS: usize = 8;

enum State {
    Paused,
    Judging,
    /// Something is wrong. It is held until the next tick, in case the bench turns out to be at fault.
    Charging(Charge),
    Decided(Outcome),
}

pub struct Judge {
    pub scenario: Arc<Scenario>,
    pub tester: Tester,
    pub monitors: Option<Monitors>,
    pub statistics: Statistics,
    /// How far the run has been judged.
    pub horizon: Time,
    /// The input whose answer is not yet in, and when it was sent.
    pub(super) awaited: Option<(ActionId, Time)>,
    /// How long the device took to answer, if the last entry was its answer.
    pub response: Option<Span>,
    /// What the outcome rests on, if the model or a monitor was breached.
    pub charge: Option<Charge>,
    state: State,
    /// When the bench last faltered, and how.
    disturbed: Option<(Time, String)>,
    /// Why the run can no longer pass.
    spoiled: Option<String>,
    recent: VecDeque<(Time, TrainState)>,
    /// The injected faults that are in effect.
    faults: Vec<String>,
}

impl Judge {
    pub fn new(scenario: Arc<Scenario>) -> Self {
        Self {
            tester: Tester::new(Arc::clone(&scenario.specification)),
            // They judge the driving of the train, which an RBC does not do.
            monitors: scenario.setting.clone().filter(|setting| setting.area.is_none()).map(Monitors::new),
            statistics: Statistics::default(),
            horizon: Time::ZERO,
            awaited: None,
            response: None,
            charge: None,
            state: State::Paused,
            disturbed: None,
            spoiled: None,
            recent: VecDeque::new(),
            faults: Vec::new(),
            scenario,
        }
    }

    /// There always is one once the end has been entered.
    pub fn outcome(&self) -> Option<&Outcome> {
        if let State::Decided(outcome) = &self.state { Some(outcome) } else { None }
    }

    pub(super) fn is_judging(&self) -> bool {
        matches!(self.state, State::Judging)
    }

    pub fn enter(&mut self, entry: &Entry) {
        self.statistics.count(entry);
        self.response = None;
        match entry {
            Entry::Frame { transfer: Transfer::Dropped, .. }
                if self.outcome().is_some_and(|it| it.verdict == Verdict::Pass) =>
            {
                self.state = State::Decided(Outcome::inconclusive(
                    "the device conformed, but a link did not take the closing safe state",
                ));
            }
            _ if self.outcome().is_some() => {}
            Entry::Frame { time, transfer: Transfer::Received(_), gloss: Some(gloss), .. }
                if gloss.fault.is_some() && self.is_judging() =>
            {
                self.state = State::Charging(Charge::Malformed(*time, gloss.clone()));
            }
            Entry::Frame { .. } => {}
            Entry::Tick(tick) => self.tick(tick),
            Entry::Action { time, event } => self.action(*time, event),
            Entry::Mark { time, mark } => self.mark(*time, mark),
        }
    }

    fn tick(&mut self, tick: &Tick) {
        self.sentence();
        self.advance(tick.horizon);
        self.statistics.count_coverage(tick.time, self.tester.coverage());
        let Some(train) = tick.train.filter(|_| self.outcome().is_none()) else { return };
        if self.recent.len() == RECENT_TICKS {
            self.recent.pop_front();
        }
        self.recent.push_back((tick.time, train));
        self.statistics.count_hold(self.scenario.setting.as_deref(), &train);
        let hazard = self.monitors.as_mut().and_then(|monitors| monitors.check(&train.snapshot, &tick.others));
        self.statistics.count_excused(hazard.is_some() && train.is_excused);
        if let Some(hazard) = hazard.filter(|_| self.is_judging() && !train.is_excused) {
            self.state = State::Charging(Charge::Hazard(tick.time, hazard));
        }
    }

    fn action(&mut self, time: Time, event: &Event) {
        let bindings = &self.scenario.bindings;
        let from_device = matches!(bindings[event.action].route, Route::Event(_));
        if let State::Charging(Charge::Violation(violation)) = &mut self.state
            && let Breach::Silence { next, .. } = &mut violation.breach
            && violation.allowed.iter().any(|allowed| allowed.relevant && allowed.action == event.action)
        {
            next.get_or_insert_with(|| event.clone());
        }
        if !self.is_judging() {
            return;
        }
        if self.scenario.specification.actions[event.action].direction == Direction::Input {
            self.statistics.inputs += 1;
            self.awaited = Some((event.action, time)).filter(|_| !bindings[event.action].answers.is_empty());
        } else if let Some((_, sent)) =
            self.awaited.take_if(|(input, _)| bindings[*input].answers.contains(&event.action))
        {
            self.response = from_device.then(|| time - sent);
            self.response.into_iter().for_each(|span| self.statistics.response_times.add(span));
        }
        self.statistics.outputs += u64::from(from_device);
        let observed = self.tester.observe(event.clone());
        self.statistics.largest_state_set = self.statistics.largest_state_set.max(self.tester.size());
        self.note(observed);
    }

    fn mark(&mut self, time: Time, mark: &Mark) {
        match mark {
            Mark::Start(at) => {
                self.sentence();
                if let State::Paused = self.state {
                    (self.state, self.awaited, self.disturbed) = (State::Judging, None, None);
                    self.monitors.iter_mut().for_each(|monitors| monitors.separation.forget());
                    let started = self.tester.start(*at);
                    self.note(started);
                }
            }
            Mark::Progress { horizon } => self.advance(*horizon),
            Mark::Pause { horizon } => {
                self.advance(*horizon);
                self.pause();
            }
            Mark::Disturbed(cause) => self.disturbed = Some((time, cause.clone())),
            Mark::LinkLost { cause, .. } => {
                self.disturbed = Some((time, cause.clone()));
                if self.statistics.starts > 0 {
                    self.spoiled.get_or_insert_with(|| format!("at {time}, {cause}"));
                }
                self.pause();
            }
            Mark::LinkBack { .. } => {}
            // What begins after the breach is no part of its account.
            Mark::Fault { .. } | Mark::FaultEnded(_) if matches!(self.state, State::Charging(_)) => {}
            Mark::Fault { text, .. } => self.faults.extend((Fault::kind_in(text) != "end").then(|| text.clone())),
            Mark::FaultEnded(text) => _ = self.faults.iter().position(|it| it == text).map(|it| self.faults.remove(it)),
            Mark::Test(_) | Mark::TestEnded(_) if matches!(self.state, State::Charging(_)) => {}
            Mark::Test(name) => self.statistics.tests.push((name.clone(), TestState::Begun)),
            Mark::TestEnded(obstacle) => {
                let state = obstacle.clone().map_or(TestState::Done, TestState::Missed);
                self.statistics.tests.last_mut().into_iter().for_each(|test| test.1 = state.clone());
            }
            Mark::End { horizon, ending } => self.end(time, *horizon, ending),
        }
    }

    fn end(&mut self, time: Time, horizon: Time, ending: &Ending) {
        match ending {
            Ending::Interrupted(cause) | Ending::Broken(cause) => self.disturbed = Some((time, cause.clone())),
            _ => self.advance(horizon),
        }
        self.sentence();
        if self.outcome().is_some() {
            return;
        }
        let before = self.spoiled.as_ref().map(|cause| format!("{cause}; then ")).unwrap_or_default();
        let FrameCounts { corrupt, repeated, unknown, .. } = self.statistics.frames;
        let ignored = match corrupt + repeated + unknown {
            0 => String::new(),
            _ => format!(". Frames ignored: {corrupt} corrupt, {repeated} repeated, {unknown} unknown"),
        };
        self.state = State::Decided(match ending {
            Ending::Elapsed => self.at_full_time(time, None),
            Ending::Completed(what) => self.at_full_time(time, Some(what)),
            Ending::Stopped => {
                Outcome::inconclusive(format!("{before}the run was stopped at {time}, with no failure so far"))
            }
            Ending::DeviceGone(cause) => self.unless_disturbed(
                time,
                Outcome::new(Verdict::Fail, format!("at {time}, after a restart, {cause}{ignored}")),
            ),
            Ending::Interrupted(cause) => Outcome::inconclusive(format!("{before}{cause}{ignored}")),
            Ending::Broken(cause) => Outcome::defective(Defect::BrokenBench, cause),
            // Only a replay gets here, against a model or a version that finds nothing wrong.
            Ending::Decided => {
                Outcome::inconclusive(format!("the recording ends early, at {time}, with no failure so far"))
            }
        });
    }

    fn at_full_time(&self, time: Time, completed: Option<&str>) -> Outcome {
        if let Some(cause) = &self.spoiled {
            return Outcome::inconclusive(format!("part of the run went unjudged: {cause}"));
        }
        if let Some((input, sent)) = self.awaited.filter(|&(_, sent)| time - sent > PATIENCE && self.is_judging()) {
            let name = self.scenario.specification.name(input);
            return Outcome::inconclusive(format!(
                "{name}, sent at {sent}, was never answered, and the model sets no deadline for it"
            ));
        }
        if self.statistics.outputs == 0 {
            return Outcome::inconclusive("the device gave no output in the whole run, so nothing was tested");
        }
        match self.statistics.tests.last() {
            Some((name, _)) if completed.is_none() => {
                return Outcome::inconclusive(format!("the run's time was up in the suite's test `{name}`"));
            }
            Some((name, TestState::Missed(obstacle)))
                if self.statistics.tests.iter().all(|it| it.1 != TestState::Done) =>
            {
                return Outcome::inconclusive(format!(
                    "no test of the suite could be carried out: in `{name}`, {obstacle}"
                ));
            }
            _ => {}
        }
        let (lasted, completed) = (self.horizon - Time::ZERO, completed.map(|what| format!(", and {what}")));
        Outcome::new(
            Verdict::Pass,
            format!("the device conformed to the model for {lasted}{}", completed.unwrap_or_default()),
        )
    }

    fn advance(&mut self, horizon: Time) {
        if self.is_judging() {
            let advanced = self.tester.advance(horizon);
            self.note(advanced);
        }
        if self.outcome().is_none() {
            self.horizon = self.horizon.max(horizon);
        }
    }

    fn pause(&mut self) {
        if self.is_judging() {
            self.state = State::Paused;
        }
    }

    pub(super) fn note(&mut self, result: Result<(), Finding>) {
        self.state = match result {
            Ok(()) => return,
            Err(Finding::Violation(violation)) => State::Charging(Charge::Violation(violation)),
            Err(Finding::TooManyStates(limit)) => State::Decided(Outcome::inconclusive(format!(
                "after {}, the model allowed more than the limit of {limit} states at once; make it more deterministic, \
                 or shorten `look-ahead`{} in the scenario",
                self.horizon,
                if limit == self.scenario.specification.settings.max_states { " or raise `max-states`" } else { "" }
            ))),
            Err(Finding::BrokenModel(mistake)) => {
                let error = self.scenario.specification.network.source.locate(*mistake);
                State::Decided(Outcome::defective(
                    Defect::BadModel,
                    format!("after {}, the model went wrong: {error}", self.horizon),
                ))
            }
        };
    }

    /// Turns a charge into an outcome.
    fn sentence(&mut self) {
        if let State::Charging(charge) = &self.state {
            let train = self.recent.iter().rev().find(|(time, _)| *time <= charge.time()).map(|(_, train)| train);
            let mut outcome = explain::outcome(&self.scenario, charge, train, &self.statistics.frames);
            explain::add_faults(&mut outcome, &self.faults);
            self.charge = Some(charge.clone());
            self.state = State::Decided(self.unless_disturbed(charge.time(), outcome));
        }
    }

    fn unless_disturbed(&self, time: Time, outcome: Outcome) -> Outcome {
        match &self.disturbed {
            Some((when, cause)) if time - *when <= SHADOW => Outcome::inconclusive(format!(
                "{cause}. What followed is not held against the device: {}",
                outcome.reason
            )),
            _ => outcome,
        }
    }
}
