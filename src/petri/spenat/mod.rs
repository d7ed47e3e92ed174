//! SPENAT: safe nets with attributes, whose transitions are triggered by signals on ports.
//!
//! One compiles to a coloured net for its reachability graph, and to rules for its unfolding. Both share their code.

mod declared;
mod file;
mod plain;
mod transitions;

use std::ops::RangeInclusive;

use self::declared::Declared;
use super::ml::Compiler;
use super::model::Net;
use super::term::{Code, SetId, Slot};
use crate::input::{InputError, Mistake, Region, Source};
use crate::units::Span;

pub struct Spenat {
    pub name: String,
    pub description: String,
    /// Its places are the file's, and then one for each attribute.
    pub model: Net,
    pub signals: Vec<Signal>,
    pub(super) attributes: Vec<Attribute>,
    /// One for each transition.
    pub rules: Vec<Rule>,
}

pub struct Signal {
    pub name: String,
    pub port: Option<String>,
    pub is_input: bool,
    pub parameters: Vec<Quantity>,
}

pub struct Quantity {
    pub name: String,
    pub(super) range: RangeInclusive<i32>,
    set: SetId,
}

pub(super) struct Attribute {
    pub quantity: Quantity,
    pub initial: i32,
    pub place: usize,
}

pub struct Rule {
    pub(super) from: Vec<usize>,
    pub(super) to: Vec<usize>,
    pub after: Option<Span>,
    /// Its parameters are in the first slots.
    pub trigger: Option<usize>,
    /// The attributes whose values matter.
    pub(super) reads: Vec<(usize, Slot)>,
    pub(super) guard: Vec<Formula>,
    pub(super) updates: Vec<(usize, Formula)>,
    /// Signals, each with a formula for each parameter.
    pub(super) sends: Vec<(usize, Vec<Formula>)>,
}

pub(super) type Formula = (Code, Region);

impl Quantity {
    pub(super) fn count(&self) -> u64 {
        u64::from(self.range.end().abs_diff(*self.range.start())) + 1
    }
}

impl Spenat {
    pub fn read(source: &Source) -> Result<Self, InputError> {
        Self::compile(source.toml("spenat", 1)?, source).map_err(|mistake| source.locate(mistake))
    }

    fn compile(file: file::File, source: &Source) -> Result<Self, Mistake> {
        let mut declared = Declared::new(&file, source)?;
        declared::numbered(file.transitions.iter().map(|it| &it.name), "transition")?;
        let compiled = file.transitions.iter().map(|it| declared.transition(it));
        let (transitions, rules) = compiled.collect::<Result<_, _>>()?;
        let Declared { compiler: Compiler { program, space, unread, .. }, places, signals, attributes, .. } = declared;
        let model = Net {
            source: source.clone(),
            places,
            transitions,
            unread,
            pages: Default::default(),
            program,
            heap: space.heap,
        };
        Ok(Self { name: file.name, description: file.description, model, signals, attributes, rules })
    }
}
