//! Builds expressions, working out at once what does not depend on the state.
//!
//! What would be invalid is left unfolded: it is an error only if it is ever evaluated.

use super::program::{BinaryOp, Expr, UnaryOp};
use crate::input::Region;

impl Expr {
    pub fn unary(op: UnaryOp, operand: Self, region: Region) -> Self {
        match operand {
            Self::Constant(value) if let Ok(folded) = op.apply(value) => Self::Constant(folded),
            _ => Self::Unary(op, Box::new(operand), region),
        }
    }

    pub fn binary(op: BinaryOp, left: Self, right: Self, region: Region) -> Self {
        match (&left, &right) {
            (Self::Constant(a), Self::Constant(b)) if let Ok(folded) = op.apply(*a, *b) => Self::Constant(folded),
            _ => Self::Binary(op, Box::new([left, right]), region),
        }
    }

    pub fn negated(self) -> Self {
        Self::unary(UnaryOp::Not, self, Region::default())
    }

    pub fn conditional(test: Self, then: Self, otherwise: Self) -> Self {
        match test {
            Self::Constant(0) => otherwise,
            Self::Constant(_) => then,
            _ => Self::Conditional(Box::new([test, then, otherwise])),
        }
    }

    pub fn all(operands: Vec<Self>) -> Self {
        Self::chain(operands, false, Self::And)
    }

    pub fn any(operands: Vec<Self>) -> Self {
        Self::chain(operands, true, Self::Or)
    }

    /// `decisive` is the truth value of an operand that ends the chain.
    fn chain(mut operands: Vec<Self>, decisive: bool, build: fn(Box<[Self]>) -> Self) -> Self {
        operands.retain(|operand| !matches!(operand, Self::Constant(value) if (*value != 0) != decisive));
        match operands.first() {
            None => Self::Constant(i32::from(!decisive)),
            Some(Self::Constant(_)) => Self::Constant(i32::from(decisive)),
            Some(_) => build(operands.into()),
        }
    }
}
