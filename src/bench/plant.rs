//! The side of a run that must keep time: the railway, the oracle and the wire.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::fault::{Feeder, Schedule};
use super::oracle_channel::OracleChannel;
use super::scenario::Route;
use super::world::World;
use super::{Ending, Entry, Fault, Mark, Outbox, Setup, Terms, Tick, Transfer, cyclic};
use crate::railway::{Controls, Others, Railway, TICK};
use crate::tester::{ActionId, Event, Values};
use crate::units::{Interval, Span, Time};
use crate::wire::{Bearings, BenchEnd, Demands, Fate, Glossary, Heard, LinkId, Packet, Signals};

/// The device must be heard in this many ticks of the safe state. The first may predate its seeing that state.
const ROUNDS_TO_BE_READY: u32 = 2;

/// After this many actions the tester gets a horizon without waiting for the tick, so that its set stays small.
const ACTIONS_PER_HORIZON: u64 = 32;

/// 20,000 a second, twice what a CAN bus can carry.
const MAX_FRAMES_PER_TICK: u32 = 4_000;

/// The oracle's lane. Each link has two more.
const ORACLE_LANE: usize = 0;

/// What the sequencer asks of the plant.
#[derive(Clone, Debug)]
pub enum Request {
    /// `seen` counts the actions on which the choice rests. If there have been more since, the input is not sent.
    Input {
        action: ActionId,
        values: Values,
        seen: u64,
        /// Sent after this, it may arrive later than the model takes it to.
        by: Time,
    },
    /// It takes effect at a tick, and must come from [`Setup::fault`].
    Inject(Arc<Fault>),
    /// Ends the faults that have been asked for, and starts the test again.
    Restart,
    /// To be entered as it is.
    Mark(Mark),
    End(Ending),
}

enum Phase {
    /// Sending the safe state until the device is ready.
    Paused {
        waited: Span,
        rounds: u32,
        blames_device: bool,
    },
    Running(Option<Box<World>>),
    Ended,
}

/// Call [`Self::greet`] once a tick, with time standing at zero, until it returns true. Then call [`Self::receive`]
/// for all that has arrived before each call of [`Self::advance`] or [`Self::request`].
pub struct Plant {
    setup: Arc<Setup>,
    terms: Terms,
    wire: BenchEnd,
    glossary: Glossary,
    /// Draws each start's drift of the odometer.
    random: ChaCha8Rng,
    oracle_channel: OracleChannel,
    faults: Schedule,
    feeder: Feeder,
    phase: Phase,
    next_tick: Time,
    /// Whether a sound frame has come since the last tick, and how many of any kind.
    heard: bool,
    frames: u32,
    links_down: usize,
    /// Packets that came after this may not have been received yet, because a link is held up.
    pub heard_until: Time,
    actions: u64,
    actions_at_horizon: u64,
}

impl Plant {
    pub fn new(setup: Arc<Setup>, terms: Terms) -> Self {
        let mut wire = BenchEnd::new(Arc::clone(&setup.wiring));
        wire.survey(setup.scenario.setting.as_deref().and_then(cyclic::survey).unwrap_or_default());
        Self {
            wire,
            glossary: Glossary::new(Arc::clone(&setup.wiring)),
            random: ChaCha8Rng::seed_from_u64(terms.seed.rotate_left(32) ^ 1),
            oracle_channel: OracleChannel::default(),
            faults: Schedule::new(&setup.scenario.faults),
            feeder: Feeder::new(Arc::clone(&setup.wiring), terms.seed),
            phase: Phase::Paused { waited: Span::ZERO, rounds: 0, blames_device: false },
            next_tick: Time::ZERO,
            heard: false,
            frames: 0,
            links_down: 0,
            heard_until: Time::NEVER,
            actions: 0,
            actions_at_horizon: 0,
            setup,
            terms,
        }
    }

    pub fn is_ended(&self) -> bool {
        matches!(self.phase, Phase::Ended)
    }

    /// When [`Self::advance`] must next be called.
    pub fn deadline(&self) -> Time {
        self.next_tick.min(Time::ZERO + self.terms.duration + self.lag())
    }

    /// Tells whether the wait for the device is over, one way or the other.
    pub fn greet(&mut self, out: &mut Outbox) -> bool {
        self.frames = 0;
        self.wait_for_device(Time::ZERO, out) || self.is_ended()
    }

    pub fn advance(&mut self, now: Time, out: &mut Outbox) {
        if self.is_ended() {
            return;
        }
        if now - self.next_tick >= TICK {
            let cause = format!(
                "the bench was {} late for its tick at {}; its host may have been suspended or overloaded",
                now - self.next_tick,
                self.next_tick
            );
            return self.end(now, Ending::Interrupted(cause), out);
        }
        if now >= self.next_tick && self.next_tick <= Time::ZERO + self.terms.duration {
            self.tick(now, out);
        } else if now >= self.next_tick {
            self.next_tick += TICK;
        } else if self.actions - self.actions_at_horizon >= ACTIONS_PER_HORIZON {
            self.actions_at_horizon = self.actions;
            out.mark(now, Mark::Progress { horizon: self.horizon(now) });
        }
        if now >= Time::ZERO + self.terms.duration + self.lag() {
            self.end(now, Ending::Elapsed, out);
        }
    }

    /// `arrived` holds the moment at which the packet reached this host.
    pub fn receive(&mut self, link: LinkId, packet: &Packet, arrived: Interval, out: &mut Outbox) {
        let Self { setup, wire, glossary, phase, heard, frames, actions, .. } = self;
        let (route, time) = (&setup.wiring.routes[link], arrived.latest);
        if matches!(phase, Phase::Ended) {
            return;
        }
        wire.receive(link, packet, |news| match (news, &mut *phase) {
            (Heard::Frame(frame, fate), _) => {
                *heard |= fate == Fate::Accepted;
                *frames += 1;
                let gloss = (fate == Fate::Accepted).then(|| glossary.explain(&frame, true)).flatten();
                out.entries.push(Entry::Frame { time, link, transfer: Transfer::Received(fate), frame, gloss });
            }
            (Heard::Advice(advice), Phase::Running(Some(world))) => world.advise(advice),
            (Heard::Demands(demands), Phase::Running(Some(world))) => world.railway.obey(time, controls(demands)),
            (Heard::Event(event, physical), Phase::Running(_)) if let Some((action, order)) = &setup.events[event] => {
                let conversions = &setup.scenario.bindings[*action].conversions;
                let values = order
                    .iter()
                    .zip(conversions)
                    .map(|(&index, conversion)| conversion.to_model(physical[index]))
                    .collect();
                let at = Interval::new(arrived.earliest - route.most_latency, arrived.latest - route.least_latency);
                *actions += 1;
                out.entries
                    .push(Entry::Action { time, event: Event { action: *action, values, at, lane: 2 * link + 2 } });
            }
            _ => {}
        });
        if self.frames > MAX_FRAMES_PER_TICK {
            self.end(
                time,
                Ending::Interrupted(format!("more than the limit of {MAX_FRAMES_PER_TICK} frames came in one tick")),
                out,
            );
        }
    }

    pub fn request(&mut self, now: Time, request: Request, out: &mut Outbox) {
        match request {
            Request::End(ending) => self.end(now, ending, out),
            Request::Input { action, values, seen, by }
                if seen == self.actions && matches!(self.phase, Phase::Running(_)) =>
            {
                if now > by && self.setup.commands[action].is_some() {
                    let name = self.setup.scenario.specification.name(action);
                    let cause = format!("the bench sent {name} at {now}, {} too late to be sure of it", now - by);
                    out.mark(now, Mark::Disturbed(cause));
                }
                self.input(now, action, values, out);
            }
            _ if self.is_ended() => {}
            Request::Input { .. } => {}
            Request::Inject(fault) => self.faults.add(now, fault),
            Request::Restart => {
                self.faults.end_live();
                self.restart(now, out);
            }
            Request::Mark(mark) => out.mark(now, mark),
        }
    }

    /// The run pauses, and starts again if the link and the device come back in time.
    pub fn lose_link(&mut self, now: Time, link: LinkId, cause: String, out: &mut Outbox) {
        self.links_down += 1;
        out.mark(now, Mark::LinkLost { link, cause });
        match &mut self.phase {
            Phase::Paused { rounds, blames_device, .. } => (*rounds, *blames_device) = (0, false),
            Phase::Running(_) => self.pause(false),
            Phase::Ended => {}
        }
    }

    pub fn regain_link(&mut self, now: Time, link: LinkId, out: &mut Outbox) {
        self.links_down -= 1;
        self.wire.reset();
        out.mark(now, Mark::LinkBack { link });
    }

    /// Sends the safe state and enters the end. It does nothing the second time.
    pub fn end(&mut self, now: Time, ending: Ending, out: &mut Outbox) {
        if !self.is_ended() {
            self.send_safe_state(now, out);
            self.phase = Phase::Ended;
            out.mark(now, Mark::End { horizon: self.horizon(now), ending });
        }
    }

    /// How far behind the present the device's past is fully known.
    fn lag(&self) -> Span {
        self.setup.wiring.most_latency() + self.terms.stamp_slack
    }

    /// Never past a tick that is still to come, since the oracle's outputs are stamped with it.
    fn horizon(&self, now: Time) -> Time {
        let known = (now - self.lag()).min(self.heard_until - self.setup.wiring.most_latency());
        known.min(self.next_tick).min(Time::ZERO + self.terms.duration).max(Time::ZERO)
    }

    fn tick(&mut self, now: Time, out: &mut Outbox) {
        let time = self.next_tick;
        let mut tick =
            Tick { time, lateness: now - time, horizon: self.horizon(time), train: None, others: Others::new() };
        let at = Interval::new(time, now + self.setup.wiring.most_latency());
        (self.next_tick, self.frames, self.actions_at_horizon) = (time + TICK, 0, self.actions);
        let faults_changed = self.faults.advance(time, |mark| out.mark(time, mark));
        if let Phase::Running(world) = &mut self.phase {
            let signals = world.as_mut().map_or_else(Signals::default, |world| {
                if faults_changed {
                    world.upset(self.faults.upsets());
                }
                world.railway.tick();
                world.signals()
            });
            self.feeder.prepare(self.faults.effects(), signals);
        } else if self.wait_for_device(now, out) {
            self.start(time);
            out.push_outbound(Entry::Mark { time, mark: Mark::Start(at) });
        }
        let (mut facts, mut is_astray) = (None, false);
        match &mut self.phase {
            Phase::Running(Some(world)) => {
                let (train, found) = world.assess(&self.setup.wiring.profile, &self.feeder);
                (tick.train, tick.others, facts, is_astray) =
                    (Some(train), world.railway.others(), Some(found), world.is_astray());
            }
            Phase::Running(None) => {}
            Phase::Paused { .. } => return out.entries.push(Entry::Tick(tick)),
            Phase::Ended => return,
        }
        out.entries.push(Entry::Tick(tick));
        if is_astray {
            return self.restart(now, out);
        }
        if let Some(facts) = facts {
            // The device learns of these with the cyclic data, so they are stamped as it is.
            self.oracle_channel.update(&self.setup.scenario.bindings, facts, |action, values| {
                self.actions += 1;
                out.push_outbound(Entry::Action { time, event: Event { action, values, at, lane: ORACLE_LANE } });
            });
        }
        let first = out.sent.len();
        let encoded = self.feeder.send(&mut self.wire, &mut out.sent);
        out.enter_sent(now, first, &mut self.glossary);
        if let Err(cause) = encoded {
            self.end(now, Ending::Interrupted(cause), out);
        }
    }

    fn start(&mut self, time: Time) {
        let (held, drift) = (controls(self.wire.demands), self.random.random_range(-1.0..=1.0));
        let mut world =
            self.setup.scenario.setting.clone().map(|setting| Box::new(World::new(setting, time, held, drift)));
        world.iter_mut().for_each(|world| world.upset(self.faults.upsets()));
        self.feeder.start(world.as_ref().map_or_else(Signals::default, |world| world.signals()));
        (self.phase, self.oracle_channel) = (Phase::Running(world), OracleChannel::default());
    }

    fn input(&mut self, now: Time, action: ActionId, values: Values, out: &mut Outbox) {
        let setup = Arc::clone(&self.setup);
        let binding = &setup.scenario.bindings[action];
        // What crosses no link is as uncertain as the facts in its lane: an exact time would pin those before it.
        let at = Interval::new(now, now + setup.wiring.most_latency());
        let mut event = Event { action, values, at, lane: ORACLE_LANE };
        if let Some((command, order)) = &setup.commands[action] {
            let physical: crate::wire::Values =
                order.iter().map(|&index| binding.conversions[index].to_physical(event.values[index])).collect();
            let (link, first) = (setup.wiring.link_of_command(*command), out.sent.len());
            if self.feeder.is_cut(link) {
                return;
            }
            let twin = self.feeder.twin(self.faults.effects());
            let mut bearings = Bearings { time: now, ..Bearings::default() };
            if let Phase::Running(Some(world)) = &mut self.phase {
                let motion = world.railway.snapshot().motion;
                (bearings.front, bearings.speed) = (motion.front, motion.speed);
                self.wire.advice_in(*command).into_iter().for_each(|advice| world.advise(advice));
            }
            self.wire.locate(bearings);
            if let Err(cause) = self.wire.command(*command, &physical, twin, &mut out.sent) {
                return self.end(now, Ending::Interrupted(cause), out);
            }
            let route = &setup.wiring.routes[link];
            (event.at, event.lane) = (Interval::new(now + route.least_latency, now + route.most_latency), 2 * link + 1);
            out.enter_sent(now, first, &mut self.glossary);
        }
        self.actions += 1;
        out.push_outbound(Entry::Action { time: now, event });
        match binding.route {
            Route::Query => {
                let values = self.oracle_channel.values(&setup.scenario.bindings[binding.answers[0]]);
                let event = Event { action: binding.answers[0], values, at, lane: ORACLE_LANE };
                self.actions += 1;
                out.push_outbound(Entry::Action { time: now, event });
            }
            Route::Restart => self.restart(now, out),
            _ => {}
        }
    }

    fn restart(&mut self, now: Time, out: &mut Outbox) {
        if matches!(self.phase, Phase::Running(_)) {
            out.mark(now, Mark::Pause { horizon: self.horizon(now) });
            self.pause(true);
        }
    }

    fn pause(&mut self, blames_device: bool) {
        self.phase = Phase::Paused { waited: Span::ZERO, rounds: 0, blames_device };
        self.wire.reset();
    }

    /// One tick of a pause. Tells whether the device is ready.
    fn wait_for_device(&mut self, now: Time, out: &mut Outbox) -> bool {
        let Phase::Paused { waited, rounds, blames_device } = &mut self.phase else { return false };
        let (timeout, is_braking) = (self.terms.start_timeout, controls(self.wire.demands).emergency_brake);
        let answers = std::mem::take(&mut self.heard) || timeout == Span::ZERO;
        *rounds += u32::from(answers && *waited > Span::ZERO && self.links_down == 0);
        if *rounds >= ROUNDS_TO_BE_READY && !is_braking {
            return true;
        }
        if *waited > timeout.max(TICK * 5) {
            let cause = match () {
                _ if self.links_down > 0 => format!("a link was still down after {waited}"),
                _ if is_braking && *rounds > 0 => {
                    format!("the device still held its emergency brake after {waited} of the safe state")
                }
                _ => format!("the device did not answer in {waited} of the safe state"),
            };
            let ending = if *blames_device { Ending::DeviceGone(cause) } else { Ending::Interrupted(cause) };
            self.end(now, ending, out);
        } else {
            *waited = *waited + TICK;
            self.send_safe_state(now, out);
        }
        false
    }

    fn send_safe_state(&mut self, now: Time, out: &mut Outbox) {
        let signals = match (&self.phase, &self.setup.scenario.setting) {
            (Phase::Running(Some(world)), _) => world.signals(),
            (_, Some(setting)) => cyclic::signals(&Railway::new(Arc::clone(setting), now, Controls::default(), 0.0)),
            (_, None) => Signals::default(),
        };
        let first = out.sent.len();
        self.wire.safe_state(&signals, &mut out.sent);
        out.enter_sent(now, first, &mut self.glossary);
    }
}

fn controls([traction, service_brake, emergency_brake]: Demands) -> Controls {
    Controls { traction, service_brake, emergency_brake: emergency_brake > 0.0 }
}
