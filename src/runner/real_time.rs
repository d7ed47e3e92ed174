//! A run in real time, on three threads joined by bounded queues: the rack, the tester (the caller's) and the recorder.

use std::io;
use std::sync::OnceLock;
use std::sync::mpsc::{self, Receiver, SyncSender, TryRecvError, TrySendError};
use std::thread;
use std::time::{Duration, Instant};

use super::{Control, Job, Observer, rack};
use crate::bench::{Ending, Entry, Request, Sequencer};
use crate::host::Clock;
use crate::record::{Recorder, RunFolder};
use crate::units::Time;

/// Entries that may wait for the tester, and for the disk. At the usual rate that is minutes of a run.
const QUEUE: usize = 8_192;

/// The most of a recording that a crash can lose, apart from the time that the disk takes.
const SYNC_PERIOD: Duration = Duration::from_millis(400);

/// Gives the trace hash.
pub fn run(
    job: &Job,
    folder: &RunFolder,
    sequencer: &mut Sequencer,
    recorder: Recorder,
    control: &Control,
    observer: &mut impl Observer,
) -> io::Result<String> {
    let (entry_sender, entries) = mpsc::sync_channel(QUEUE);
    let (record_sender, to_record) = mpsc::sync_channel(QUEUE);
    // The rack takes each at once, and the sequencer seldom has more than three.
    let (requests, request_receiver) = tokio::sync::mpsc::channel(16);
    let clock = OnceLock::new();
    thread::scope(|scope| {
        let recording =
            thread::Builder::new().name("recorder".into()).spawn_scoped(scope, || record(recorder, to_record))?;
        let tester = thread::current();
        let ends = rack::Ends { entries: entry_sender, tester, requests: request_receiver, clock: &clock, control };
        let racked = thread::Builder::new().name("tick".into()).spawn_scoped(scope, || {
            let tester = ends.tester.clone();
            let last_entries = rack::run(job, folder, ends);
            tester.unpark();
            last_entries
        })?;
        let mut tester = TesterThread {
            sequencer,
            observer,
            clock: &clock,
            requests,
            to_record: Some(record_sender),
            overflowed: false,
        };
        tester.follow(&entries);
        racked.join().unwrap_or_default().into_iter().for_each(|entry| tester.enter(entry));
        let overflowed = tester.overflowed;
        drop(tester);
        let hash = recording.join().map_err(|_| io::Error::other("the recorder crashed"))??;
        if overflowed { Err(io::Error::other("the disk could not keep up")) } else { Ok(hash) }
    })
}

struct TesterThread<'a, O> {
    sequencer: &'a mut Sequencer,
    observer: &'a mut O,
    clock: &'a OnceLock<Clock>,
    /// Dropping it ends the run, so the rack stops even if this thread panics.
    requests: tokio::sync::mpsc::Sender<Request>,
    to_record: Option<SyncSender<Entry>>,
    overflowed: bool,
}

impl<O: Observer> TesterThread<'_, O> {
    fn follow(&mut self, entries: &Receiver<Entry>) {
        let clock = self.clock;
        let now = || clock.get().map_or(Time::ZERO, |clock| clock.now());
        loop {
            thread::park_timeout((self.sequencer.deadline() - now()).to_duration().min(Duration::from_secs(1)));
            loop {
                match entries.try_recv() {
                    Ok(entry) => self.enter(entry),
                    Err(TryRecvError::Empty) => break,
                    Err(TryRecvError::Disconnected) => return,
                }
            }
            while let Some(request) = self.sequencer.poll(now()) {
                self.ask(request);
            }
        }
    }

    fn enter(&mut self, entry: Entry) {
        self.sequencer.enter(&entry);
        self.observer.observe(&entry, &self.sequencer.judge);
        if let Some(queue) = &self.to_record
            && let Err(error) = queue.try_send(entry)
        {
            (self.overflowed, self.to_record) = (matches!(error, TrySendError::Full(_)), None);
            self.ask(Request::End(Ending::Broken("the recording could not be written".to_owned())));
        }
    }

    fn ask(&self, request: Request) {
        // It fails only once the rack has ended, when there is nothing left to ask for.
        let _ = self.requests.blocking_send(request);
    }
}

fn record(mut recorder: Recorder, entries: Receiver<Entry>) -> io::Result<String> {
    // It sleeps between batches: waking for each entry would cost more than writing it.
    loop {
        let started = Instant::now();
        loop {
            match entries.try_recv() {
                Ok(entry) => recorder.write(&entry)?,
                Err(TryRecvError::Disconnected) => return recorder.finish(),
                Err(TryRecvError::Empty) if started.elapsed() >= SYNC_PERIOD => break,
                Err(TryRecvError::Empty) => thread::sleep(SYNC_PERIOD / 8),
            }
        }
        recorder.sync()?;
    }
}
