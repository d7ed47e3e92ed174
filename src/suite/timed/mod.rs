//! Suites from timed automata. `docs/generate.md` describes the methods.
//!
//! A method finds [`Walk`](walk::Walk)s through the zone graph. Each is then given times, and written as a test.

mod hit_or_jump;
mod interface;
mod purposes;
mod search;
mod steps;
#[cfg(test)]
mod tests;
mod timing;
mod walk;
mod writing;

pub use hit_or_jump::Jumping;
pub use interface::Interface;
pub use purposes::{Purpose, PurposesFile};

use self::search::{Aims, Searcher};
use super::Test;
use crate::automata::{ChannelId, Invalid, Network};
use crate::tester::{ActionId, Direction, Specification};
use crate::units::Span;
use crate::verify::Watch;

/// What tests are made from.
pub struct Subject {
    pub specification: Specification,
    /// For each action.
    pub roles: Vec<Role>,
    pub purposes: Vec<Purpose>,
    /// How far an input keeps from the ends of its window, where there is room.
    pub margin: Span,
}

/// What the bench does with an action.
#[derive(Clone, Debug, Default)]
pub struct Role {
    pub kind: Kind,
    /// After an input, no other goes out until one of these outputs is in.
    pub answers: Vec<ActionId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Message,
    /// The model starts again, so a test ends with it.
    Restart,
    /// An output of the oracle. A test can wait for it, but cannot choose its values.
    OracleEvent,
    /// One that comes whenever its values change. A test leaves it out.
    OracleMeasurement,
}

impl Kind {
    fn is_oracle(self) -> bool {
        matches!(self, Self::OracleEvent | Self::OracleMeasurement)
    }
}

pub struct Budget<'a> {
    /// How many transitions all searches together may try.
    pub transitions: u64,
    pub watch: Watch<'a>,
}

/// What became of an edge or a purpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Covered,
    /// On the model, but only if the oracle says what the path needs.
    RestsOnOracle,
    /// Every reachable state has been seen.
    Impossible,
    NotFound,
}

pub struct Made {
    pub tests: Vec<Test>,
    /// Each edge or purpose, by name.
    pub aims: Vec<(String, Standing)>,
    pub transitions: u64,
    pub jumps: u32,
    /// Why something was not found.
    pub limit: Option<String>,
}

/// Why there is no suite.
pub enum Obstacle {
    BrokenModel(Invalid),
    /// It points into the file of purposes.
    BrokenPurpose(Invalid),
    Unsupported(String),
}

impl From<Invalid> for Obstacle {
    fn from(invalid: Invalid) -> Self {
        Self::BrokenModel(invalid)
    }
}

impl Subject {
    pub fn cover_edges(&self, budget: Budget) -> Result<Made, Obstacle> {
        let mut searcher = Searcher::new(self, Aims::Edges, budget)?;
        let walks = searcher.everywhere()?;
        writing::write(self, searcher, &walks, edge_names(&self.specification.network), 0)
    }

    pub fn hit_or_jump(&self, jumping: Jumping, budget: Budget) -> Result<Made, Obstacle> {
        let mut searcher = Searcher::new(self, Aims::Purposes, budget)?;
        let (walks, jumps) = hit_or_jump::walks(&mut searcher, jumping)?;
        writing::write(
            self,
            searcher,
            &walks,
            self.purposes.iter().map(|purpose| purpose.name.clone()).collect(),
            jumps,
        )
    }

    fn action_on(&self, channel: Option<ChannelId>) -> Option<ActionId> {
        self.specification.actions.iter().position(|action| Some(action.channel) == channel)
    }

    fn is_input_with_values(&self, channel: Option<ChannelId>) -> bool {
        let action = self.action_on(channel).map(|action| &self.specification.actions[action]);
        action.is_some_and(|action| action.direction == Direction::Input && !action.cells.is_empty())
    }

    fn kind_of(&self, action: Option<ActionId>) -> Kind {
        action.map_or(Kind::Message, |action| self.roles[action].kind)
    }
}

/// As a run's coverage names them: those that are alike are numbered.
fn edge_names(network: &Network) -> Vec<String> {
    let mut twins = std::collections::BTreeMap::<String, u32>::new();
    let name = |edge| {
        let name = network.describe_edge(edge);
        match *twins.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
            1 => name,
            number => format!("{name} #{number}"),
        }
    };
    (0..network.edges.len()).map(name).collect()
}
