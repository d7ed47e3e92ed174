//! One loop that jumps from deadline to deadline, with the reference device behind the same encoded frames.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{self, TryRecvError};
use std::time::Duration;
use std::{io, thread};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Control, Job, Observer, reference_device};
use crate::bench::{Entry, Outbox, Plant, Sequencer};
use crate::device::Device;
use crate::record::Recorder;
use crate::units::{Interval, Span, Time};
use crate::wire::{Route, Sent};

/// Recording is a third of the work, so it has a thread of its own, which gets about this many entries at a time.
const BATCH: usize = 512;
const WAITING_BATCHES: usize = 32;

/// The recorder wakes by itself, since waking it would cost the run a twentieth of its time.
const NAP: Duration = Duration::from_millis(1);

/// Frames on their way in one direction, in the order of their arrival.
#[derive(Default)]
struct InFlight(VecDeque<(Time, Sent)>);

impl InFlight {
    /// Each frame takes a random time within its link's bounds, but never passes another on the same link.
    fn post(&mut self, now: Time, sent: &mut Vec<Sent>, routes: &[Route], random: &mut Option<ChaCha8Rng>) {
        for sent in sent.drain(..) {
            let Some(random) = random else {
                self.0.push_back((now, sent));
                continue;
            };
            let route = &routes[sent.link];
            let latency =
                Span::from_micros(random.random_range(route.least_latency.micros()..=route.most_latency.micros()));
            let ahead =
                self.0.iter().rev().find(|(_, other)| other.link == sent.link).map_or(now, |&(arrival, _)| arrival);
            let arrival = (now + latency).max(ahead);
            self.0.insert(self.0.partition_point(|&(other, _)| other <= arrival), (arrival, sent));
        }
    }

    fn next(&self) -> Time {
        self.0.front().map_or(Time::NEVER, |&(arrival, _)| arrival)
    }

    fn take(&mut self, now: Time) -> Option<Sent> {
        self.0.pop_front_if(|(arrival, _)| *arrival <= now).map(|(_, sent)| sent)
    }
}

struct World<'a> {
    routes: &'a [Route],
    plant: Plant,
    out: Outbox,
    device: Box<dyn Device>,
    answers: Vec<Sent>,
    to_device: InFlight,
    to_bench: InFlight,
    /// Draws the latencies. With none, frames take no time.
    random: Option<ChaCha8Rng>,
}

impl World<'_> {
    /// Delivers all that has arrived by `now`, and what the device says to it at once.
    fn deliver(&mut self, now: Time) {
        self.out.sending_took(Span::ZERO);
        self.to_device.post(now, &mut self.out.sent, self.routes, &mut self.random);
        while let Some(sent) = self.to_device.take(now) {
            self.device.receive(now, sent.link, &sent.packet, &mut self.answers);
        }
        if self.device.deadline() <= now {
            self.device.wake(now, &mut self.answers);
        }
        self.to_bench.post(now, &mut self.answers, self.routes, &mut self.random);
        while let Some(sent) = self.to_bench.take(now) {
            self.plant.receive(sent.link, &sent.packet, Interval::at(now), &mut self.out);
        }
    }

    fn deadline(&self) -> Time {
        self.plant.deadline().min(self.device.deadline()).min(self.to_device.next()).min(self.to_bench.next())
    }
}

/// Gives the trace hash.
pub fn run(
    job: &Job,
    sequencer: &mut Sequencer,
    mut recorder: Recorder,
    control: &Control,
    observer: &mut impl Observer,
) -> io::Result<String> {
    let (batches, to_record) = mpsc::sync_channel::<Vec<Entry>>(WAITING_BATCHES);
    let record = move || loop {
        match to_record.try_recv() {
            Ok(batch) => batch.iter().try_for_each(|entry| recorder.write(entry))?,
            Err(TryRecvError::Empty) => thread::sleep(NAP),
            Err(TryRecvError::Disconnected) => return recorder.finish(),
        }
    };
    thread::scope(|scope| {
        let recording = thread::Builder::new().name("recorder".into()).spawn_scoped(scope, record)?;
        // Sending fails only once the recorder has, and then its own error says why.
        let driven = drive(job, sequencer, control, observer, move |entries| {
            batches.send(std::mem::replace(entries, Vec::with_capacity(BATCH + BATCH / 8))).map_err(io::Error::other)
        });
        let hash = recording.join().map_err(|_| io::Error::other("the recorder crashed"))??;
        driven.map(|()| hash)
    })
}

/// Runs to the end. The entries that have been judged go to `pass_on` in batches, which it may take.
pub fn drive(
    job: &Job,
    sequencer: &mut Sequencer,
    control: &Control,
    observer: &mut impl Observer,
    mut pass_on: impl FnMut(&mut Vec<Entry>) -> io::Result<()>,
) -> io::Result<()> {
    let wiring = &job.setup.wiring;
    let mut world = World {
        routes: &wiring.routes,
        plant: Plant::new(Arc::clone(&job.setup), job.terms.clone()),
        out: Outbox::default(),
        device: reference_device(&job.setup.scenario, Arc::clone(wiring), job.request.mutant.as_deref())
            .map_err(io::Error::other)?,
        answers: Vec::new(),
        to_device: InFlight::default(),
        to_bench: InFlight::default(),
        random: None,
    };
    while !world.plant.greet(&mut world.out) {
        world.deliver(Time::ZERO);
    }
    // Its own stream, so that the latencies do not shift the tester's choices.
    world.random = (wiring.most_latency() > Span::ZERO).then(|| ChaCha8Rng::seed_from_u64(!job.terms.seed));
    let (mut now, mut judged) = (Time::ZERO, 0);
    loop {
        world.deliver(now);
        world.plant.advance(now, &mut world.out);
        control.requests().for_each(|request| world.plant.request(now, request, &mut world.out));
        loop {
            world.deliver(now);
            for entry in &world.out.entries[judged..] {
                sequencer.enter(entry);
                observer.observe(entry, &sequencer.judge);
            }
            if world.out.entries.len() >= BATCH {
                pass_on(&mut world.out.entries)?;
                world.out.entries.clear();
            }
            judged = world.out.entries.len();
            let Some(request) = sequencer.poll(now) else { break };
            world.plant.request(now, request, &mut world.out);
        }
        if world.plant.is_ended() {
            return pass_on(&mut world.out.entries);
        }
        now = world.deadline().min(sequencer.deadline());
    }
}
