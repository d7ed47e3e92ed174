//! The thread that keeps time: it ticks the plant and moves its frames. It never waits for anything but its timer.

use std::future::poll_fn;
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, OnceLock};
use std::task::Poll;
use std::thread::Thread;

use tokio::sync::mpsc::Receiver;

use super::device_process::DeviceProcess;
use super::{Control, Job};
use crate::bench::{Ending, Entry, Mark, Outbox, Plant, Request, Transfer};
use crate::host::{self, Clock, Holdups, STALL, Timer};
use crate::link::{Links, News};
use crate::railway::TICK;
use crate::record::RunFolder;
use crate::units::{Interval, Span, Time};

/// The rack wakes at least this often. That shows up a stalled host, and dates what has no kernel stamp.
const HEARTBEAT: Span = Span::from_millis(10);

/// What joins the rack to the other threads.
pub struct Ends<'a> {
    pub entries: SyncSender<Entry>,
    /// It parks, and does not wait on the queue: waking it from there takes a lock that it may hold while it is starved.
    pub tester: Thread,
    pub requests: Receiver<Request>,
    /// Set at the run's time zero.
    pub clock: &'a OnceLock<Clock>,
    pub control: &'a Control,
}

struct Rack<'a> {
    plant: Plant,
    links: Links,
    timer: Timer,
    clock: Clock,
    out: Outbox,
    news: Vec<News>,
    ends: Ends<'a>,
    /// Entries for which the tester's queue had no room.
    overflow: Vec<Entry>,
}

/// Gives the last entries, if they could not be queued.
pub fn run(job: &Job, folder: &RunFolder, ends: Ends) -> Vec<Entry> {
    host::raise_priority();
    let outcome =
        tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(|error| error.to_string()).and_then(
            |runtime| {
                runtime.block_on(async {
                    let links = Links::open(job.rig.named_endpoints())?;
                    let timer = Timer::new().map_err(|error| error.to_string())?;
                    let mut device = DeviceProcess::start(job, folder, &links.addresses())?;
                    let plant = Plant::new(Arc::clone(&job.setup), job.terms.clone());
                    let mut rack = Rack {
                        plant,
                        links,
                        timer,
                        clock: Clock::start(),
                        out: Outbox::default(),
                        news: vec![],
                        ends,
                        overflow: vec![],
                    };
                    rack.greet(&mut device).await;
                    rack.tick(device.as_ref().and_then(|device| device.holdups.as_ref())).await;
                    if let Some(exit) = device.as_mut().and_then(DeviceProcess::exit) {
                        let _ = rack.ends.control.device_exit.set(exit);
                    }
                    rack.linger().await;
                    Ok(std::mem::take(&mut rack.overflow))
                })
            },
        );
    outcome.unwrap_or_else(|cause| {
        vec![Entry::Mark { time: Time::ZERO, mark: Mark::End { horizon: Time::ZERO, ending: Ending::Broken(cause) } }]
    })
}

impl Rack<'_> {
    async fn greet(&mut self, device: &mut Option<DeviceProcess>) {
        let mut next = self.clock.now();
        while !self.plant.is_ended() {
            if let Some(cause) = device.as_mut().and_then(DeviceProcess::exit) {
                self.plant.end(Time::ZERO, Ending::Broken(cause), &mut self.out);
            } else if self.clock.now() >= next {
                next = self.clock.now() + TICK;
                if self.plant.greet(&mut self.out) {
                    break;
                }
            }
            self.flush(self.clock.now());
            let request = self.sleep_until(next.min(self.clock.now() + HEARTBEAT)).await;
            self.drain();
            self.obey(Time::ZERO, request);
        }
        self.flush(self.clock.now());
        self.links.rebase();
        self.clock = *self.ends.clock.get_or_init(Clock::start);
    }

    async fn tick(&mut self, holdups: Option<&Holdups>) {
        // What held the device up as it started is past.
        holdups.and_then(Holdups::take);
        let mut due = Time::ZERO;
        while !self.plant.is_ended() {
            let request = self.sleep_until(due).await;
            // Read before draining: all that came before `now` is then in hand when the plant sets its horizon.
            let now = self.clock.now();
            if now - due > STALL {
                self.out.mark(now, Mark::Disturbed(format!("the bench's host stalled for {} at {due}", now - due)));
            }
            if let Some(holdup) = holdups.and_then(Holdups::take) {
                self.out.mark(now, Mark::Disturbed(format!("the host stalled the device at {now}: {holdup}")));
            }
            self.drain();
            self.plant.heard_until = self.links.heard_until(self.clock);
            self.plant.advance(now, &mut self.out);
            self.obey(now, request);
            self.flush(now);
            due = self.plant.deadline().min(now + HEARTBEAT);
        }
    }

    /// Gives the safe state time to leave a slow link, and a software device time to take it.
    async fn linger(&mut self) {
        let started = self.clock.now();
        while self.clock.now() - started < if self.links.has_backlog() { TICK } else { HEARTBEAT * 5 } {
            self.sleep_until(self.clock.now() + HEARTBEAT).await;
            self.drain();
        }
        self.links.abandon(&mut self.news);
        self.flush(self.clock.now());
    }

    /// It also wakes for a frame, or for a request, which it gives.
    async fn sleep_until(&mut self, deadline: Time) -> Option<Request> {
        self.ends.control.beat();
        if let Err(error) = self.timer.set(self.clock, deadline) {
            return Some(Request::End(Ending::Broken(format!("the timer failed: {error}"))));
        }
        let tester_gone = || Request::End(Ending::Broken("the tester crashed".to_owned()));
        poll_fn(|context| match (self.timer.poll_expired(context), self.links.poll_ready(context)) {
            _ if !self.plant.is_ended()
                && let Poll::Ready(request) = self.ends.requests.poll_recv(context) =>
            {
                Poll::Ready(Some(request.unwrap_or_else(tester_gone)))
            }
            (Poll::Pending, Poll::Pending) => Poll::Pending,
            _ => Poll::Ready(None),
        })
        .await
    }

    fn obey(&mut self, now: Time, request: Option<Request>) {
        self.ends.control.requests().chain(request).for_each(|request| self.plant.request(now, request, &mut self.out));
    }

    fn drain(&mut self) {
        self.links.drain(self.clock, &mut self.news);
        self.take_news();
    }

    fn take_news(&mut self) {
        // Until the device is up, time stands at zero.
        let (started, now) =
            (self.ends.clock.get().is_some(), self.ends.clock.get().map_or(Time::ZERO, |clock| clock.now()));
        for news in self.news.drain(..) {
            match news {
                News::Packet { link, packet, arrived } => {
                    self.plant.receive(link, &packet, if started { arrived } else { Interval::at(now) }, &mut self.out);
                }
                News::Lost { .. } | News::Back { .. } | News::Trouble(_) if self.plant.is_ended() => {}
                News::Lost { link, cause } => self.plant.lose_link(now, link, cause, &mut self.out),
                News::Back { link } => self.plant.regain_link(now, link, &mut self.out),
                News::Trouble(cause) => self.out.mark(now, Mark::Disturbed(cause)),
                News::Dropped(sent) => {
                    self.out.entries.push(Entry::Frame {
                        time: now,
                        link: sent.link,
                        transfer: Transfer::Dropped,
                        frame: sent.frame,
                        gloss: None,
                    });
                }
            }
        }
    }

    /// Sends the plant's frames and passes on its entries. `now` is when the plant made them.
    fn flush(&mut self, now: Time) {
        self.out.sent.drain(..).for_each(|sent| self.links.send(self.clock, sent, &mut self.news));
        self.out.sending_took(self.clock.now() - now);
        self.take_news();
        let has_entries = !self.out.entries.is_empty();
        for entry in self.out.entries.drain(..) {
            match self.overflow.is_empty() {
                true => self.overflow.extend(self.ends.entries.try_send(entry).err().map(|error| match error {
                    std::sync::mpsc::TrySendError::Full(entry) | std::sync::mpsc::TrySendError::Disconnected(entry) => {
                        entry
                    }
                })),
                false => self.overflow.push(entry),
            }
        }
        if has_entries {
            self.ends.tester.unpark();
        }
        if !self.overflow.is_empty() && !self.plant.is_ended() {
            self.plant.end(
                now,
                Ending::Interrupted("the tester could not keep up with the device".to_owned()),
                &mut self.out,
            );
            self.flush(now);
        }
    }
}

/// The safe state goes out on every way out, a panic included.
impl Drop for Rack<'_> {
    fn drop(&mut self) {
        let now = self.clock.now();
        self.plant.end(now, Ending::Broken("the bench crashed".to_owned()), &mut self.out);
        self.flush(now);
        self.ends.control.rest();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::Terms;
    use crate::catalog::Loader;
    use crate::runner::Order;

    /// It takes the device to be ready, unheard.
    fn plant() -> Plant {
        let order =
            Order { scenario: "single-train".to_owned(), rig: "loopback-serial".to_owned(), ..Order::default() };
        let job = Job::new(&order, Loader::confined()).unwrap();
        Plant::new(job.setup, Terms { start_timeout: Span::ZERO, ..job.terms })
    }

    #[test]
    fn nothing_is_judged_past_a_link_that_is_held_up() {
        let (mut plant, mut out) = (plant(), Outbox::default());
        plant.heard_until = Time::ZERO + Span::from_millis(250);
        (0..4).for_each(|tick| plant.advance(Time::ZERO + TICK * tick, &mut out));
        let horizons = out.entries.iter().filter_map(|entry| match entry {
            Entry::Tick(tick) => Some(tick.horizon.micros() / 1_000),
            _ => None,
        });
        // The rig's latency is 2 ms, and a stamp may be 20 ms early.
        assert_eq!(horizons.collect::<Vec<_>>(), [0, 178, 248, 248]);
    }

    #[test]
    fn a_command_that_goes_after_its_last_safe_moment_is_a_disturbance() {
        for (late, is_disturbance) in [(0, false), (1, true)] {
            let (mut plant, mut out) = (plant(), Outbox::default());
            (0..4).for_each(|tick| plant.advance(Time::ZERO + TICK * tick, &mut out));
            let seen = out.entries.iter().filter(|entry| matches!(entry, Entry::Action { .. })).count() as u64;
            let by = Time::ZERO + TICK * 3;
            let input = Request::Input { action: 0, values: Default::default(), seen, by };
            plant.request(by + Span::from_micros(late), input, &mut out);
            let is_marked = |entry: &Entry| matches!(entry, Entry::Mark { mark: Mark::Disturbed(_), .. });
            assert_eq!(out.entries.iter().any(is_marked), is_disturbance);
        }
    }
}
