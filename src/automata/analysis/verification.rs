//! What the verifier must know of a network and its queries in order to abstract soundly.

use std::collections::BTreeSet;

use super::clock_bounds::Bounds;
use super::ranges::Ranges;
use super::{ClockBound, Effects};
use crate::automata::network::{ClockConstraint, Condition, Edge, Network};
use crate::automata::program::{Expr, Program, Range, Space, Statement};
use crate::automata::query::{Formula, Query, Term};

/// A comparison of two clocks with each other: `left − right < c`, or `≤ c`, for any `c` in `bounds`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Difference {
    pub left: usize,
    pub right: usize,
    pub strict: bool,
    pub bounds: Range,
}

pub struct Needs {
    /// What the queries compare clocks with, in every location.
    pub bounds: Vec<ClockBound>,
    pub differences: Vec<Difference>,
    /// The most that a clock is ever set to.
    pub largest_reset: i32,
    /// The `meta` cells whose values cannot matter after the transition that sets them.
    pub transient: Vec<usize>,
}

impl Needs {
    pub fn of(network: &Network, queries: &[&Query]) -> Self {
        let (ranges, program) = (Ranges::of(network), &network.program);
        let (mut asked, mut kept) = (Vec::new(), BTreeSet::new());
        for formula in queries.iter().flat_map(|query| query.formulas()) {
            formula.each_leaf(&mut |leaf| match leaf {
                Formula::Clock(constraint) => {
                    asked.push(Condition::Clock { constraint: constraint.clone(), only_if: None })
                }
                Formula::Data(expr) => kept.extend(Effects::of(program, expr).reads.state_cells()),
                _ => {}
            });
        }
        let terms =
            queries.iter().flat_map(|query| if let Query::Extremum { terms, .. } = query { &terms[..] } else { &[] });
        for (_, term) in terms {
            if let Term::Integer(expr) = term {
                kept.extend(Effects::of(program, expr).reads.state_cells());
            }
        }
        let invariants =
            network.processes.iter().flat_map(|process| &process.locations).map(|location| &location.invariant);
        let (mut differences, has_meta) = (BTreeSet::new(), program.state.iter().any(|cell| cell.meta));
        for conditions in invariants.chain(network.edges.iter().map(|edge| &edge.guard)).chain([&asked]) {
            if has_meta {
                kept.extend(Effects::of_conditions(program, conditions).reads.state_cells());
            }
            for condition in conditions {
                if let Condition::Clock { constraint, .. } = condition {
                    differences.extend(differences_of(program, &ranges, constraint));
                }
            }
        }
        let mut bounds = Bounds::default();
        bounds.add(program, &ranges, &asked, true);
        let bodies = program.functions.iter().map(|function| largest_reset_in(program, &ranges, &function.body));
        let updates =
            network.edges.iter().flat_map(|edge| &edge.updates).map(|update| largest_reset(program, &ranges, update));
        Self {
            bounds: bounds.into_list(),
            differences: joined(differences),
            largest_reset: bodies.chain(updates).max().unwrap_or(0),
            transient: if has_meta { transient(network, kept) } else { Vec::new() },
        }
    }
}

/// Makes one of those whose bounds touch. A zone is split by it in one pass, and not once for each.
fn joined(differences: BTreeSet<Difference>) -> Vec<Difference> {
    let mut differences: Vec<Difference> = differences.into_iter().collect();
    differences.dedup_by(|later, earlier| {
        let touch = Difference { bounds: earlier.bounds, ..*later } == *earlier
            && later.bounds.lowest <= earlier.bounds.highest.saturating_add(1);
        if touch {
            earlier.bounds = earlier.bounds.hull(later.bounds);
        }
        touch
    });
    differences
}

fn differences_of(program: &Program, ranges: &Ranges, constraint: &ClockConstraint) -> Vec<Difference> {
    let [lefts, rights] = [&constraint.left, &constraint.right].map(|clock| ranges.addresses(program, clock));
    let pairs = lefts.flat_map(|left| rights.clone().map(move |right| (left as usize, right as usize)));
    let (strict, bounds) = (constraint.strict, ranges.values(program, &constraint.bound));
    pairs
        .filter(|(left, right)| constraint.is_difference() && left != right)
        .map(|(left, right)| Difference { left, right, strict, bounds })
        .collect()
}

fn largest_reset(program: &Program, ranges: &Ranges, expr: &Expr) -> i32 {
    match expr {
        Expr::Reset(reset) if matches!(reset.value, Expr::Reset(_)) => largest_reset(program, ranges, &reset.value),
        Expr::Reset(reset) => ranges.values(program, &reset.value).highest,
        // The function's own body is looked at too.
        Expr::Call(_) => 0,
        _ if Effects::of(program, expr).writes.clocks().next().is_some() => i32::MAX,
        _ => 0,
    }
}

fn largest_reset_in(program: &Program, ranges: &Ranges, statements: &[Statement]) -> i32 {
    let within = |statements| largest_reset_in(program, ranges, statements);
    let each = statements.iter().map(|statement| match statement {
        Statement::Evaluate(expr) => largest_reset(program, ranges, expr),
        Statement::If(test, then, otherwise) => {
            largest_reset(program, ranges, test).max(within(then)).max(within(otherwise))
        }
        Statement::Loop { test, body, .. } => largest_reset(program, ranges, test).max(within(body)),
        Statement::Each { body, .. } => within(body),
        Statement::Return => 0,
    });
    each.max().unwrap_or(0)
}

/// UPPAAL leaves every `meta` variable out of the state. One that a later transition reads stays in ours, so that
/// the answer does not hang on the order of the search. `kept` starts with the cells that conditions read.
fn transient(network: &Network, mut kept: BTreeSet<u32>) -> Vec<usize> {
    let program = &network.program;
    let is_meta = |cell: u32| program.state[cell as usize].meta;
    kept.extend(
        network
            .edges
            .iter()
            .flat_map(|edge| &edge.sync)
            .flat_map(|sync| Effects::of_address(program, &sync.channel).reads.state_cells().collect::<Vec<_>>()),
    );
    let mut used = kept.clone();
    loop {
        let known = used.len();
        for edge in &network.edges {
            let mut written = set_by_every_sender(network, edge);
            for update in &edge.updates {
                let Effects { reads, writes } = Effects::of(program, update);
                if writes.clocks().next().is_some()
                    || writes.state_cells().any(|cell| !is_meta(cell) || used.contains(&cell))
                {
                    used.extend(reads.state_cells());
                    kept.extend(reads.state_cells().filter(|cell| !written.contains(cell)));
                }
                written.extend(certainly_set(update));
            }
        }
        if used.len() == known {
            return (0..program.state.len())
                .filter(|&cell| is_meta(cell as u32) && !kept.contains(&(cell as u32)))
                .collect();
        }
    }
}

fn set_by_every_sender(network: &Network, edge: &Edge) -> BTreeSet<u32> {
    let channels = edge.sync.iter().filter(|sync| !sync.sends).flat_map(|sync| sync.channels.clone());
    let senders = network.edges.iter().filter(|other| channels.clone().any(|channel| other.may_use(channel, true)));
    senders
        .map(|sender| sender.updates.iter().flat_map(certainly_set).collect())
        .reduce(|a: BTreeSet<u32>, b| &a & &b)
        .unwrap_or_default()
}

fn certainly_set(update: &Expr) -> std::ops::Range<u32> {
    let (target, cells) = match update {
        Expr::Assign(assign) if assign.op.is_none() => (&assign.target, 1),
        Expr::Copy(pair) => (&pair.left, pair.cells),
        _ => return 0..0,
    };
    if let Some((Space::State, first)) = target.fixed() { first..first + cells } else { 0..0 }
}
