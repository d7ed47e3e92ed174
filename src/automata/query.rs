//! Queries, compiled against a network.

use super::network::ClockConstraint;
use super::program::{Expr, Space};
use super::syntax::Text;

/// A condition on states, with its negations pushed down to the comparisons.
#[derive(Clone, Debug)]
pub enum Formula {
    Data(Expr),
    Clock(ClockConstraint),
    /// `deadlock`, or with false its negation.
    Deadlock(bool),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

/// Each is stated as what a search must find.
#[derive(Clone, Debug)]
pub enum Query {
    /// `E<> p` holds, and `A[] p` fails, if a state of `goal` can be reached.
    Reach { goal: Formula, holds_if_found: bool },
    /// `E[] p` holds, and `A<> p` fails, if a maximal path never meets `avoided`.
    Avoid { avoided: Formula, holds_if_found: bool },
    /// It fails if such a path starts in a reachable state of `trigger`.
    LeadsTo { trigger: Formula, avoided: Formula },
    /// `sup` or `inf`.
    Extremum { greatest: bool, within: Formula, terms: Vec<(String, Term)> },
}

#[derive(Clone, Debug)]
pub enum Term {
    Integer(Expr),
    Clock(usize),
}

/// One query as it stands in a model, in a file or on the command line.
pub struct QueryText(pub(super) Text);

impl QueryText {
    pub fn new(text: &str) -> Self {
        Self(Text::plain(text, 0))
    }

    /// The queries of a `.q` file: one a line, unless a backslash carries it on.
    pub fn split(file: &str) -> Vec<Self> {
        let (mut queries, mut blanked, mut at) = (Vec::new(), String::with_capacity(file.len()), 0);
        while let Some(character) = file[at..].chars().next() {
            let rest = &file[at..];
            let comment = match rest.get(..2) {
                Some("//") => Some(rest.find('\n').unwrap_or(rest.len())),
                Some("/*") => rest[2..].find("*/").map(|end| end + 4),
                Some("\\\n") => Some(2),
                _ => None,
            };
            blanked.extend(comment.is_none().then_some(character));
            blanked.extend(std::iter::repeat_n(' ', comment.unwrap_or(0)));
            at += comment.unwrap_or(character.len_utf8());
        }
        let mut start = 0;
        for line in blanked.split('\n') {
            queries.extend((!line.trim().is_empty()).then(|| Self(Text::plain(line, start))));
            start += line.len() as u32 + 1;
        }
        queries
    }

    /// On one line.
    pub fn text(&self) -> String {
        self.0.content.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

impl Formula {
    /// Visits the formulas that have no parts.
    pub fn each_leaf<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.each_leaf(visit)),
            leaf => visit(leaf),
        }
    }

    pub fn mentions_deadlock(&self) -> bool {
        let mut found = false;
        self.each_leaf(&mut |leaf| found |= matches!(leaf, Self::Deadlock(_)));
        found
    }
}

impl Query {
    pub fn formulas(&self) -> Vec<&Formula> {
        match self {
            Self::Reach { goal: one, .. } | Self::Avoid { avoided: one, .. } | Self::Extremum { within: one, .. } => {
                vec![one]
            }
            Self::LeadsTo { trigger, avoided } => vec![trigger, avoided],
        }
    }
}

impl ClockConstraint {
    /// Whether it compares two clocks with each other.
    pub fn is_difference(&self) -> bool {
        [&self.left, &self.right].iter().all(|clock| clock.fixed() != Some((Space::Clock, 0)))
    }
}
