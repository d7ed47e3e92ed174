//! A test over a SocketAdapter, against the host's clock.

use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::listener::{News, listen};
use crate::cli::output::{Failure, note};
use crate::host::{self, Clock};
use crate::tester::Direction;
use crate::tron::{
    self, Configuration, Ending, Frames, Interface, Options, Outcome, Report, Setup, Stage, Trial, Verdict,
};
use crate::units::{Interval, Time};

/// How long an adapter may be silent before the start. It may be booting its implementation meanwhile.
const CONFIGURATION_PATIENCE: Duration = Duration::from_secs(60);

/// Twenty seconds of silence. When it is full the listener waits, which shows as a stall.
const QUEUE: usize = 4_096;

const HUNG_UP: &str = "the adapter hung up";
const STOPPED: &str = "the test was stopped";

pub fn test(
    mut stream: TcpStream,
    interface: Interface,
    options: Options,
    report: &mut dyn FnMut(Report),
) -> Result<Outcome, Failure> {
    let (setup, frames) = match configure(&mut stream, interface)? {
        Ok(ready) => ready,
        Err(cause) => {
            let verdict = Verdict::Inconclusive(format!("{cause} before it started the test"));
            return Ok(Outcome { verdict, inputs: 0, outputs: 0, duration: 0 });
        }
    };
    let mut trial = Trial::new(setup, options, report);
    let (sender, news) = mpsc::sync_channel(QUEUE);
    // Not as news, which would wait behind all that a slow model has yet to judge.
    let is_stopped = Arc::new(AtomicBool::new(false));
    let stop = Arc::clone(&is_stopped);
    host::on_termination(move || stop.store(true, Ordering::Relaxed))?;
    stream.set_nonblocking(true)?;
    let (reader, clock) = (stream.try_clone()?, Clock::start());
    std::thread::Builder::new().name("listener".into()).spawn(move || drop(listen(reader, clock, &sender)))?;

    let mut exchange = Exchange { trial: &mut trial, stream, frames, clock, can_send: true };
    let ending = match exchange.run(&news, &is_stopped) {
        Ok(cut_short) => exchange.trial.close(cut_short),
        Err(ending) => ending,
    };
    let _ = exchange.stream.shutdown(Shutdown::Both);
    Ok(match ending {
        Ending::Decided(Verdict::Passed) if trial.outputs == 0 => {
            let reason = "the adapter gave no output in the whole test, so nothing was tested";
            trial.outcome(Ending::Decided(Verdict::Inconclusive(reason.to_owned())))?
        }
        ending => trial.outcome(ending)?,
    })
}

/// The inner error tells how the adapter was lost.
fn configure(stream: &mut TcpStream, interface: Interface) -> Result<Result<(Setup, Frames), String>, Failure> {
    stream.set_read_timeout(Some(CONFIGURATION_PATIENCE))?;
    stream.set_write_timeout(Some(CONFIGURATION_PATIENCE))?;
    let (mut configuration, mut warned) = (Configuration::new(interface), 0);
    let cause = loop {
        // Byte by byte, so that whatever follows the start is left for the listener to date.
        let (mut byte, mut reply) = ([0], Vec::new());
        match stream.read_exact(&mut byte) {
            Ok(()) => {}
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
                break format!("the adapter fell silent for {} s", CONFIGURATION_PATIENCE.as_secs());
            }
            Err(_) => break HUNG_UP.to_owned(),
        }
        let stage = configuration.receive(&byte, &mut reply);
        let sent = stream.write_all(&reply);
        configuration = match stage? {
            Stage::Configuring(configuration) => configuration,
            Stage::Ready(setup, frames) => return Ok(Ok((*setup, frames))),
        };
        for refusal in &configuration.refusals[warned..] {
            note(format_args!("warning: a request of the adapter was refused: {}", refusal.cause));
        }
        warned = configuration.refusals.len();
        if sent.is_err() {
            break HUNG_UP.to_owned();
        }
    };
    configuration.last_refusal().map_or(Ok(Err(cause)), |error| Err(error.into()))
}

struct Exchange<'a, 'b> {
    trial: &'a mut Trial<'b>,
    stream: TcpStream,
    frames: Frames,
    clock: Clock,
    /// After a failed write, the listener still has to tell what came before the stream's end.
    can_send: bool,
}

impl Exchange<'_, '_> {
    /// Tells why the test was cut short, if it was.
    fn run(&mut self, news: &Receiver<News>, is_stopped: &AtomicBool) -> Result<Option<&'static str>, Ending> {
        let latencies = self.trial.options.latencies;
        self.can_send = self.stream.write_all(&Frames::STARTED).is_ok();
        self.trial.start(Some(Interval::new(Time::ZERO, self.clock.now() + latencies.input.most)))?;
        while !self.trial.has_elapsed() {
            if is_stopped.load(Ordering::Relaxed) {
                return Ok(Some(STOPPED));
            }
            let deadline = if self.can_send { self.trial.deadline() } else { Time::NEVER };
            // News comes first, since an output may make the planned input wrong.
            match news.recv_timeout((deadline - self.clock.now()).to_duration()) {
                Ok(News::Bytes(bytes, arrived)) => self.receive(&bytes, arrived)?,
                Ok(News::Quiet(time)) => self.trial.advance(time - latencies.output.most)?,
                Ok(News::Stalled { until, length }) => self.trial.note_stall(until, length),
                Ok(News::Closed(time)) => {
                    self.trial.advance(time - latencies.output.most)?;
                    return Ok((time < self.trial.end).then_some(HUNG_UP));
                }
                Ok(News::Flooded) => return Ok(Some("the adapter sends faster than the tester can read")),
                Err(RecvTimeoutError::Disconnected) => return Ok(Some(STOPPED)),
                Err(RecvTimeoutError::Timeout) => self.send_if_due()?,
            }
        }
        Ok(None)
    }

    fn receive(&mut self, bytes: &[u8], arrived: Interval) -> Result<(), Ending> {
        let at = self.trial.options.latencies.at_implementation(Direction::Output, arrived);
        self.frames.push(bytes);
        while let Some((action, values)) =
            self.frames.next_output(&self.trial.specification).map_err(Ending::BadInput)?
        {
            self.trial.observe(action, values, arrived.latest, Some(at))?;
        }
        // Under a flood there is no quiet moment to move the horizon.
        self.trial.advance(at.earliest)
    }

    fn send_if_due(&mut self) -> Result<(), Ending> {
        let before = self.clock.now();
        let Some((action, values)) = self.trial.due_input(before)? else { return Ok(()) };
        match self.stream.write_all(&tron::encode_input(action, &values)) {
            Ok(()) => {
                let sent = Interval::new(before, self.clock.now());
                let at = self.trial.options.latencies.at_implementation(Direction::Input, sent);
                self.trial.observe(action, values, before, Some(at))
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                Err(self.trial.close(Some("the adapter stopped reading")))
            }
            Err(_) => {
                self.can_send = false;
                Ok(())
            }
        }
    }
}
