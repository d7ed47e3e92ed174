//! What an adapter declares before a test: the observable channels, their variables, and the scale of time.

use crate::automata::Network;
use crate::input::{Mistake, Region};
use crate::tester::{Action, ActionId, Direction};
use crate::units::{Span, Time};

const LONGEST_UNIT: Span = Span::from_secs(3_600);

/// A mistake from here has no region. A caller that reads a file adds it.
pub struct Interface {
    network: Network,
    actions: Vec<Action>,
    unit: Option<Span>,
    length_in_units: Option<i64>,
}

/// A finished [`Interface`].
pub struct Setup {
    pub network: Network,
    pub actions: Vec<Action>,
    pub unit: Span,
    pub end: Time,
}

fn mistake(cause: impl Into<String>) -> Mistake {
    Mistake::new(Region::default(), cause)
}

impl Interface {
    pub fn new(network: Network) -> Self {
        Self { network, actions: Vec::new(), unit: None, length_in_units: None }
    }

    pub fn declare(&mut self, name: &str, direction: Direction) -> Result<ActionId, Mistake> {
        let channel = self.network.channel_named(name).ok_or_else(|| {
            let known = self.network.channels.iter().map(|channel| &channel.name);
            mistake(format!("the model has no channel `{name}`")).suggest(name, known)
        })?;
        if self.actions.iter().any(|action| action.channel == channel) {
            return Err(mistake(format!("`{name}` is declared twice")).hint("a channel is one input or one output"));
        }
        self.actions.push(Action { channel, direction, cells: Vec::new(), weight: 1 });
        Ok(self.actions.len() - 1)
    }

    pub fn direction(&self, action: ActionId) -> Option<Direction> {
        self.actions.get(action).map(|action| action.direction)
    }

    pub fn bind(&mut self, action: ActionId, name: &str) -> Result<(), Mistake> {
        let (_, cell) = self.network.variables().find(|&(known, _)| known == name).ok_or_else(|| {
            mistake(format!("the model has no integer variable `{name}`"))
                .hint("constants, clocks and whole arrays cannot be bound")
                .suggest(name, self.network.variables().map(|(known, _)| known))
        })?;
        let cells = &mut self.actions[action].cells;
        if cells.len() == usize::from(u16::MAX) {
            return Err(mistake(format!("an event carries at most {} values", u16::MAX)));
        }
        cells.push(cell);
        Ok(())
    }

    pub fn set_unit(&mut self, micros: i64) -> Result<(), Mistake> {
        if !(1..=LONGEST_UNIT.micros()).contains(&micros) {
            return Err(mistake(format!("the time unit is {micros} us")).hint("it must be from 1 us to an hour"));
        }
        self.unit = Some(Span::from_micros(micros));
        Ok(())
    }

    pub fn set_length(&mut self, units: i64) -> Result<(), Mistake> {
        if units < 1 {
            return Err(mistake(format!("the test length is {units} time units")).hint("it must be at least 1"));
        }
        self.length_in_units = Some(units);
        Ok(())
    }

    pub fn finish(self) -> Result<Setup, Mistake> {
        let (Some(unit), Some(units)) = (self.unit, self.length_in_units) else {
            let missing = if self.unit.is_none() { "time unit" } else { "test length" };
            return Err(mistake(format!("the {missing} was not set")).hint("set it before the start"));
        };
        if self.actions.is_empty() {
            return Err(mistake("no channel was declared, so nothing can be tested").hint("declare inputs or outputs"));
        }
        let length = Span::from_micros(unit.micros().saturating_mul(units));
        if length > Span::LONGEST {
            return Err(mistake("the test is longer than the limit of ten years").hint("its length is in time units"));
        }
        Ok(Setup { network: self.network, actions: self.actions, unit, end: Time::ZERO + length })
    }
}

impl Setup {
    pub fn name(&self, action: ActionId) -> &str {
        &self.network.channels[self.actions[action].channel as usize].name
    }
}
