//! A model together with the part of it that the bench can see.

use std::fmt::Write;

use super::KeyStates;
use super::partition::Partition;
use crate::automata::{Carried, ChannelId, Network};
use crate::units::Span;

pub type ActionId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the environment to the device.
    Input,
    Output,
}

/// An observable channel.
#[derive(Clone, Debug)]
pub struct Action {
    pub channel: ChannelId,
    pub direction: Direction,
    /// The cells of the state whose values, after the transition, travel with it.
    pub cells: Vec<usize>,
    /// How often an input is chosen, relative to the others that are possible. Zero is never.
    pub weight: u32,
}

impl Action {
    pub(super) fn may_be_chosen(&self) -> bool {
        self.direction == Direction::Input && self.weight > 0
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// How long one unit of the model's clocks is.
    pub time_unit: Span,
    /// How far ahead internal steps are followed in search of inputs.
    pub look_ahead: Span,
    pub max_states: usize,
}

/// One select of one edge, which equals an action's value minus `offset`.
#[derive(Clone, Copy, Debug)]
struct Pin {
    pub action: ActionId,
    pub select: usize,
    pub value: usize,
    pub offset: i32,
}

#[derive(Debug)]
pub struct Specification {
    pub network: Network,
    pub actions: Vec<Action>,
    pub settings: Settings,
    pub key_states: Option<KeyStates>,
    pub(super) partition: Partition,
    /// For each channel, its action if it is observable.
    action_of: Vec<Option<ActionId>>,
    /// For each edge.
    pins: Vec<Vec<Pin>>,
    pub(super) may_be_internal: Vec<bool>,
    pub(super) may_be_input: Vec<bool>,
}

impl Specification {
    pub fn new(mut network: Network, actions: Vec<Action>, settings: Settings) -> Self {
        let mut action_of = vec![None; network.channels.len()];
        let mut pins = vec![Vec::new(); network.edges.len()];
        for (id, action) in actions.iter().enumerate() {
            action_of[action.channel as usize] = Some(id);
            let environment_sends = action.direction == Direction::Input;
            let is_heard_anyway = !environment_sends && network.channels[action.channel as usize].broadcast;
            // Where the model leaves out the environment's half, the environment allows anything.
            if !is_heard_anyway && !network.edges.iter().any(|edge| edge.may_use(action.channel, environment_sends)) {
                network.channels[action.channel as usize].lone_side = Some(!environment_sends);
            }
            for (edge, pins) in pins.iter_mut().enumerate() {
                let uses = [true, false].iter().any(|&sends| network.edges[edge].may_use(action.channel, sends));
                if uses && !action.cells.is_empty() && !network.edges[edge].selects.is_empty() {
                    pins.extend(Carried::by(&network, edge, action.channel).into_iter().filter_map(|carried| {
                        let value = action.cells.iter().position(|&cell| cell == carried.cell as usize)?;
                        Some(Pin { action: id, select: carried.select, value, offset: carried.offset })
                    }));
                }
            }
        }
        let directions = |edge: usize| {
            let channels = network.edges[edge].sync.iter().flat_map(|sync| sync.channels.clone());
            channels.map(|channel| action_of[channel as usize].map(|action: ActionId| actions[action].direction))
        };
        let edges = 0..network.edges.len();
        let may_be_internal: Vec<bool> = edges
            .clone()
            .map(|edge| network.edges[edge].sync.is_none() || directions(edge).any(|d| d.is_none()))
            .collect();
        let may_be_input = edges.map(|edge| directions(edge).any(|d| d == Some(Direction::Input))).collect();
        let partition = Partition::new(&network, &actions, &may_be_internal);
        Self { network, actions, settings, key_states: None, partition, action_of, pins, may_be_internal, may_be_input }
    }

    #[inline]
    pub(super) fn action_of(&self, channel: ChannelId) -> Option<ActionId> {
        self.action_of[channel as usize]
    }

    /// The one value of a select that can give an action these values, if that is known.
    #[inline]
    pub(super) fn pinned(&self, edge: usize, select: usize, action: ActionId, values: &[i32]) -> Option<i64> {
        let pin = self.pins[edge].iter().find(|pin| pin.action == action && pin.select == select)?;
        Some(i64::from(*values.get(pin.value)?) - i64::from(pin.offset))
    }

    /// For each process.
    pub fn sides(&self) -> &[super::Side] {
        &self.partition.sides
    }

    /// The longest time that the model mentions, up to an hour.
    pub fn longest_time(&self) -> Span {
        let longest = self.network.largest_clock_bound().saturating_mul(self.settings.time_unit.micros());
        Span::from_micros(longest).min(Span::from_secs(3_600))
    }

    pub fn name(&self, action: ActionId) -> &str {
        &self.network.channels[self.actions[action].channel as usize].name
    }

    /// Such as `Report(speed = 3, position = 40..42)`.
    pub fn describe(&self, action: ActionId, values: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
        let mut text = self.name(action).to_owned();
        let mut lead = "(";
        for (&cell, value) in self.actions[action].cells.iter().zip(values) {
            let _ = write!(text, "{lead}{} = {value}", self.network.program.state[cell].name);
            lead = ", ";
        }
        if lead == "(" { text } else { text + ")" }
    }

    /// The clock that counts bench time. It comes after the model's own.
    #[inline]
    pub(super) fn wall_clock(&self) -> usize {
        self.network.clocks.len()
    }
}
