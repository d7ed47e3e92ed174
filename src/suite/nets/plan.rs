//! A test plan as it is written: a net's scenarios, and the device's part in it.

use serde::Deserialize;

use crate::input::{InputError, Ordered, Record, Shorthand, Source, Spanned};
use crate::suite::unplaced;
use crate::units::Span;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub name: String,
    #[serde(default)]
    pub description: String,
    #[serde(rename = "net")]
    pub file: Spanned<String>,
    #[serde(default)]
    pub scenarios: Vec<Scenario>,
    #[serde(default)]
    pub inputs: Vec<Spanned<Rule>>,
    #[serde(default)]
    pub outputs: Vec<Spanned<Rule>>,
    #[serde(default)]
    pub faults: Vec<Spanned<Rule>>,
    #[serde(default)]
    pub waits: Vec<Spanned<Rule>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    pub name: Spanned<String>,
    pub start: Option<Vec<Condition>>,
    pub end: Option<Vec<Condition>>,
    /// Whether all of its cases are fault cases.
    #[serde(default)]
    pub fault: bool,
}

/// Places, each with a number of tokens, a token, or some fields of a token.
pub type Condition = Spanned<Ordered<Shorthand<Pattern>>>;

/// Fields, each with its number or its text.
pub type Pattern = Ordered<Shorthand<NoTable>>;

#[derive(Deserialize)]
pub enum NoTable {}

/// Makes a step of a token that moves, or of a transition that occurs.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    pub place: Option<Spanned<String>>,
    pub transition: Option<Spanned<String>>,
    #[serde(default)]
    pub when: Pattern,
    pub interface: Option<String>,
    pub message: Option<String>,
    /// The step's values, each with the field that gives it.
    pub values: Option<Ordered<Spanned<String>>>,
    pub after: Option<Span>,
    pub within: Option<Span>,
    pub inject: Option<Record>,
}

impl Plan {
    pub fn read(source: &Source) -> Result<Self, InputError> {
        source.toml("plan", 1)
    }

    /// For a net of which nothing more is said.
    pub fn blank(name: String) -> Self {
        let (description, scenarios, inputs, outputs, faults, waits) = Default::default();
        Self { name, description, file: unplaced(String::new()), scenarios, inputs, outputs, faults, waits }
    }
}
