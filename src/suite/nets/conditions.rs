//! The markings that meet a scenario's conditions.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::names;
use super::plan::{Condition, Pattern};
use crate::input::{Shorthand, SpannedExt};
use crate::petri::{Effort, Field, Graph, Stop, Token};

pub fn fits(pattern: &Pattern, fields: &[Field]) -> bool {
    pattern.iter().all(|(name, wanted)| match wanted {
        Shorthand::Number(wanted) => number(fields, name.get_ref()).map(f64::from) == Some(*wanted),
        Shorthand::Name(text) => fields.iter().any(|field| field.name == *name.get_ref() && field.text == *text),
        Shorthand::Table(never) => match *never {},
    })
}

/// A record's own label `value` goes before the constructor around it, whose field has that name too.
pub fn number(fields: &[Field], name: &str) -> Option<i32> {
    fields.iter().rfind(|field| field.name == name)?.number
}

/// For each node, whether it meets one of them.
pub fn meeting(conditions: &[Condition], graph: &Graph, effort: &mut Effort) -> Result<Vec<bool>, Stop> {
    let mut meets = vec![false; graph.nodes()];
    for condition in conditions {
        effort.spend(graph.nodes())?;
        let mut nodes: Vec<u32> = (0..graph.nodes() as u32).collect();
        for (name, wanted) in condition.get_ref().iter() {
            let (place, mut known) = (names::place(graph.model, name)?, FxHashMap::default());
            effort.spend(graph.model.places.len() + 4 * nodes.len())?;
            for holding in nodes.iter().map(|&node| graph.holding(node, place)) {
                if let Entry::Vacant(entry) = known.entry(holding) {
                    let tokens = graph.tokens(holding);
                    effort.spend(tokens.iter().map(|token| token.text.len() + 8 * token.fields.len()).sum())?;
                    entry.insert(holds(&tokens, wanted));
                }
            }
            nodes.retain(|&node| known[&graph.holding(node, place)]);
            if nodes.is_empty() {
                return Err(name
                    .mistake("no reachable marking meets the condition up to here")
                    .hint("`railbench explore --dot` shows the markings")
                    .into());
            }
        }
        nodes.into_iter().for_each(|node| meets[node as usize] = true);
    }
    Ok(meets)
}

fn holds(tokens: &[Token], wanted: &Shorthand<Pattern>) -> bool {
    let mut tokens = tokens.iter();
    match wanted {
        Shorthand::Number(count) => tokens.map(|token| token.count).sum::<i64>() as f64 == *count,
        Shorthand::Name(text) => tokens.any(|token| {
            token.text == *text || token.fields.first().is_some_and(|it| it.name == Field::WHOLE && it.text == *text)
        }),
        Shorthand::Table(pattern) => tokens.any(|token| fits(pattern, &token.fields)),
    }
}
