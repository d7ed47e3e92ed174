//! Follows a logic's rules.

use super::logic::{Guard, Logic, Message, Rule, State, Trigger, Update};
use crate::units::Time;

/// What a party knows, or what a message holds.
#[derive(Clone, Copy, Default)]
pub struct Data {
    train: f64,
    position: f64,
    speed: f64,
    acceleration: f64,
    critical_point: f64,
    max_speed: f64,
    state: f64,
}

impl Data {
    /// By the name that a profile gives it.
    pub fn value(&mut self, name: &str) -> Option<&mut f64> {
        Some(match name {
            "train" => &mut self.train,
            "position" => &mut self.position,
            "speed" => &mut self.speed,
            "acceleration" => &mut self.acceleration,
            "critical-point" => &mut self.critical_point,
            "max-speed" => &mut self.max_speed,
            "state" => &mut self.state,
            _ => return None,
        })
    }
}

/// When a message is to go, and the message with its values.
type Answer = (Time, (Message, Data));

pub struct Machine {
    state: State,
    own: Data,
    overspeeds: u32,
    /// When the timer was last started.
    since: Time,
}

impl Machine {
    pub fn new(logic: &Logic, now: Time) -> Self {
        Self { state: logic.initial, own: Data::default(), overspeeds: 0, since: now }
    }

    pub fn receive(&mut self, logic: &Logic, now: Time, input: Message, given: &Data) -> Option<Answer> {
        let gap = if input == Message::Report {
            let is_over = given.speed > self.own.max_speed + logic.tolerance;
            self.overspeeds =
                if is_over || !logic.forgives { self.overspeeds.saturating_add(is_over.into()) } else { 0 };
            self.own.critical_point - given.position
        } else {
            given.critical_point - self.own.position
        };
        let holds = |guard| match guard {
            Guard::Always => true,
            Guard::IsTrain(id) => given.train == id,
            Guard::GapOver(least) => gap > least,
            Guard::GapAtLeast(least) => gap >= least,
            Guard::Overspeeds(count) => self.overspeeds >= count,
        };
        let fits = |rule: &&Rule| {
            rule.from == self.state
                && matches!(rule.trigger, Trigger::Input(own, guard) if own == input && holds(guard))
        };
        let rule = logic.rules.iter().find(fits)?;
        self.take(logic, now, rule, given)
    }

    /// When the state's silence is over, and the rule for that.
    pub fn timeout<'a>(&self, logic: &'a Logic) -> Option<(Time, &'a Rule)> {
        logic.rules.iter().find_map(|rule| match rule.trigger {
            Trigger::Silence(span) if rule.from == self.state => Some((self.since + span, rule)),
            _ => None,
        })
    }

    pub fn take(&mut self, logic: &Logic, now: Time, rule: &Rule, given: &Data) -> Option<Answer> {
        let (before, own) = (self.own.speed, &mut self.own);
        match rule.update {
            Update::Nothing => {}
            Update::Run(most) => {
                own.speed += (given.max_speed.min(most) - own.speed).clamp(-logic.speed_step, logic.speed_step);
                own.position += own.speed * logic.step_time;
            }
            Update::Halt => own.speed = 0.0,
            Update::Adopt(speed) => {
                (own.train, own.critical_point, own.max_speed) = (given.train, given.critical_point, speed);
                self.overspeeds = 0;
            }
            Update::Allow(speed) => own.max_speed = speed,
        }
        own.acceleration = (own.speed - before) / logic.step_time;
        (self.state, self.since) = (rule.to, if rule.restarts_timer { now } else { self.since });
        let shown = logic.alias.filter(|alias| alias.0 == rule.to).map_or(rule.to, |alias| alias.1);
        let mut told = Data { state: f64::from(shown as u8), ..*own };
        if let Some((name, error)) = logic.error {
            *told.value(name)? += error;
        }
        Some((now + rule.answer_delay, (rule.answer?, told)))
    }
}
