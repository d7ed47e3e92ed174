//! The reference on-board controller. `docs/device.md` is its specification.

mod cab;
mod locator;
mod protection;

use std::collections::VecDeque;
use std::sync::Arc;

use self::cab::{Answer, Cab, Order};
use self::locator::Locator;
use self::protection::Protection;
use super::{Configuration, Device, Mutant};
use crate::railway::{Setting, TICK};
use crate::units::{Metres, Span, Time};
use crate::wire::{DeviceEnd, LinkId, Packet, Sent, Signal, Told};

/// With no cyclic data for this long, it brakes.
const DATA_TIMEOUT: Span = Span::from_millis(900);

/// Answers that may wait at once. Only the `late` mutant makes them wait.
const MAX_WAITING: usize = 1_024;

pub struct Vobc {
    wire: DeviceEnd,
    cab: Cab,
    protection: Protection,
    setting: Arc<Setting>,
    mutant: Option<Mutant>,
    /// There is none while the cab is off, or if the line has no balises for it.
    locator: Option<Locator>,
    /// The profile's events for an accepted balise and for a lost position, where the scenario needs them.
    locator_events: Option<(usize, usize)>,
    /// For each of the profile's commands.
    orders: Vec<Option<Order>>,
    /// The profile's event for each answer, and for standing after an emergency stop.
    answers: Vec<(Answer, usize)>,
    stopped_event: usize,
    answer_delay: Span,
    waiting: VecDeque<(Time, usize)>,
    last_data: Time,
    next_status: Time,
    told: Vec<Told>,
}

impl Vobc {
    pub fn new(Configuration { wiring, setting, answer_time, mutant }: Configuration) -> Result<Self, String> {
        let setting = setting.ok_or("the reference VOBC needs a scenario with a [railway]")?;
        let event = |name: &str| {
            let found = wiring.profile.events.iter().position(|event| event.name == name);
            found.ok_or_else(|| format!("the reference VOBC needs an event named `{name}` in the profile"))
        };
        let answer_delay = match mutant {
            Some(Mutant::Late(delay)) => {
                answer_time.ok_or("`late` needs the scenario to name its `deadline` under [device]")? + delay
            }
            _ => Span::ZERO,
        };
        Ok(Self {
            cab: Cab::new(mutant),
            protection: Protection::new(Arc::clone(&setting), mutant),
            locator: None,
            locator_events: setting
                .localisation
                .as_ref()
                .map(|_| Ok::<_, String>((event("balise-accepted")?, event("position-lost")?)))
                .transpose()?,
            setting,
            mutant,
            orders: wiring.profile.commands.iter().map(|command| Order::named(&command.name)).collect(),
            answers: Answer::NAMES
                .iter()
                .map(|&(name, answer)| Ok((answer, event(name)?)))
                .collect::<Result<_, String>>()?,
            stopped_event: event("stopped")?,
            answer_delay,
            waiting: VecDeque::new(),
            last_data: Time::ZERO,
            next_status: Time::ZERO,
            told: Vec::new(),
            wire: DeviceEnd::new(wiring),
        })
    }

    fn cycle(&mut self, now: Time, out: &mut Vec<Sent>) {
        self.last_data = now;
        if self.wire.in_safe_state() {
            self.cab.switch_off();
            self.waiting.clear();
            self.locator = None;
            return;
        }
        let (signals, map) = (self.wire.signals, &self.setting.line.balises);
        if self.cab.is_off() {
            self.locator = self.locator_events.map(|_| Locator::new(map, &signals, self.mutant));
        }
        let accepted =
            self.locator.as_mut().and_then(|locator| locator.update(map, &signals, self.cab.demands()[2] > 0.0));
        out.extend(
            accepted.zip(self.locator_events).map(|(id, (event, _))| self.wire.send_event(event, |_| id.into())),
        );
        let uncertainty =
            Metres(self.locator.as_ref().map_or(0.0, |locator| locator.uncertainty(signals[Signal::Odometer])));
        let (rear, front) = (self.position() - self.setting.train.length - uncertainty, self.position() + uncertainty);
        self.cab
            .observe(signals[Signal::Speed] > 0.0, self.is_lost() || self.protection.must_brake(rear, front, &signals));
    }

    fn position(&self) -> Metres {
        let odometer = self.wire.signals[Signal::Odometer];
        Metres(self.locator.as_ref().map_or(odometer, |locator| locator.position(odometer)))
    }

    fn is_lost(&self) -> bool {
        self.locator.as_ref().is_some_and(Locator::is_lost)
    }

    fn send_status(&mut self, now: Time, out: &mut Vec<Sent>) {
        self.wire.set_demands(self.cab.demands());
        self.wire.set_level(self.stopped_event, self.cab.is_stopped());
        if let Some((_, lost)) = self.locator_events {
            self.wire.set_level(lost, self.is_lost());
        }
        self.wire.send_status(out);
        // A little over a tick, so that while cyclic data comes, the status only ever follows it.
        self.next_status = now + TICK * 5 / 4;
    }

    fn send_due_answers(&mut self, now: Time, out: &mut Vec<Sent>) {
        while let Some((_, event)) = self.waiting.pop_front_if(|(due, _)| *due <= now) {
            let (speed, position) = (self.wire.signals[Signal::Speed], self.position());
            out.push(self.wire.send_event(event, |name| if name == "speed" { speed } else { position.0 }));
        }
    }
}

impl Device for Vobc {
    fn receive(&mut self, now: Time, link: LinkId, packet: &Packet, out: &mut Vec<Sent>) {
        let mut told = std::mem::take(&mut self.told);
        self.wire.receive(link, packet, &mut told);
        for told in told.drain(..) {
            let before = self.cab.demands();
            match told {
                Told::Cycle => self.cycle(now, out),
                Told::Command(command, _) => {
                    let answer = self.orders[command].and_then(|order| self.cab.obey(order));
                    let event = self
                        .answers
                        .iter()
                        .find(|&&(known, _)| Some(known) == answer)
                        .filter(|_| self.waiting.len() < MAX_WAITING);
                    self.waiting.extend(event.map(|&(_, event)| (now + self.answer_delay, event)));
                    self.send_due_answers(now, out);
                }
            }
            if told == Told::Cycle || self.cab.demands() != before {
                self.send_status(now, out);
            }
        }
        self.told = told;
    }

    fn wake(&mut self, now: Time, out: &mut Vec<Sent>) {
        self.send_due_answers(now, out);
        let is_starved = now >= self.last_data + DATA_TIMEOUT;
        if is_starved {
            self.cab.lose_data();
            self.wire.resynchronise();
            self.last_data = now;
        }
        if is_starved || now >= self.next_status {
            self.send_status(now, out);
        }
    }

    fn deadline(&self) -> Time {
        self.waiting
            .front()
            .map_or(Time::NEVER, |&(due, _)| due)
            .min(self.next_status)
            .min(self.last_data + DATA_TIMEOUT)
    }
}
