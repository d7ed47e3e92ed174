//! The reference SatZB on-board unit. `docs/satzb.md` is its specification.

mod logic;
mod mutants;

use std::sync::Arc;

use self::logic::{ANSWERS, Logic, REQUESTS, Update};
use super::{Configuration, Device, Listing, Refusal};
use crate::units::{Span, Time};
use crate::wire::{DeviceEnd, LinkId, Packet, Sent, Told};

/// It also speaks unasked, since a bench may not know its address before.
const HEARTBEAT: Span = Span::from_millis(250);

/// After this long with no frame, the next may come from a bench that has started again.
const SILENCE: Span = Span::from_secs(1);

#[derive(Clone, Copy)]
enum Input {
    Location,
    Answer(usize),
}

/// What a restart sets back.
struct State {
    scenario: usize,
    position: i32,
    authority: i32,
    /// The MA point that it last asked for.
    point: i32,
    report_due: Time,
    /// The request that has no answer yet, and when it next goes out.
    request: Option<(usize, Time)>,
}

pub struct Unit {
    logic: Logic,
    wire: DeviceEnd,
    state: State,
    /// For each of the profile's commands.
    inputs: Vec<Option<Input>>,
    /// The profile's events.
    report: usize,
    alive: usize,
    requests: [usize; 2],
    last_frame: Time,
    next_heartbeat: Time,
}

pub fn listings(configuration: &Configuration) -> Vec<Listing> {
    mutants::all(configuration.answer_time).listings()
}

impl State {
    fn new(logic: &Logic) -> Self {
        let (scenario, authority) = (logic.initial, logic.initial_authority);
        Self { scenario, position: 0, authority, point: 0, report_due: Time::NEVER, request: None }
    }
}

impl Unit {
    pub fn new(configuration: &Configuration, mutant: Option<&str>) -> Result<Self, Refusal> {
        let Configuration { wiring, answer_time, .. } = configuration;
        let logic = mutant.map_or(Ok(Logic::default()), |name| mutants::named(name, *answer_time))?;
        let input = |name: &str| match name {
            "location" => Some(Input::Location),
            _ => ANSWERS.iter().position(|answer| *answer == name).map(Input::Answer),
        };
        Ok(Self {
            wire: DeviceEnd::new(Arc::clone(wiring)),
            state: State::new(&logic),
            inputs: wiring.profile.commands.iter().map(|command| input(&command.name)).collect(),
            report: configuration.event("report")?,
            alive: configuration.event("alive")?,
            requests: [configuration.event(REQUESTS[0])?, configuration.event(REQUESTS[1])?],
            last_frame: Time::ZERO,
            next_heartbeat: Time::ZERO,
            logic,
        })
    }

    fn locate(&mut self, now: Time, position: i32) {
        let Self { logic, state, .. } = self;
        (state.position, state.report_due) = (position + logic.misreading[0], now + logic.report_delay);
        let is_point = usize::try_from(state.position).is_ok_and(|it| logic.is_point.get(it) == Some(&true));
        if is_point && (state.request.is_none() || logic.asks_while_waiting) {
            state.point = state.position;
            state.request = logic.requests[state.scenario].map(|it| (it, state.report_due + logic.request_delays[it]));
        } else if logic.point_drifts {
            state.point = state.position;
        }
    }

    fn heed(&mut self, answer: usize, granted: i32) {
        let Self { logic, state, .. } = self;
        let (answer, granted) = (logic.reads[answer], granted + logic.misreading[1]);
        let is_awaited = state.request.is_some() || logic.heeds_unasked[answer];
        let Some(next) = logic.next[state.scenario][answer].filter(|_| is_awaited) else { return };
        state.authority = match logic.updates[answer] {
            Update::Take(lead) if granted < state.point + lead => return,
            Update::Take(_) => granted,
            Update::Clear => 0,
            Update::Keep => state.authority,
        };
        (state.scenario, state.request) = (next, None);
    }

    fn show_life(&mut self, now: Time, out: &mut Vec<Sent>) {
        self.next_heartbeat = now + HEARTBEAT;
        out.push(self.wire.send_event(self.alive, |_| 0.0));
    }

    fn send_what_is_due(&mut self, now: Time, out: &mut Vec<Sent>) {
        let Self { logic, state, wire, .. } = self;
        if state.report_due <= now {
            state.report_due = Time::NEVER;
            let value = |name: &str| match name {
                "scenario" => logic.codes[state.scenario] as f64,
                "authority" => state.authority.into(),
                _ => state.position.into(),
            };
            out.extend((0..logic.reports[state.scenario]).map(|_| wire.send_event(self.report, value)));
        }
        if let Some((request, due)) = state.request.as_mut().filter(|(_, due)| *due <= now) {
            *due = now + logic.patience[*request];
            out.push(wire.send_event(self.requests[*request], |_| state.point.into()));
        }
    }
}

impl Device for Unit {
    fn receive(&mut self, now: Time, link: LinkId, packet: &Packet, out: &mut Vec<Sent>) {
        if now > std::mem::replace(&mut self.last_frame, now) + SILENCE {
            self.wire.resynchronise();
        }
        let mut told = Vec::new();
        self.wire.receive(link, packet, &mut told);
        if self.wire.in_safe_state() {
            self.state = State::new(&self.logic);
            return self.show_life(now, out);
        }
        for told in told {
            let Told::Command(command, values) = told else { continue };
            // Through 16 bits, so that no sum can overflow.
            let value = values.first().map_or(0, |&value| i32::from(value as i16));
            match self.inputs[command] {
                Some(Input::Location) => self.locate(now, value),
                Some(Input::Answer(answer)) => self.heed(answer, value),
                None => {}
            }
            self.send_what_is_due(now, out);
        }
    }

    fn wake(&mut self, now: Time, out: &mut Vec<Sent>) {
        self.send_what_is_due(now, out);
        if now >= self.next_heartbeat {
            self.show_life(now, out);
        }
    }

    fn deadline(&self) -> Time {
        self.state.request.map_or(Time::NEVER, |(_, due)| due).min(self.state.report_due).min(self.next_heartbeat)
    }
}
