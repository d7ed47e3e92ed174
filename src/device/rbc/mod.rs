//! The reference radio block centre, for one train at a time. `docs/rbc.md` is its specification.

mod compose;
mod handover;
mod logic;
mod mutants;
mod track;

use std::sync::Arc;

use self::compose::Composer;
use self::handover::{Handover, Order, Plan};
use self::logic::{Flaw, Logic, Say};
use self::track::{Restriction, Route, value};
use super::agenda::Agenda;
use super::{Configuration, Device, Listing, Refusal};
use crate::units::{Span, Time};
use crate::wire::{DeviceEnd, LinkId, Packet, Peer, Radio, Sent, Told, Wiring};

/// With no cyclic data it still says that it is alive this often, so that a bench can find it.
const HEARTBEAT: Span = Span::from_millis(250);

/// A message to the neighbour whose acknowledgement has not come.
struct Unsettled {
    said: Say,
    stamp: u64,
    bytes: Vec<u8>,
    copies: u32,
    due: Time,
}

pub struct Rbc {
    plan: Plan,
    handover: Handover,
    wiring: Arc<Wiring>,
    wire: DeviceEnd,
    radio: Radio,
    /// The profile's event for a sign of life, and when the next is due.
    alive: (usize, Time),
    /// The last T_RBC.
    stamp: u64,
    unsettled: Option<Unsettled>,
    waiting: Agenda<Say>,
}

pub fn listings(configuration: &Configuration) -> Vec<Listing> {
    mutants::all(configuration.answer_time).listings()
}

impl Rbc {
    pub fn new(configuration: &Configuration, mutant: Option<&str>) -> Result<Self, Refusal> {
        let Configuration { wiring, setting, answer_time } = configuration;
        let needs = |what: &str| format!("the reference RBC needs {what}");
        let (setting, area) =
            setting.as_ref().and_then(|it| Some((it, it.area?))).ok_or_else(|| needs("an `rbc-area`"))?;
        let logic = mutant.map_or(Ok(Logic::default()), |name| mutants::named(name, *answer_time))?;
        Ok(Self {
            plan: Plan { logic, area, groups: setting.line.balises.clone(), own: Route::own(setting, area)? },
            handover: Handover::default(),
            wiring: Arc::clone(wiring),
            wire: DeviceEnd::new(Arc::clone(wiring)),
            radio: wiring.profile.radio.ok_or_else(|| needs("[etcs] in the profile"))?,
            alive: (configuration.event("alive")?, Time::ZERO),
            stamp: 0,
            unsettled: None,
            waiting: Agenda::new(),
        })
    }

    fn order(&self, command: usize, values: &[f64]) -> Option<Order> {
        let command = &self.wiring.profile.commands[command];
        let value = |name: &str| Some(values[command.values.iter().position(|known| known == name)?].round() as i64);
        Some(match command.name.as_str() {
            "set-route" => Order::SetRoute,
            "cancel-route" => Order::CancelRoute,
            "order-stop" => Order::Stop,
            "revoke-stop" => Order::RevokeStop,
            "impose-restriction" => {
                let (id, speed) = (value("id")?.unsigned_abs(), value("speed")?.unsigned_abs() / 5);
                Order::Impose(Restriction { id, from: value("start")?, to: value("end")?, speed })
            }
            "lift-restriction" => Order::Lift,
            _ => return None,
        })
    }

    fn hear(&mut self, bytes: &[u8], says: &mut Vec<Say>) {
        let message = self.radio.codec.decode(bytes, 8 * bytes.len());
        let Some(kind) = message.kind.filter(|_| message.fault.is_none()) else { return };
        let Some(echo) = value(&message.fields, "T_RBCACK") else {
            return self.handover.hear(&self.plan, kind.id, &message, says);
        };
        let is_lax = self.plan.logic.has(Flaw::TakesAnyAcknowledgement);
        if let Some(Unsettled { said, .. }) = self.unsettled.take_if(|it| it.stamp == echo || is_lax) {
            self.handover.settle(said, true, says);
        }
    }

    /// Sends all that is due, these included unless a mutant holds them back.
    fn speak(&mut self, now: Time, says: Vec<Say>, out: &mut Vec<Sent>) {
        for (say, delay) in says.into_iter().map(|say| self.plan.logic.says[say as usize]) {
            say.into_iter().for_each(|say| self.waiting.add(now + delay, say));
        }
        while let Some(said) = self.waiting.take_due(now) {
            self.stamp = (self.stamp + 1).max((now.micros() / 10_000).unsigned_abs());
            let stamp = self.stamp % (1 << 32);
            let composer = Composer { plan: &self.plan, handover: &self.handover, radio: self.radio, stamp };
            let Some((peer, bytes)) = composer.message(said) else { continue };
            out.extend(self.wire.send_etcs(peer, &bytes));
            if peer == Peer::Neighbour && said != Say::Acknowledgement {
                self.unsettled = Some(Unsettled { said, stamp, bytes, copies: 1, due: now + self.plan.logic.patience });
            }
        }
    }

    fn show_life(&mut self, now: Time, out: &mut Vec<Sent>) {
        out.push(self.wire.send_event(self.alive.0, |_| 0.0));
        self.alive.1 = now + HEARTBEAT;
    }
}

impl Device for Rbc {
    fn receive(&mut self, now: Time, link: LinkId, packet: &Packet, out: &mut Vec<Sent>) {
        let (mut told, mut says) = (Vec::new(), Vec::new());
        self.wire.receive(link, packet, &mut told);
        if self.wire.take_whole_cycle() {
            self.show_life(now, out);
            if self.wire.in_safe_state() {
                (self.handover, self.unsettled) = (Handover::default(), None);
                self.waiting.clear();
                return self.wire.resynchronise();
            }
        }
        for told in told {
            match told {
                Told::Etcs(bytes) => self.hear(&bytes, &mut says),
                Told::Command(command, values) if let Some(order) = self.order(command, &values) => {
                    self.handover.obey(&self.plan.logic, order, &mut says);
                }
                _ => {}
            }
        }
        self.speak(now, says, out);
    }

    fn wake(&mut self, now: Time, out: &mut Vec<Sent>) {
        let (mut says, logic) = (Vec::new(), &self.plan.logic);
        match self.unsettled.take_if(|it| it.due <= now) {
            Some(last) if last.copies < logic.copies => {
                out.extend(self.wire.send_etcs(Peer::Neighbour, &last.bytes));
                self.unsettled = Some(Unsettled { copies: last.copies + 1, due: now + logic.patience, ..last });
            }
            Some(last) => self.handover.settle(last.said, false, &mut says),
            None => {}
        }
        self.speak(now, says, out);
        if now >= self.alive.1 {
            self.show_life(now, out);
        }
    }

    fn deadline(&self) -> Time {
        self.unsettled.as_ref().map_or(Time::NEVER, |it| it.due).min(self.waiting.deadline()).min(self.alive.1)
    }
}
