//! Conditions that involve clocks: guards and invariants.

use super::expression::{Operand, require_pure};
use super::scope::{Symbol, Variable};
use super::types::Type;
use super::{Compiled, Compiler};
use crate::automata::analysis::Effects;
use crate::automata::network::{ClockConstraint, Condition};
use crate::automata::program::{BinaryOp, Expr, Place, Quantifier, Space, UnaryOp};
use crate::automata::query::Formula;
use crate::automata::syntax::ast::{Expression, ExpressionKind as Kind};
use crate::input::{Mistake, Region};

/// `added − subtracted + offset`, where the first two are clocks.
struct Difference {
    added: Option<Place>,
    subtracted: Option<Place>,
    offset: Expr,
}

impl Compiler {
    pub(super) fn conditions(&mut self, conjuncts: &[Expression]) -> Compiled<Vec<Condition>> {
        let mut conditions = Vec::new();
        for conjunct in conjuncts {
            flatten(self.formula(conjunct, true)?, None, &mut conditions, conjunct.region)?;
        }
        Ok(conditions)
    }

    /// The formula for `expression`, or with `positive` false, for its negation.
    pub(super) fn formula(&mut self, expression: &Expression, positive: bool) -> Compiled<Formula> {
        let join =
            |conjunction: bool, parts| if conjunction == positive { Formula::All(parts) } else { Formula::Any(parts) };
        let region = expression.region;
        match &expression.kind {
            _ if !self.mentions_clock(expression) => self.data(expression, positive),
            Kind::Name(name) if self.is_deadlock(name) => Ok(Formula::Deadlock(positive)),
            Kind::Unary(UnaryOp::Not, operand) => self.formula(operand, !positive),
            kind @ (Kind::And(operands) | Kind::Or(operands)) => {
                let (mut parts, mut test_nodes, mut timed_leaves) = (Vec::new(), 0, 0);
                for operand in operands {
                    let before = self.nodes;
                    let part = self.formula(operand, positive)?;
                    match part {
                        Formula::Data(_) => test_nodes += self.nodes - before,
                        _ => part.each_leaf(&mut |_| timed_leaves += 1),
                    }
                    parts.push(part);
                }
                let formula = join(matches!(kind, Kind::And(_)), parts);
                if matches!(formula, Formula::Any(_)) && !self.in_query {
                    // Flattening gives each clock constraint its own copy of the tests beside it.
                    self.spend(test_nodes as u64 * timed_leaves, region)?;
                    self.nodes += test_nodes * timed_leaves as usize;
                }
                Ok(formula)
            }
            Kind::Quantified(quantifier @ (Quantifier::ForAll | Quantifier::Exists), binding, body) => Ok(join(
                *quantifier == Quantifier::ForAll,
                self.for_each_value(binding, |it| it.formula(body, positive))?,
            )),
            Kind::Binary(op, left, right) if let Some(opposite) = opposite(*op) => {
                let (left, right) = (self.difference(left)?, self.difference(right)?);
                Ok(comparison(if positive { *op } else { opposite }, left.plus(right.negated(region), region)?, region))
            }
            _ => self.data(expression, positive),
        }
    }

    fn data(&mut self, expression: &Expression, positive: bool) -> Compiled<Formula> {
        let expr = self.pure_integer(expression)?;
        Ok(Formula::Data(if positive { expr } else { expr.negated() }))
    }

    fn is_deadlock(&self, name: &str) -> bool {
        self.in_query && name == "deadlock"
    }

    fn mentions_clock(&self, expression: &Expression) -> bool {
        let is_clock = |symbol: Option<&Symbol>| matches!(symbol, Some(Symbol::Variable(it)) if matches!(it.kind.innermost(), Type::Clock));
        match &expression.kind {
            Kind::Name(name) => self.is_deadlock(name) || is_clock(self.scopes.find(name)),
            Kind::Field(owner, name) => {
                is_clock(self.family_of(owner).and_then(|family| self.symbol_in_family(family, &name.text)))
            }
            Kind::Index(inner, _) | Kind::Unary(_, inner) | Kind::Quantified(_, _, inner) => self.mentions_clock(inner),
            Kind::Binary(_, left, right) => self.mentions_clock(left) || self.mentions_clock(right),
            Kind::And(operands) | Kind::Or(operands) => operands.iter().any(|operand| self.mentions_clock(operand)),
            Kind::Conditional(parts) => parts.iter().any(|part| self.mentions_clock(part)),
            Kind::Number(_) | Kind::Call(..) | Kind::Method(..) | Kind::Assign { .. } => false,
        }
    }

    fn difference(&mut self, expression: &Expression) -> Compiled<Difference> {
        let region = expression.region;
        match &expression.kind {
            _ if !self.mentions_clock(expression) => {
                Ok(Difference { added: None, subtracted: None, offset: self.pure_integer(expression)? })
            }
            Kind::Binary(BinaryOp::Add, left, right) => self.difference(left)?.plus(self.difference(right)?, region),
            Kind::Binary(BinaryOp::Subtract, left, right) => {
                self.difference(left)?.plus(self.difference(right)?.negated(region), region)
            }
            _ => match self.operand(expression)? {
                Operand::Place(Variable { place, kind: Type::Clock, .. }) => {
                    require_pure(&Effects::of_address(&self.program, &place), region)?;
                    Ok(Difference { added: Some(place), subtracted: None, offset: Expr::Constant(0) })
                }
                other => Ok(Difference { added: None, subtracted: None, offset: self.integer_of(other, region)? }),
            },
        }
    }
}

impl Difference {
    fn negated(self, region: Region) -> Self {
        Self { added: self.subtracted, subtracted: self.added, offset: minus(self.offset, region) }
    }

    fn plus(self, other: Self, region: Region) -> Compiled<Self> {
        if (self.added.is_some() && other.added.is_some()) || (self.subtracted.is_some() && other.subtracted.is_some())
        {
            return Err(Mistake::new(region, "a sum of clocks is not supported").hint("write it like `x - y <= 5`"));
        }
        let offset = match (self.offset, other.offset) {
            (Expr::Constant(0), offset) | (offset, Expr::Constant(0)) => offset,
            (left, right) => Expr::binary(BinaryOp::Add, left, right, region),
        };
        Ok(Self { added: self.added.or(other.added), subtracted: self.subtracted.or(other.subtracted), offset })
    }
}

fn minus(expr: Expr, region: Region) -> Expr {
    match expr {
        Expr::Unary(UnaryOp::Negate, operand, _) => *operand,
        _ => Expr::unary(UnaryOp::Negate, expr, region),
    }
}

fn opposite(op: BinaryOp) -> Option<BinaryOp> {
    use BinaryOp::*;
    let pairs = [(Less, AtLeast), (AtMost, Greater), (Equal, NotEqual)];
    pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|&(a, _)| a == op).map(|(_, b)| b)
}

/// `difference op 0`.
fn comparison(op: BinaryOp, Difference { added, subtracted, offset }: Difference, region: Region) -> Formula {
    if added.is_none() && subtracted.is_none() {
        return Formula::Data(Expr::binary(op, offset, Expr::Constant(0), region));
    }
    let [added, subtracted] = [added, subtracted].map(|clock| clock.unwrap_or(Place::at(Space::Clock, 0)));
    let constraint = |left: &Place, right: &Place, bound, strict| {
        Formula::Clock(ClockConstraint { left: left.clone(), right: right.clone(), strict, bound, region })
    };
    let below = |strict| constraint(&added, &subtracted, minus(offset.clone(), region), strict);
    let above = |strict| constraint(&subtracted, &added, offset.clone(), strict);
    match op {
        BinaryOp::Less => below(true),
        BinaryOp::AtMost => below(false),
        BinaryOp::Greater => above(true),
        BinaryOp::AtLeast => above(false),
        BinaryOp::Equal => Formula::All(vec![below(false), above(false)]),
        _ => Formula::Any(vec![below(true), above(true)]),
    }
}

/// Turns a formula into conjuncts that hold `only_if`, so that the clocks' part is one zone in each state.
fn flatten(formula: Formula, only_if: Option<&Expr>, out: &mut Vec<Condition>, region: Region) -> Compiled<()> {
    match formula {
        Formula::Data(expr) => match only_if.map_or(expr.clone(), |test| Expr::any(vec![test.clone().negated(), expr]))
        {
            Expr::Constant(value) if value != 0 => {}
            expr => out.push(Condition::Data(expr)),
        },
        Formula::Clock(constraint) => out.push(Condition::Clock { constraint, only_if: only_if.cloned() }),
        // Only queries know the word.
        Formula::Deadlock(_) => {}
        Formula::All(parts) => parts.into_iter().try_for_each(|part| flatten(part, only_if, out, region))?,
        Formula::Any(parts) => {
            let mut tests: Vec<Expr> = only_if.cloned().into_iter().collect();
            let mut timed = Vec::new();
            for part in parts {
                match part {
                    Formula::Data(expr) => tests.push(expr.negated()),
                    part => timed.push(part),
                }
            }
            if timed.len() > 1 {
                return Err(Mistake::new(
                    region,
                    "alternatives between clock constraints (`||`, `!=`) are not supported here",
                )
                .hint("use one edge for each alternative"));
            }
            let rest = timed.pop().unwrap_or(Formula::Data(Expr::Constant(0)));
            match Expr::all(tests) {
                Expr::Constant(0) => {}
                Expr::Constant(_) => flatten(rest, None, out, region)?,
                test => flatten(rest, Some(&test), out, region)?,
            }
        }
    }
    Ok(())
}
