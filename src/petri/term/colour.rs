//! Colour sets: what a place may hold, and what a variable ranges over.

use std::ops::RangeInclusive;

use super::code::Program;
use super::value::Value;
use crate::input::{Mistake, Region};
use crate::petri::limits::MOST_COLOUR_PARTS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SetId(usize);

#[derive(Clone, Debug)]
pub enum Colours {
    /// One value, with its name.
    Unit(String),
    Bool([String; 2]),
    Int(RangeInclusive<i32>),
    Index(String, RangeInclusive<i32>),
    Text {
        characters: RangeInclusive<char>,
        length: RangeInclusive<i32>,
    },
    /// An enumeration or a union: each constructor, and what it takes.
    Union(Vec<(String, Option<SetId>)>),
    Product(Vec<SetId>),
    /// In the order of the value's parts.
    Record(Vec<(String, SetId)>),
    List {
        item: SetId,
        length: RangeInclusive<i32>,
    },
    /// The values for which a function holds.
    Filtered(SetId, Value),
    Listed(SetId, Vec<Value>),
}

impl Colours {
    pub const ANY_INT: RangeInclusive<i32> = i32::MIN..=i32::MAX;
    pub const ANY_LENGTH: RangeInclusive<i32> = 0..=i32::MAX;
    pub const ANY_CHARACTER: RangeInclusive<char> = char::MIN..=char::MAX;

    pub fn boolean() -> Self {
        Self::Bool(["false".to_owned(), "true".to_owned()])
    }

    pub fn inner_sets(&self) -> Vec<SetId> {
        match self {
            Self::Union(variants) => variants.iter().filter_map(|variant| variant.1).collect(),
            Self::Product(sets) => sets.clone(),
            Self::Record(fields) => fields.iter().map(|field| field.1).collect(),
            Self::List { item: set, .. } | Self::Filtered(set, _) | Self::Listed(set, _) => vec![*set],
            _ => Vec::new(),
        }
    }
}

pub struct ColourSet {
    pub name: String,
    pub colours: Colours,
    /// Whether a value of the right type can lie outside it.
    pub is_restricted: bool,
    parts: usize,
}

impl Program {
    pub fn add_set(&mut self, name: &str, colours: Colours, region: Region) -> Result<SetId, Mistake> {
        let inner = colours.inner_sets();
        let parts = 1 + inner.iter().map(|&set| self.set(set).parts).sum::<usize>();
        if parts > MOST_COLOUR_PARTS {
            return Err(Mistake::new(
                region,
                format!("this colour set is made of more than {MOST_COLOUR_PARTS} others"),
            ));
        }
        let is_restricted = inner.iter().any(|&set| self.set(set).is_restricted)
            || match &colours {
                Colours::Int(range) | Colours::Index(_, range) => *range != Colours::ANY_INT,
                Colours::Text { characters, length } => {
                    *characters != Colours::ANY_CHARACTER || *length != Colours::ANY_LENGTH
                }
                Colours::List { length, .. } => *length != Colours::ANY_LENGTH,
                Colours::Filtered(..) | Colours::Listed(..) => true,
                _ => false,
            };
        self.sets.push(ColourSet { name: name.to_owned(), colours, is_restricted, parts });
        Ok(SetId(self.sets.len() - 1))
    }

    pub fn set(&self, id: SetId) -> &ColourSet {
        &self.sets[id.0]
    }
}
