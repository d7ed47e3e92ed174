//! Unions of zones, as plain lists.

use super::{Bound, Constraint, Zone};

impl<B: Bound> Zone<B> {
    /// Adds this zone to a union, unless a member includes it, and drops the members that it includes.
    pub fn join(self, union: &mut Vec<Self>) {
        if !union.iter().any(|member| member.includes(&self)) {
            union.retain(|member| !self.includes(member));
            union.push(self);
        }
    }

    pub fn intersection(&self, other: &Self) -> Option<Self> {
        let mut both = self.clone();
        other.constraints().all(|constraint| both.constrain(constraint)).then_some(both)
    }

    /// What is left of `pieces` without any point of `holes`.
    pub fn without(mut pieces: Vec<Self>, holes: &[Self]) -> Vec<Self> {
        for hole in holes {
            pieces.retain(|piece| !hole.includes(piece));
            if pieces.is_empty() {
                break;
            }
            let constraints: Vec<Constraint<B>> = hole.constraints().collect();
            std::mem::take(&mut pieces).iter().for_each(|piece| piece.subtract(&constraints, &mut pieces));
        }
        pieces
    }

    /// Adds to `pieces` the disjoint zones that make up this one without the points that meet all `constraints`.
    pub fn subtract(&self, constraints: &[Constraint<B>], pieces: &mut Vec<Self>) {
        let mut inside = self.clone();
        if !inside.constrain_all(constraints) {
            return pieces.push(self.clone());
        }
        inside.clone_from(self);
        for &constraint in constraints {
            if inside.allows(constraint.complement()) {
                let mut outside = inside.clone();
                let both_exist = outside.constrain(constraint.complement()) && inside.constrain(constraint);
                debug_assert!(both_exist);
                pieces.push(outside);
            }
        }
    }
}
