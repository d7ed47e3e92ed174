//! A compiled net: flat, with one place for each set of ports, sockets and fused places.

use rustc_hash::FxHashSet;

use super::plan::Plan;
use super::term::{Binary, Code, Colours, Fault, Heap, Machine, Program, SetId, Slot, Value};
use crate::input::{Mistake, Region, Source};

pub struct Net {
    pub source: Source,
    pub places: Vec<Place>,
    /// The most urgent first, and otherwise as in the file.
    pub transitions: Vec<Transition>,
    /// Why each declaration that nothing uses was passed over.
    pub unread: Vec<Mistake>,
    /// The titles that stand before its names. Only CPN Tools has any.
    pub(super) pages: FxHashSet<String>,
    pub(super) program: Program,
    /// The values that the code and the initial marking refer to.
    pub(super) heap: Heap,
}

/// Each colour once, in the order of storage, with a count above zero.
pub type Multiset = Vec<(Value, u32)>;

pub struct Place {
    pub name: String,
    /// Those of the ports and fusion places that are one with it.
    pub other_names: Vec<String>,
    pub(super) set: SetId,
    /// Its tokens are all alike, so their number says everything.
    pub(super) is_plain: bool,
    pub(super) initial: Multiset,
}

pub struct Transition {
    pub name: String,
    pub(super) region: Region,
    /// Of the enabled transitions, only those with the lowest number may occur.
    pub(super) priority: i32,
    pub(super) variables: Vec<Variable>,
    pub(super) inputs: Vec<(usize, Inscription)>,
    pub(super) outputs: Vec<(usize, Inscription)>,
    pub(super) plan: Plan,
}

pub struct Variable {
    pub name: String,
    pub set: SetId,
    pub slot: Slot,
    /// Its first use in the transition.
    pub region: Region,
}

/// A sum of terms. Their counts stay numbers, so a million tokens cost no more than one.
#[derive(Clone)]
pub struct Inscription {
    pub terms: Vec<Term>,
    pub region: Region,
}

#[derive(Clone)]
pub struct Term {
    pub count: Code,
    pub tokens: Code,
    /// Whether `tokens` gives a multiset, and not one colour.
    pub is_multiset: bool,
}

impl Net {
    /// `Name` of `Page'Name`. Either part may have apostrophes of its own.
    pub fn without_page<'a>(&self, name: &'a str) -> &'a str {
        let mut ends = name.rmatch_indices('\'').map(|(at, _)| at);
        ends.find(|&at| self.pages.contains(&name[..at])).map_or(name, |at| &name[at + 1..])
    }
}

impl Place {
    pub(super) fn new<'a>(
        name: String,
        set: SetId,
        initial: Option<&'a Inscription>,
        machine: &mut Machine<'a>,
    ) -> Result<Self, Mistake> {
        let is_plain = matches!(machine.program.set(set).colours, Colours::Unit(_));
        let mut place = Self { name, other_names: Vec::new(), set, is_plain, initial: Vec::new() };
        if let Some(inscription) = initial {
            let tokens = inscription.evaluate(machine).and_then(|tokens| place.admit(tokens, machine));
            place.initial = tokens.map_err(|fault| fault.at(inscription.region))?;
        }
        Ok(place)
    }

    /// Passes on tokens that belong to the place's colour set.
    pub(super) fn admit(&self, tokens: Multiset, machine: &mut Machine) -> Result<Multiset, Fault> {
        for &(colour, _) in &tokens {
            if !machine.is_member(self.set, colour)? {
                let (program, place) = (machine.program, &self.name);
                let (token, set) = (program.show(&machine.space.heap, self.set, colour), &program.set(self.set).name);
                return Err(Fault(format!("the token {token:.200} is outside `{set}`, the colour set of `{place}`")));
            }
        }
        Ok(tokens)
    }
}

impl Inscription {
    pub fn copies(count: i32, colour: Code, region: Region) -> Self {
        Self { terms: vec![Term { count: Code::int(count), tokens: colour, is_multiset: false }], region }
    }

    pub fn multiset(code: Code, region: Region) -> Self {
        let (mut terms, mut pending) = (Vec::new(), vec![code]);
        while let Some(code) = pending.pop() {
            let term = |count, tokens, is_multiset| Term { count, tokens, is_multiset };
            match code {
                Code::Sum(parts) => pending.extend(parts.into_iter().rev()),
                Code::List(items) => terms.extend(items.into_iter().map(|item| term(Code::int(1), item, false))),
                Code::Binary(operator @ (Binary::Copies | Binary::Scale), operands) => {
                    let [count, tokens] = *operands;
                    terms.push(term(count, tokens, operator == Binary::Scale));
                }
                code => terms.push(term(Code::int(1), code, true)),
            }
        }
        Self { terms, region }
    }

    pub fn evaluate<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Multiset, Fault> {
        let mut tokens = Vec::new();
        for term in &self.terms {
            let (count, value) =
                (Machine::coefficient(machine.evaluate(&term.count)?)?, machine.evaluate(&term.tokens)?);
            let colours = if term.is_multiset { machine.items(value)? } else { vec![value] };
            tokens.extend(colours.into_iter().filter(|_| count > 0).map(|colour| (colour, count)));
        }
        tokens.sort_unstable();
        let merge = |run: &[(Value, u32)]| {
            let count = run.iter().try_fold(0_u32, |sum, token| sum.checked_add(token.1));
            Ok((run[0].0, count.ok_or_else(|| Fault(format!("this is more than {} tokens of a colour", u32::MAX)))?))
        };
        tokens.chunk_by(|a, b| a.0 == b.0).map(merge).collect()
    }
}
