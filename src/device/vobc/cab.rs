//! The controller's modes, and what each command does in them.

use crate::device::Mutant;
use crate::wire::Demands;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Depart,
    Accelerate,
    Decelerate,
    Unlock,
    Query,
}

impl Order {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "depart" => Self::Depart,
            "accelerate" => Self::Accelerate,
            "decelerate" => Self::Decelerate,
            "unlock" => Self::Unlock,
            "query" => Self::Query,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Departed,
    Accelerating,
    Decelerating,
    Finished,
    Report,
}

impl Answer {
    pub const NAMES: &[(&str, Self)] = &[
        ("departed", Self::Departed),
        ("accelerating", Self::Accelerating),
        ("decelerating", Self::Decelerating),
        ("finished", Self::Finished),
        ("report", Self::Report),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    /// No run is on.
    Off,
    Parked,
    Pulling,
    Braking,
    Emergency,
    /// At rest, with the emergency brake still on.
    Stopped,
}

pub struct Cab {
    mode: Mode,
    mutant: Option<Mutant>,
}

impl Cab {
    pub fn new(mutant: Option<Mutant>) -> Self {
        Self { mode: Mode::Off, mutant }
    }

    pub fn switch_off(&mut self) {
        self.mode = Mode::Off;
    }

    /// Takes one tick's news of the train.
    pub fn observe(&mut self, moving: bool, must_brake: bool) {
        self.mode = match self.mode {
            Mode::Off if self.has(Mutant::WrongInitial) => Mode::Pulling,
            Mode::Off => Mode::Parked,
            Mode::Emergency if !moving && self.has(Mutant::MissingState) => Mode::Parked,
            Mode::Emergency if !moving => Mode::Stopped,
            Mode::Parked | Mode::Pulling | Mode::Braking if must_brake && !self.has(Mutant::NoBrake) => Mode::Emergency,
            mode => mode,
        };
    }

    pub fn lose_data(&mut self) {
        if matches!(self.mode, Mode::Parked | Mode::Pulling | Mode::Braking) && !self.has(Mutant::NoBrake) {
            self.mode = Mode::Emergency;
        }
    }

    /// Every command is answered, also where the mode does not let it take effect.
    pub fn obey(&mut self, order: Order) -> Option<Answer> {
        self.mode = match (self.mode, order) {
            (Mode::Off, _) => return None,
            (Mode::Parked, Order::Depart) => Mode::Pulling,
            (Mode::Pulling | Mode::Braking, Order::Accelerate) if self.has(Mutant::WrongValue) => Mode::Braking,
            (Mode::Braking, Order::Accelerate) => Mode::Pulling,
            (Mode::Pulling, Order::Decelerate) => Mode::Braking,
            (Mode::Stopped, Order::Unlock) => Mode::Parked,
            (Mode::Emergency, Order::Unlock) if self.has(Mutant::WrongTransition) => Mode::Parked,
            (mode, _) => mode,
        };
        Some(match order {
            Order::Depart => Answer::Departed,
            Order::Accelerate => Answer::Accelerating,
            Order::Decelerate if self.has(Mutant::WrongOutput) => Answer::Accelerating,
            Order::Decelerate => Answer::Decelerating,
            Order::Unlock => Answer::Finished,
            Order::Query => Answer::Report,
        })
    }

    pub fn demands(&self) -> Demands {
        match self.mode {
            Mode::Pulling => [1.0, 0.0, 0.0],
            Mode::Parked | Mode::Braking if self.has(Mutant::WeakBrake) => [0.0, 0.8, 0.0],
            Mode::Off | Mode::Parked | Mode::Braking => [0.0, 1.0, 0.0],
            Mode::Emergency | Mode::Stopped => [0.0, 1.0, 1.0],
        }
    }

    pub fn is_off(&self) -> bool {
        self.mode == Mode::Off
    }

    pub fn is_stopped(&self) -> bool {
        self.mode == Mode::Stopped
    }

    fn has(&self, mutant: Mutant) -> bool {
        self.mutant == Some(mutant)
    }
}
