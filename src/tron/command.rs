//! The commands of a trace, and how each is read.

use super::lexer::{Lexer, RESTART, STAMP};
use super::{Mode, Setup};
use crate::input::{Mistake, Region};
use crate::tester::{ActionId, Direction, Values};
use crate::units::{Interval, Span, Time};

pub enum Command {
    Happen { action: ActionId, values: Values, stamp: Option<Interval> },
    Await(Vec<Expected>),
    Delay { until: Window, interrupted_by: Vec<Expected>, restart: Option<Interval> },
}

#[derive(Clone, Copy)]
pub enum Moment {
    /// Counted from the start of the command.
    After(Span),
    At(Time),
}

#[derive(Clone, Copy)]
pub struct Window(Moment, Moment);

/// An input that a command waits for. What is left out matches anything.
#[derive(Default)]
pub struct Expected {
    action: Option<ActionId>,
    values: Values,
    window: Option<Window>,
}

impl Window {
    pub fn counted_from(self, start: Time) -> Interval {
        let resolve = |moment| match moment {
            Moment::After(span) => start + span,
            Moment::At(time) => time,
        };
        Interval::new(resolve(self.0), resolve(self.1))
    }
}

impl Expected {
    pub fn window(&self, start: Time) -> Interval {
        self.window.map_or(Interval::new(start, Time::NEVER), |window| window.counted_from(start))
    }

    pub fn matches(&self, action: ActionId, values: &Values, start: Time, now: Time) -> bool {
        let window = self.window(start);
        self.action.is_none_or(|own| own == action)
            && (self.values.is_empty() || self.values == *values)
            && (window.earliest..=window.latest).contains(&now)
    }
}

pub struct Reader<'a> {
    pub setup: &'a Setup,
    pub mode: Mode,
}

impl Reader<'_> {
    pub fn command(&self, lexer: &mut Lexer) -> Result<Command, Mistake> {
        let keyword = lexer.peek();
        if !["input", "output", "delay"].contains(&keyword) {
            return Err(lexer.unexpected("a command").hint("the commands are `input`, `output` and `delay`"));
        }
        lexer.take();
        match (keyword, self.mode) {
            ("delay", _) => self.delay(lexer),
            (_, Mode::Monitor) | ("output", Mode::Test) => self.happening(lexer),
            _ if lexer.peek() == ";" => Err(lexer.unexpected("an input to wait for")),
            _ => lexer.list(";", |lexer| self.expected(lexer)).map(Command::Await),
        }
    }

    fn delay(&self, lexer: &mut Lexer) -> Result<Command, Mistake> {
        let until = match self.window(lexer)? {
            Some(window) => window,
            None => self.moment(lexer).map(|moment| Window(moment, moment))?,
        };
        let interrupted_by = if lexer.accept(",") {
            lexer.list(";", |lexer| self.expected(lexer))?
        } else {
            lexer.expect(";").map(|()| Vec::new())?
        };
        let restart = if self.mode == Mode::Monitor { lexer.stamp(RESTART)? } else { None };
        Ok(Command::Delay { until, interrupted_by, restart })
    }

    fn happening(&self, lexer: &mut Lexer) -> Result<Command, Mistake> {
        let (action, values, region) = self.event(lexer, Direction::Output)?;
        self.count_values(action, &values, region)?;
        lexer.expect(";").map_err(|mistake| mistake.hint("this command is one event, which happens at once"))?;
        let stamp = if self.mode == Mode::Monitor { lexer.stamp(STAMP)? } else { None };
        Ok(Command::Happen { action, values, stamp })
    }

    fn expected(&self, lexer: &mut Lexer) -> Result<Expected, Mistake> {
        if lexer.accept("*") {
            return Ok(Expected::default());
        }
        let (action, values, region) = self.event(lexer, Direction::Input)?;
        if !values.is_empty() {
            self.count_values(action, &values, region)?;
        }
        Ok(Expected { action: Some(action), values, window: self.window(lexer)? })
    }

    fn event(&self, lexer: &mut Lexer, direction: Direction) -> Result<(ActionId, Values, Region), Mistake> {
        let start = lexer.start();
        let name = lexer.name()?;
        let actions = &self.setup.actions;
        let fitting = (0..actions.len()).filter(|&id| self.mode != Mode::Test || actions[id].direction == direction);
        let action = fitting.clone().find(|&id| self.setup.name(id) == name).ok_or_else(|| {
            let kind = match (self.mode, direction) {
                (Mode::Test, Direction::Input) => "input",
                (Mode::Test, Direction::Output) => "output",
                _ => "channel",
            };
            Mistake::new(lexer.since(start), format!("the preamble declares no {kind} `{name}`"))
                .suggest(&name, fitting.map(|id| self.setup.name(id)))
        })?;
        lexer.expect("(")?;
        let values = lexer.list(")", |lexer| lexer.integer("a 32-bit integer"))?;
        Ok((action, values.into(), lexer.since(start)))
    }

    fn count_values(&self, action: ActionId, values: &Values, region: Region) -> Result<(), Mistake> {
        let (name, bound) = (self.setup.name(action), self.setup.actions[action].cells.len());
        if values.len() == bound {
            return Ok(());
        }
        Err(Mistake::new(region, format!("the number of values of `{name}` is {bound}, not {}", values.len()))
            .hint("give one for each variable that the preamble binds to it"))
    }

    fn window(&self, lexer: &mut Lexer) -> Result<Option<Window>, Mistake> {
        let start = lexer.start();
        if !lexer.accept("[") {
            return Ok(None);
        }
        let first = self.moment(lexer)?;
        lexer.expect(",")?;
        let window = Window(first, self.moment(lexer)?);
        lexer.expect("]")?;
        let soonest = window.counted_from(Time::ZERO);
        // Only an absolute start and a relative end can come into order later.
        if soonest.latest < soonest.earliest && !matches!(window, Window(Moment::At(_), Moment::After(_))) {
            return Err(Mistake::new(lexer.since(start), "this interval ends before it starts").hint(UNITS));
        }
        Ok(Some(window))
    }

    fn moment(&self, lexer: &mut Lexer) -> Result<Moment, Mistake> {
        let is_absolute = lexer.accept("@");
        let span = parse_span(lexer.peek(), self.setup.unit)
            .ok_or_else(|| lexer.unexpected("a time from zero to ten years").hint(UNITS))?;
        lexer.take();
        Ok(if is_absolute { Moment::At(Time::ZERO + span) } else { Moment::After(span) })
    }
}

const UNITS: &str = "a number with a dot is in time units, and one without is in microseconds";

/// In integers, so that `0.1` ten times is exactly one unit.
fn parse_span(token: &str, unit: Span) -> Option<Span> {
    let micros = match token.split_once('.') {
        None => token.parse().ok()?,
        Some((whole, fraction)) => {
            let scale = 10_i128.checked_pow(fraction.len().try_into().ok()?)?;
            let scaled = format!("{whole}{fraction}").parse::<i128>().ok()?.checked_mul(unit.micros().into())?;
            i64::try_from(scaled.checked_add(scale / 2)? / scale).ok()?
        }
    };
    Some(Span::from_micros(micros)).filter(|span| *span <= Span::LONGEST)
}
