//! The reference on-board controller. `docs/device.md` is its specification.

mod locator;
mod logic;
mod mutants;
mod protection;

use std::sync::Arc;

use self::locator::Locator;
use self::logic::{ANSWERS, COMMANDS, Logic, Mode, Trigger};
use self::protection::Protection;
use super::agenda::Agenda;
use super::{Configuration, Device, Listing, Refusal};
use crate::railway::{Setting, TICK};
use crate::units::{Metres, Span, Time};
use crate::wire::{Demands, DeviceEnd, LinkId, Packet, Sent, Signal, Told};

enum Task {
    Fire(Trigger),
    /// With the profile's event.
    Answer(usize),
    Confirm(u32),
    ShowLost,
}

pub struct Vobc {
    logic: Logic,
    wire: DeviceEnd,
    /// There is none while no run is on.
    mode: Option<Mode>,
    protection: Protection,
    setting: Arc<Setting>,
    /// There is none while no run is on, or if the line has no balises for it.
    locator: Option<Locator>,
    shows_lost: bool,
    /// The profile's events for an accepted balise and for a lost position, where the scenario needs them.
    locator_events: Option<(usize, usize)>,
    /// For each of the profile's commands.
    commands: Vec<Option<Trigger>>,
    /// The profile's event for each answer, and for standing after an emergency stop.
    answers: Vec<usize>,
    stopped_event: usize,
    waiting: Agenda<Task>,
    /// When each cyclic frame last came.
    last_data: Vec<Time>,
    next_status: Time,
    told: Vec<Told>,
}

fn setting(configuration: &Configuration) -> Result<&Arc<Setting>, String> {
    configuration.setting.as_ref().ok_or_else(|| "the reference VOBC needs a scenario with a [railway]".to_owned())
}

pub fn listings(configuration: &Configuration) -> Result<Vec<Listing>, Refusal> {
    Ok(mutants::all(setting(configuration)?, configuration.answer_time).listings())
}

impl Vobc {
    pub fn new(configuration: &Configuration, mutant: Option<&str>) -> Result<Self, Refusal> {
        let (Configuration { wiring, answer_time, .. }, setting) = (configuration, setting(configuration)?);
        let logic = mutant.map_or(Ok(Logic::default()), |name| mutants::named(name, setting, *answer_time))?;
        if setting.localisation.is_some() && wiring.may_trail_speed(Signal::BaliseCount) {
            let cause = "the reference VOBC acts when the speed comes, so balises must go before it on the same link";
            return Err(cause.to_owned().into());
        }
        let event = |name| configuration.event(name);
        let command = |name: &str| COMMANDS.into_iter().find(|command| command.to_string() == name);
        Ok(Self {
            mode: None,
            protection: Protection::new(Arc::clone(setting), logic.curves.clone()),
            locator: None,
            shows_lost: false,
            locator_events: match setting.localisation {
                Some(_) => Some((event("balise-accepted")?, event("position-lost")?)),
                None => None,
            },
            setting: Arc::clone(setting),
            commands: wiring.profile.commands.iter().map(|it| command(&it.name)).collect(),
            answers: ANSWERS.into_iter().map(event).collect::<Result<_, _>>()?,
            stopped_event: event("stopped")?,
            waiting: Agenda::new(),
            last_data: Vec::new(),
            next_status: Time::ZERO,
            told: Vec::new(),
            wire: DeviceEnd::new(Arc::clone(wiring)),
            logic,
        })
    }

    fn cycle(&mut self, now: Time, out: &mut Vec<Sent>) {
        if self.wire.in_safe_state() {
            self.waiting.clear();
            (self.mode, self.locator, self.shows_lost) = (None, None, false);
            return;
        }
        let (signals, is_tripped) = (self.wire.signals, self.demands()[2] > 0.0);
        if self.mode.is_none() {
            self.mode = Some(self.logic.initial);
            self.last_data.fill(now);
            let locator = |_| Locator::new(&self.setting.line.balises, &signals, self.logic.balises.clone());
            self.locator = self.locator_events.map(locator);
        }
        let (was_lost, [confirming, losing]) = (self.is_lost(), self.logic.balises.lags);
        let accepted = self.locator.as_mut().and_then(|it| it.update(&self.setting.line.balises, &signals, is_tripped));
        accepted.into_iter().for_each(|id| self.after(now, confirming, Task::Confirm(id), out));
        if self.is_lost() && !was_lost {
            self.after(now, losing, Task::ShowLost, out);
        }
        let uncertainty = Metres(self.locator.as_ref().map_or(0.0, |it| it.uncertainty(signals[Signal::Odometer])));
        let is_in_danger = (self.is_lost() && self.logic.balises.brakes_when_lost)
            || self.protection.must_brake(self.position(), uncertainty, &signals);
        let moving = signals[Signal::Speed] > self.logic.rest_speed;
        for (trigger, holds) in [(Trigger::Moving, moving), (Trigger::Danger, is_in_danger), (Trigger::Rest, !moving)] {
            if holds && self.mode.is_some_and(|mode| self.logic.next[mode as usize][trigger as usize] != mode) {
                self.fire(now, trigger, out);
            }
        }
    }

    /// Every command is answered, also where the mode does not let it take effect.
    fn obey(&mut self, now: Time, command: Trigger, out: &mut Vec<Sent>) {
        self.fire(now, command, out);
        let (answer, times, delay) = self.logic.answers[command as usize];
        (0..times).for_each(|_| self.after(now, delay, Task::Answer(self.answers[answer]), out));
    }

    fn fire(&mut self, now: Time, trigger: Trigger, out: &mut Vec<Sent>) {
        self.after(now, self.logic.lags[trigger as usize], Task::Fire(trigger), out);
    }

    fn after(&mut self, now: Time, delay: Span, task: Task, out: &mut Vec<Sent>) {
        if delay == Span::ZERO {
            self.perform(task, out);
        } else {
            self.waiting.add(now + delay, task);
        }
    }

    fn perform(&mut self, task: Task, out: &mut Vec<Sent>) {
        match task {
            Task::Fire(trigger) => self.mode = self.mode.map(|mode| self.logic.next[mode as usize][trigger as usize]),
            Task::ShowLost => self.shows_lost = true,
            Task::Confirm(id) => {
                let id = id + self.logic.balises.id_error;
                out.extend(self.locator_events.map(|(event, _)| self.wire.send_event(event, |_| id.into())));
            }
            Task::Answer(event) => {
                let [speed_error, position_error] = self.logic.report_errors;
                let (speed, position) =
                    (self.wire.signals[Signal::Speed] + speed_error, self.position().0 + position_error);
                out.push(self.wire.send_event(event, |name| if name == "speed" { speed } else { position }));
            }
        }
    }

    fn data_due(&self) -> Time {
        self.last_data.iter().min().map_or(Time::NEVER, |&oldest| oldest + self.logic.data_timeout)
    }

    fn demands(&self) -> Demands {
        self.mode.map_or([0.0, 1.0, 0.0], |mode| self.logic.demands[mode as usize])
    }

    fn position(&self) -> Metres {
        let odometer = self.wire.signals[Signal::Odometer];
        Metres(self.locator.as_ref().map_or(odometer, |locator| locator.position(odometer)))
    }

    fn is_lost(&self) -> bool {
        self.locator.as_ref().is_some_and(Locator::is_lost)
    }

    fn send_status(&mut self, now: Time, out: &mut Vec<Sent>) {
        self.wire.set_demands(self.demands());
        self.wire.set_level(self.stopped_event, self.mode == Some(Mode::Stopped));
        if let Some((_, lost)) = self.locator_events {
            self.wire.set_level(lost, self.shows_lost);
        }
        self.wire.send_status(out);
        // A little over a tick, so that while cyclic data comes, the status only ever follows it.
        self.next_status = now + TICK * 5 / 4;
    }
}

impl Device for Vobc {
    fn receive(&mut self, now: Time, link: LinkId, packet: &Packet, out: &mut Vec<Sent>) {
        let mut told = std::mem::take(&mut self.told);
        if !self.logic.heeds_counters {
            self.wire.resynchronise();
        }
        self.wire.receive(link, packet, &mut told);
        let is_fooled = !self.logic.heeds_checksums && told.contains(&Told::Corrupt);
        for (frame, has_come) in self.wire.take_arrivals().enumerate() {
            match self.last_data.get_mut(frame) {
                Some(last) if has_come || is_fooled => *last = now,
                Some(_) => {}
                None => self.last_data.push(now),
            }
        }
        for told in told.drain(..) {
            let before = self.mode;
            match told {
                Told::Cycle => self.cycle(now, out),
                Told::Command(index, _) if let Some(command) = self.commands[index].filter(|_| before.is_some()) => {
                    self.obey(now, command, out);
                }
                _ => {}
            }
            if told == Told::Cycle || self.mode != before {
                self.send_status(now, out);
            }
        }
        self.told = told;
    }

    fn wake(&mut self, now: Time, out: &mut Vec<Sent>) {
        let before = (self.mode, self.shows_lost);
        while let Some(task) = self.waiting.take_due(now) {
            self.perform(task, out);
        }
        if now >= self.data_due() {
            self.fire(now, Trigger::Danger, out);
            self.wire.resynchronise();
            self.last_data.fill(now);
        }
        if before != (self.mode, self.shows_lost) || now >= self.next_status {
            self.send_status(now, out);
        }
    }

    fn deadline(&self) -> Time {
        self.waiting.deadline().min(self.next_status).min(self.data_due())
    }
}
