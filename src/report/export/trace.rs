//! The model's actions as a TRON trace, for monitor mode.

use std::io::{self, Write};

use super::{Format, StoredRun};
use crate::automata;
use crate::bench::{Ending, Entry, Mark, Verdict};
use crate::tester::{Direction, Specification};
use crate::tron::driver_log;
use crate::units::{Interval, Span, Time};

#[derive(Default)]
pub struct Trace {
    has_started: bool,
    is_paused: bool,
    /// How far the trace has been judged.
    horizon: Time,
    /// The time of the last `delay`.
    now: Time,
}

impl Format for Trace {
    fn begin(&mut self, run: &StoredRun, out: &mut dyn Write) -> io::Result<()> {
        let specification = &*run.scenario.specification;
        let network = &specification.network;
        let written = automata::load(&network.source).map(|unchanged| unchanged.constants).unwrap_or_default();
        for (name, value) in network.constants.iter().filter(|constant| !written.contains(constant)) {
            writeln!(out, "{}", driver_log::constant(name, *value))?;
        }
        let unit = specification.settings.time_unit.micros();
        writeln!(out, "input {};", channels(specification, Direction::Input))?;
        writeln!(out, "output {};", channels(specification, Direction::Output))?;
        // The line stays open for the stamp of the first start.
        write!(out, "precision {unit};\ntimeout {};", (end_of(run).micros() / unit).max(1))
    }

    fn entry(&mut self, run: &StoredRun, entry: &Entry, out: &mut dyn Write) -> io::Result<()> {
        match entry {
            Entry::Mark { mark: Mark::Start(at), .. } => return self.start(*at, out),
            _ if self.is_paused || !self.has_started => {}
            Entry::Tick(tick) => self.horizon = tick.horizon,
            Entry::Action { time, event } => {
                self.delay((*time).min(end_of(run)), out)?;
                let stamp = driver_log::stamp(Interval::new(
                    event.at.earliest.max(Time::ZERO),
                    event.at.latest.max(Time::ZERO),
                ));
                writeln!(out, "{}{stamp}", driver_log::event(&run.scenario.specification, event))?;
            }
            Entry::Mark { mark: Mark::Pause { horizon }, .. } => (self.is_paused, self.horizon) = (true, *horizon),
            Entry::Mark { mark: Mark::LinkLost { .. }, .. } => self.is_paused = true,
            // As for the judge, the silence of an interrupted run is not the device's.
            Entry::Mark { mark: Mark::End { ending: Ending::Interrupted(_) | Ending::Broken(_), .. }, .. } => {}
            Entry::Mark { mark: Mark::End { horizon, .. } | Mark::Progress { horizon }, .. } => self.horizon = *horizon,
            _ => {}
        }
        // The time may run out between two starts.
        if let Entry::Mark { mark: Mark::End { horizon, ending: Ending::Elapsed | Ending::Completed(_) }, .. } = entry
            && self.is_paused
        {
            self.start(Interval::at(*horizon), out)?;
        }
        Ok(())
    }

    fn end(&mut self, _: &StoredRun, out: &mut dyn Write) -> io::Result<Option<String>> {
        if self.has_started { self.delay(self.horizon, out) } else { writeln!(out) }.map(|()| None)
    }
}

impl Trace {
    fn start(&mut self, at: Interval, out: &mut dyn Write) -> io::Result<()> {
        let line = if self.has_started { driver_log::restart(self.horizon, at) } else { driver_log::stamp(at) };
        (self.has_started, self.is_paused, self.horizon) = (true, false, at.earliest);
        writeln!(out, "{line}")
    }

    fn delay(&mut self, until: Time, out: &mut dyn Write) -> io::Result<()> {
        if until <= self.now {
            return Ok(());
        }
        self.now = until;
        writeln!(out, "{}", driver_log::delay_until(until))
    }
}

/// Where the run was meant to end. One that was cut off thus makes a trace that cannot pass.
fn end_of(StoredRun { summary, .. }: &StoredRun) -> Time {
    // A suite or a goal ends a run before its duration.
    let seconds =
        if summary.verdict == Verdict::Pass { summary.findings.bench_time_s } else { summary.request.duration_s };
    Time::ZERO + Span::from_micros((seconds * 1e6).round() as i64)
}

fn channels(specification: &Specification, direction: Direction) -> String {
    let declared = specification.actions.iter().enumerate().filter(|(_, action)| action.direction == direction);
    let signatures = declared.map(|(id, action)| {
        let variables = action.cells.iter().map(|&cell| &specification.network.program.state[cell].name);
        driver_log::call(specification.name(id), variables)
    });
    signatures.collect::<Vec<_>>().join(", ")
}
