//! The sequencer's internal channel: the oracle's facts, as outputs of the model.

use super::scenario::{Binding, Route, Trigger};
use crate::oracle::Facts;
use crate::tester::{ActionId, Values};

#[derive(Default)]
pub struct OracleChannel {
    facts: Facts,
    /// For each action, its values when it was last given. A rising fact's are empty while the fact stays true.
    last: Vec<Option<Values>>,
}

impl OracleChannel {
    /// Takes a tick's facts, and gives the outputs that they trigger.
    pub fn update(&mut self, bindings: &[Binding], facts: Facts, mut give: impl FnMut(ActionId, Values)) {
        self.facts = facts;
        self.last.resize(bindings.len(), None);
        for (action, binding) in bindings.iter().enumerate() {
            let now = match binding.route {
                Route::Facts(_, Trigger::Rise(fact)) if fact.is_momentary() => {
                    self.last[action] = None;
                    (facts[fact] != 0.0).then(Values::new)
                }
                Route::Facts(_, Trigger::Change) => Some(self.values(binding)),
                Route::Facts(_, Trigger::Rise(fact)) => (facts[fact] != 0.0).then(Values::new),
                _ => continue,
            };
            if now.is_some() && now != self.last[action] {
                give(action, self.values(binding));
            }
            self.last[action] = now;
        }
    }

    /// An output's values, as of the last tick.
    pub fn values(&self, binding: &Binding) -> Values {
        let Route::Facts(facts, _) = &binding.route else { return Values::new() };
        facts
            .iter()
            .zip(&binding.conversions)
            .map(|(&fact, conversion)| conversion.to_model(self.facts[fact]))
            .collect()
    }
}
