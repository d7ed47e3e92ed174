//! One test, whatever the adapter: it judges events, and says when which input is due.

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::explain::Words;
use super::stamp::widen;
use super::{Latencies, Pace, Setup, Verdict, driver_log};
use crate::input::InputError;
use crate::tester::{
    ActionId, Breach, Chooser, Direction, Event, Finding, Opportunity, Settings, Specification, Tester, Timing, Values,
};
use crate::units::{Interval, Span, Time};

/// Comparing states takes quadratic time, and beyond this many a real-time test cannot keep up.
const MAX_STATES: usize = 20_000;

/// Unless told otherwise, the tester looks no more time units ahead, so that a busy model does not fill the state set.
const USUAL_LOOK_AHEAD: i64 = 1_000;

/// More than this at one instant means that time never gets to pass.
const MAX_INPUTS_AT_ONCE: u32 = 1_000;

/// A failure this soon after a stall of the host is not held against the implementation, which may share the host.
const SHADOW: Span = Span::from_secs(2);

#[derive(Clone, Copy)]
pub struct Options {
    pub seed: u64,
    pub pace: Pace,
    /// In time units. Zero leaves it to the model's constants.
    pub look_ahead: u32,
    pub latencies: Latencies,
    /// How late the tester itself may be in sending.
    pub lateness: Span,
}

impl Options {
    fn timing(&self) -> Timing {
        let input = self.latencies.input;
        Timing { least_latency: input.least, most_latency: input.most, lateness: self.lateness }
    }
}

/// What a trial tells as it goes.
pub enum Report<'a> {
    DriverLog(&'a str),
    Progress(&'a str),
    Event(&'a str),
    Choice(&'a str),
}

/// Why a trial stops before its time.
pub enum Ending {
    Decided(Verdict),
    BadInput(InputError),
}

pub struct Outcome {
    pub verdict: Verdict,
    pub inputs: u64,
    pub outputs: u64,
    /// In whole time units.
    pub duration: i64,
}

enum Intent {
    Send { at: Time, input: Opportunity },
    Think { at: Time },
}

/// Call [`Self::start`], then the other methods as things happen, and [`Self::close`] unless one of them gave an
/// [`Ending`]. Either way, [`Self::outcome`] comes last.
pub struct Trial<'a> {
    pub specification: Arc<Specification>,
    pub options: Options,
    pub end: Time,
    pub outputs: u64,
    inputs: u64,
    tester: Tester,
    chooser: Chooser,
    random: ChaCha8Rng,
    intent: Intent,
    /// How far the trace has been judged.
    horizon: Time,
    /// When the trace stopped fitting the model.
    breached: Option<Time>,
    /// The last event's stamp, and the latest moment in any stamp.
    last_stamp: Interval,
    last_moment: Time,
    /// When an input was last due, and how many were at that instant.
    burst: (Time, u32),
    /// When the host's last stall ended, and its length.
    stall: Option<(Time, Span)>,
    preamble: String,
    logged_time: Time,
    report: &'a mut dyn FnMut(Report),
}

impl<'a> Trial<'a> {
    pub fn new(setup: Setup, options: Options, report: &'a mut dyn FnMut(Report)) -> Self {
        let settings =
            Settings { time_unit: setup.unit, look_ahead: look_ahead(&setup, &options), max_states: MAX_STATES };
        let preamble = driver_log::preamble(&setup);
        let specification = Arc::new(Specification::new(setup.network, setup.actions, settings));
        Self {
            tester: Tester::new(Arc::clone(&specification)),
            chooser: Chooser::new(&specification, options.seed, options.timing()),
            random: ChaCha8Rng::seed_from_u64(!options.seed),
            specification,
            options,
            end: setup.end,
            inputs: 0,
            outputs: 0,
            intent: Intent::Think { at: Time::ZERO },
            horizon: Time::ZERO,
            breached: None,
            last_stamp: Interval::at(Time::ZERO),
            last_moment: Time::ZERO,
            burst: (Time::ZERO, 0),
            stall: None,
            preamble,
            logged_time: Time::ZERO,
            report,
        }
    }

    /// `measured` is when the implementation started, if that is not exactly zero.
    pub fn start(&mut self, measured: Option<Interval>) -> Result<(), Ending> {
        let line = std::mem::take(&mut self.preamble) + &measured.map(driver_log::stamp).unwrap_or_default();
        (self.report)(Report::DriverLog(&line));
        self.last_stamp = measured.unwrap_or(self.last_stamp);
        self.tester.start(self.last_stamp).map_err(|finding| self.ending(finding))
    }

    /// Puts the model back in its initial state. The time up to `at` is not judged.
    pub fn restart(&mut self, at: Interval) -> Result<(), Ending> {
        (self.report)(Report::DriverLog(&driver_log::restart(self.horizon, at)));
        self.tester.start(at).map_err(|finding| self.ending(finding))
    }

    /// `measured` is when it happened at the implementation. Without that, it follows from `now` and the latencies.
    pub fn observe(
        &mut self,
        action: ActionId,
        values: Values,
        now: Time,
        measured: Option<Interval>,
    ) -> Result<(), Ending> {
        let (direction, latencies) = (self.specification.actions[action].direction, self.options.latencies);
        let measured = measured.or_else(|| {
            (latencies != Latencies::default()).then(|| latencies.at_implementation(direction, Interval::at(now)))
        });
        let at = widen(measured.unwrap_or(Interval::at(now)), self.unit());
        if at.earliest > self.end {
            return Ok(());
        }
        // With no time on the way, an input cannot cross an output.
        let lane = usize::from(direction == Direction::Input && measured.is_some());
        let event = Event { action, values, at, lane };
        match direction {
            Direction::Input => self.inputs += 1,
            Direction::Output => self.outputs += 1,
        }
        self.log(&event, now, measured);
        (self.last_stamp, self.last_moment) = (at, self.last_moment.max(at.latest));
        self.intent = Intent::Think { at: now };
        self.tester.observe(event).map_err(|finding| self.ending(finding))
    }

    /// Declares that every event which may have happened before `known` has been observed.
    pub fn advance(&mut self, known: Time) -> Result<(), Ending> {
        let horizon = widen(Interval::at(known), self.unit()).earliest.clamp(self.horizon, self.end);
        let tenths = |time: Time| time.micros() * 10 / self.end.micros();
        if tenths(horizon) > tenths(self.horizon) {
            let words = Words(&self.specification);
            let line = format!("{} of {}: {} states", words.time(horizon), words.time(self.end), self.tester.size());
            (self.report)(Report::Progress(&line));
        }
        self.horizon = horizon;
        self.tester.advance(horizon).map_err(|finding| self.ending(finding))
    }

    pub fn has_elapsed(&self) -> bool {
        self.horizon >= self.end
    }

    pub fn note_stall(&mut self, until: Time, length: Span) {
        self.stall = Some((until, length));
    }

    /// When [`Self::due_input`] should next be called.
    pub fn deadline(&self) -> Time {
        let (Intent::Send { at, .. } | Intent::Think { at }) = self.intent;
        if at < self.end { at } else { Time::NEVER }
    }

    /// The caller sends what this gives, and then observes it.
    pub fn due_input(&mut self, now: Time) -> Result<Option<(ActionId, Values)>, Ending> {
        if self.deadline() > now {
            return Ok(None);
        }
        let is_missed = |input: &Opportunity| now + self.options.latencies.input.least > input.window.latest;
        match std::mem::replace(&mut self.intent, Intent::Think { at: now }) {
            Intent::Send { input, .. } if !is_missed(&input) => {
                self.burst = (now, if self.burst.0 == now { self.burst.1 + 1 } else { 1 });
                if self.burst.1 > MAX_INPUTS_AT_ONCE {
                    return Err(Ending::Decided(Verdict::Inconclusive(format!(
                        "more than {MAX_INPUTS_AT_ONCE} inputs were due at {} without time passing; make the \
                         environment wait between inputs, or choose another -P",
                        Words(&self.specification).time(now)
                    ))));
                }
                Ok(Some((input.action, input.values)))
            }
            _ => {
                self.intent = self.think(now)?;
                Ok(None)
            }
        }
    }

    /// Judges the events that the horizon has not passed. `cut_short` is why the trace ends too soon, if it does.
    pub fn close(&mut self, cut_short: Option<&str>) -> Ending {
        let is_output = |event: &Event| self.specification.actions[event.action].direction == Direction::Output;
        match self.tester.advance(self.last_moment.max(self.horizon)) {
            Ok(()) => {}
            // The output that breaks this silence may have been on its way.
            Err(Finding::Violation(violation)) if matches!(&violation.breach, Breach::Silence { next, .. } if !next.as_ref().is_some_and(is_output)) =>
                {}
            Err(finding) => return self.ending(finding),
        }
        let Some(cause) = cut_short else { return Ending::Decided(Verdict::Passed) };
        let words = Words(&self.specification);
        let (judged, end) = (words.time(self.horizon), words.time(self.end));
        Ending::Decided(Verdict::Inconclusive(format!(
            "{cause}; nothing failed in the first {judged} of {end} time units"
        )))
    }

    pub fn outcome(self, ending: Ending) -> Result<Outcome, InputError> {
        (self.report)(Report::DriverLog(&driver_log::delay_until(self.horizon)));
        let duration = self.breached.unwrap_or(self.horizon).micros() / self.unit().micros();
        match ending {
            Ending::Decided(verdict) => Ok(Outcome { verdict, inputs: self.inputs, outputs: self.outputs, duration }),
            Ending::BadInput(error) => Err(error),
        }
    }

    fn unit(&self) -> Span {
        self.specification.settings.time_unit
    }

    fn think(&mut self, now: Time) -> Result<Intent, Ending> {
        // Soon enough to meet any deadline that comes into view meanwhile.
        let review = now + self.specification.settings.look_ahead / 4;
        let found = self.chooser.opportunity(&mut self.tester, now).map_err(|finding| self.ending(finding))?;
        let Some(input) = found else { return Ok(Intent::Think { at: review }) };
        let at = self.options.pace.moment(self.safe_part(input.window, now), now, self.unit(), &mut self.random);
        // A window that ends far off may only seem to, because looking ahead stops there.
        if self.options.pace == Pace::Lazy && at > review {
            return Ok(Intent::Think { at: review });
        }
        let name = self.specification.describe(input.action, &input.values);
        (self.report)(Report::Choice(&format!("will send {name} at {}", Words(&self.specification).time(at))));
        Ok(Intent::Send { at, input })
    }

    fn safe_part(&self, window: Interval, now: Time) -> Interval {
        let doubt = self.last_stamp.latest - self.last_stamp.earliest;
        // A window that was open before the last event is open now, whenever that was.
        let early_doubt = if window.earliest <= self.last_stamp.earliest { now - window.earliest } else { doubt };
        self.options.timing().safe_part(window, now, [early_doubt, doubt])
    }

    fn log(&mut self, event: &Event, now: Time, measured: Option<Interval>) {
        if now.min(self.end) > self.logged_time {
            self.logged_time = now.min(self.end);
            (self.report)(Report::DriverLog(&driver_log::delay_until(self.logged_time)));
        }
        let line = driver_log::event(&self.specification, event) + &measured.map(driver_log::stamp).unwrap_or_default();
        (self.report)(Report::DriverLog(&line));
        (self.report)(Report::Event(&Words(&self.specification).event(event)));
    }

    fn ending(&mut self, finding: Finding) -> Ending {
        let violation = match finding {
            Finding::Violation(violation) => violation,
            Finding::BrokenModel(mistake) => {
                return Ending::BadInput(self.specification.network.source.locate(*mistake));
            }
            Finding::TooManyStates(limit) => {
                return Ending::Decided(Verdict::Inconclusive(format!(
                    "the model allowed more than the limit of {limit} states at once; make it more deterministic, or \
                     look less far ahead with -F"
                )));
            }
        };
        let time = match &violation.breach {
            Breach::Silence { deadline, .. } => *deadline,
            Breach::Refused(event) => event.at.earliest,
        };
        self.breached = Some(time);
        Ending::Decided(match (Words(&self.specification).verdict(&violation), self.stall) {
            (Verdict::Failed(reason), Some((until, length))) if time - until <= SHADOW => Verdict::Inconclusive(
                format!("the host stalled for {length}. What followed is not held against the IUT: {reason}"),
            ),
            (verdict, _) => verdict,
        })
    }
}

/// Twice what is asked for, since the tester lets half of it run out before it looks further.
fn look_ahead(setup: &Setup, options: &Options) -> Span {
    let units = match options.look_ahead {
        0 => setup.network.largest_clock_bound().clamp(10, USUAL_LOOK_AHEAD),
        units => units.into(),
    };
    let asked = Span::from_micros(setup.unit.micros().saturating_mul(units)).min(Span::LONGEST);
    // A deadline must come into view while there is still time to meet it.
    let margin = setup.unit * 2 + options.latencies.input.most + options.latencies.output.most + options.lateness;
    (asked * 2).max(margin * 8)
}
