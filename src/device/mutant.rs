//! Faults that a reference device can be given, to see whether a test finds them.

use super::Refusal;
use crate::units::Span;

/// How far outside a time limit the timing mutants are.
pub const OVERDUE: Span = Span::from_millis(10);

/// How long a device takes to answer, if `name` is `late=D`. Every device has that mutant.
pub fn late_answer(name: &str, answer_time: Option<Span>) -> Result<Option<Span>, Refusal> {
    let Some(delay) = name.strip_prefix("late=") else { return Ok(None) };
    let unnamed = || Refusal::BadMutant("`late` needs the scenario to name its `deadline` under [device]".to_owned());
    Ok(Some(answer_time.ok_or_else(unnamed)? + delay.parse().map_err(Refusal::BadMutant)?))
}

#[derive(Clone, Debug)]
pub struct Listing {
    pub name: String,
    /// The kind of change that made it.
    pub operator: &'static str,
    /// Why it still meets the specification, if it does.
    pub equivalence: Option<&'static str>,
}

/// A device's logic is data, and each mutant is one change to it.
pub struct Mutants<L> {
    /// The operator of those that are added next.
    pub operator: &'static str,
    all: Vec<(Listing, L)>,
    sound: L,
}

impl<L: Clone + PartialEq> Mutants<L> {
    pub fn of(sound: L) -> Self {
        Self { operator: "", all: Vec::new(), sound }
    }

    /// A change that makes no difference is left out. One that gives an earlier mutant is another name for that.
    pub fn add(&mut self, name: impl Into<String>, change: impl FnOnce(&mut L)) {
        self.add_with_equivalence(name, None, change);
    }

    pub fn add_with_equivalence(
        &mut self,
        name: impl Into<String>,
        equivalence: Option<&'static str>,
        change: impl FnOnce(&mut L),
    ) {
        let mut logic = self.sound.clone();
        change(&mut logic);
        if logic != self.sound {
            self.all.push((Listing { name: name.into(), operator: self.operator, equivalence }, logic));
        }
    }

    /// No two of them are the same.
    pub fn listings(&self) -> Vec<Listing> {
        let is_first =
            |&(index, (_, logic)): &(usize, &(Listing, L))| self.all[..index].iter().all(|it| it.1 != *logic);
        self.all.iter().enumerate().filter(is_first).map(|(_, (listing, _))| listing.clone()).collect()
    }

    pub fn take(mut self, name: &str) -> Result<L, Refusal> {
        match self.all.iter().position(|(listing, _)| listing.name == name) {
            Some(index) => Ok(self.all.swap_remove(index).1),
            None => Err(Refusal::NoSuchMutant(self.all.into_iter().map(|(listing, _)| listing.name).collect())),
        }
    }
}
