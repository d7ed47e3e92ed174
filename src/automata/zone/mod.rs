//! Zones: convex sets of clock values, as difference bound matrices.

mod bound;
mod dbm;
mod sets;
#[cfg(test)]
mod tests;

pub use bound::Bound;
pub use dbm::{Constraint, Zone};
