//! The difference bound matrix and its operations.

use super::Bound;

/// `left − right` is within `bound`. Clock 0 is always zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Constraint<B> {
    pub left: usize,
    pub right: usize,
    pub bound: B,
}

impl<B: Bound> Constraint<B> {
    pub fn complement(self) -> Self {
        Self { left: self.right, right: self.left, bound: self.bound.complement() }
    }
}

/// A non-empty zone in canonical form: every bound is as tight as the others allow.
///
/// An operation that would empty it says so and leaves it canonical, but not otherwise specified.
#[derive(Debug, PartialEq, Eq)]
pub struct Zone<B> {
    clocks: usize,
    /// Row `i`, column `j` bounds clock `i` minus clock `j`.
    bounds: Vec<B>,
}

impl<B: Bound> Clone for Zone<B> {
    fn clone(&self) -> Self {
        Self { clocks: self.clocks, bounds: self.bounds.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.clocks = source.clocks;
        self.bounds.clone_from(&source.bounds);
    }
}

impl<B: Bound> Zone<B> {
    /// The one point at which all clocks are zero. `clocks` counts clock 0.
    pub fn zero(clocks: usize) -> Self {
        Self { clocks, bounds: vec![B::ZERO; clocks * clocks] }
    }

    #[inline]
    pub fn bound(&self, left: usize, right: usize) -> B {
        self.bounds[left * self.clocks + right]
    }

    #[inline]
    fn set(&mut self, left: usize, right: usize, bound: B) {
        self.bounds[left * self.clocks + right] = bound;
    }

    /// Whether some point meets the constraint.
    #[inline]
    pub fn allows(&self, Constraint { left, right, bound }: Constraint<B>) -> bool {
        let back = self.bound(right, left);
        back == B::NONE || back.plus(bound) >= B::ZERO
    }

    /// Keeps the points that meet the constraint. Tells whether any are left.
    #[must_use]
    #[inline]
    pub fn constrain(&mut self, constraint: Constraint<B>) -> bool {
        if constraint.bound >= self.bound(constraint.left, constraint.right) {
            return true;
        }
        let allowed = self.allows(constraint);
        if allowed {
            self.tighten(constraint);
        }
        allowed
    }

    #[must_use]
    pub fn constrain_all(&mut self, constraints: &[Constraint<B>]) -> bool {
        constraints.iter().all(|&constraint| self.constrain(constraint))
    }

    /// A new shortest path must take the new edge, so it is `i → left → right → j`. Row `right` cannot change.
    fn tighten(&mut self, Constraint { left, right, bound }: Constraint<B>) {
        let (above, rest) = self.bounds.split_at_mut(right * self.clocks);
        let (from_right, below) = rest.split_at_mut(self.clocks);
        for row in above.chunks_exact_mut(self.clocks).chain(below.chunks_exact_mut(self.clocks)) {
            if row[left] != B::NONE && row[left].plus(bound) < row[right] {
                relax(row, row[left].plus(bound), from_right);
            }
        }
    }

    /// Lets any amount of time pass.
    pub fn delay(&mut self) {
        (1..self.clocks).for_each(|clock| self.set(clock, 0, B::NONE));
    }

    pub fn reset(&mut self, clock: usize, value: i64) {
        let (up, down) = (B::at_most(value), B::at_most(-value));
        for other in 0..self.clocks {
            let highest = self.bound(other, 0);
            self.set(clock, other, self.bound(0, other).plus(up));
            self.set(other, clock, if highest == B::NONE { highest } else { highest.plus(down) });
        }
        self.set(clock, clock, B::ZERO);
    }

    /// Forgets all about a clock, except that it is not negative.
    pub fn free(&mut self, clock: usize) {
        for other in 0..self.clocks {
            self.set(clock, other, B::NONE);
            self.set(other, clock, self.bound(other, 0));
        }
        self.set(clock, clock, B::ZERO);
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(outer, inner)| outer >= inner)
    }

    /// Adds to `pieces` the disjoint zones that make up this one without the points that meet all `constraints`.
    pub fn subtract(&self, constraints: &[Constraint<B>], pieces: &mut Vec<Self>) {
        let mut inside = self.clone();
        if !inside.constrain_all(constraints) {
            return pieces.push(self.clone());
        }
        inside.clone_from(self);
        for &constraint in constraints {
            let mut outside = inside.clone();
            if outside.constrain(constraint.complement()) {
                pieces.push(outside);
            }
            inside.tighten_if_looser(constraint);
        }
    }

    fn tighten_if_looser(&mut self, constraint: Constraint<B>) {
        let allowed = self.constrain(constraint);
        debug_assert!(allowed);
    }

    /// The zone as a conjunction.
    pub fn constraints(&self) -> impl Iterator<Item = Constraint<B>> {
        let pairs = (0..self.clocks).flat_map(|left| (0..self.clocks).map(move |right| (left, right)));
        pairs
            .map(|(left, right)| Constraint { left, right, bound: self.bound(left, right) })
            .filter(|constraint| constraint.left != constraint.right && constraint.bound != B::NONE)
    }
}

/// Shortens a row's paths by those that first take `lead` and then a step of `via`. Branch-free, so that it vectorises.
#[inline]
fn relax<B: Bound>(row: &mut [B], lead: B, via: &[B]) {
    for (bound, &rest) in row.iter_mut().zip(via) {
        let path = if rest == B::NONE { rest } else { lead.plus(rest) };
        *bound = path.min(*bound);
    }
}
