//! The difference bound matrix and its operations.

use smallvec::SmallVec;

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

    /// As [`Self::constrain_all`], but quicker for an invariant: all upper bounds take one pass over the matrix.
    #[must_use]
    pub fn constrain_from_above(&mut self, constraints: &[Constraint<B>]) -> bool {
        let (clocks, is_upper) = (self.clocks, |constraint: &&Constraint<B>| constraint.right == 0);
        // A negative cycle passes clock 0 once, so it cannot need two of them.
        if !constraints.iter().all(|&constraint| self.allows(constraint)) {
            return false;
        }
        let (first, rest) = self.bounds.split_at_mut(clocks);
        for row in rest.chunks_exact_mut(clocks) {
            let by = |constraint: &Constraint<B>| {
                if row[constraint.left] == B::NONE { B::NONE } else { row[constraint.left].plus(constraint.bound) }
            };
            let highest = constraints.iter().filter(is_upper).map(by).fold(B::NONE, B::min);
            if highest < row[0] {
                relax(row, highest, first);
            }
        }
        constraints.iter().filter(|constraint| !is_upper(constraint)).all(|&constraint| self.constrain(constraint))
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
        self.free_above(clock, B::ZERO);
    }

    /// Forgets all about a clock, except that `0 − clock` is within `least`, which is no looser than `≤ 0`.
    pub fn free_above(&mut self, clock: usize, least: B) {
        for other in 0..self.clocks {
            let highest = self.bound(other, 0);
            self.set(clock, other, B::NONE);
            self.set(other, clock, if highest == B::NONE { highest } else { highest.plus(least) });
        }
        self.set(clock, clock, B::ZERO);
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(outer, inner)| outer >= inner)
    }

    /// Grows to the least zone that also includes `other`.
    pub fn enclose(&mut self, other: &Self) {
        self.bounds.iter_mut().zip(&other.bounds).for_each(|(own, other)| *own = (*own).max(*other));
    }

    /// Adds every point from which a delay leads into the zone.
    pub fn rewind(&mut self) {
        for clock in 1..self.clocks {
            let least = (1..self.clocks).map(|other| self.bound(other, clock)).fold(B::ZERO, B::min);
            self.set(0, clock, least);
        }
    }

    /// Widens the zone as far as guards with these constants cannot tell: Extra⁺ of Behrmann, Bouyer, Larsen and Pelánek.
    ///
    /// For each clock, `lower` is the largest `c` in a guard `x ≥ c` and `upper` in `x ≤ c`, or negative for none.
    pub fn extrapolate(&mut self, lower: &[i64], upper: &[i64]) {
        let clocks = self.clocks;
        // Each row that loses a bound must be closed again. The others are still shortest.
        let mut loosened = SmallVec::<[usize; 32]>::new();
        let is_past = |bound: B, limit: i64| bound < B::at_most(-limit);
        let past_upper: SmallVec<[B; 32]> = (0..clocks)
            .map(|x| if x > 0 && is_past(self.bound(0, x), upper[x]) { B::NONE } else { B::LEAST })
            .collect();
        let (first, rest) = self.bounds.split_at_mut(clocks);
        for (x, row) in (1..).zip(rest.chunks_exact_mut(clocks)) {
            let most = if is_past(first[x], lower[x]) { B::LEAST } else { B::at_most(lower[x]) };
            let mut changed = false;
            row[x] = B::NONE;
            for (bound, &floor) in row.iter_mut().zip(&past_upper) {
                let widened = if *bound > most { B::NONE } else { floor.max(*bound) };
                changed |= widened != *bound;
                *bound = widened;
            }
            loosened.extend((changed && row.iter().any(|&bound| bound != B::NONE)).then_some(x));
            row[x] = B::ZERO;
        }
        for x in (1..clocks).filter(|&x| past_upper[x] == B::NONE) {
            first[x] = B::new(-upper[x], true).min(B::ZERO);
        }
        self.close_rows(&loosened);
    }

    /// Floyd and Warshall's closure, for when only `rows` can be too loose.
    fn close_rows(&mut self, rows: &[usize]) {
        let clocks = self.clocks;
        for via in 0..clocks {
            let (above, rest) = self.bounds.split_at_mut(via * clocks);
            let (onward, below) = rest.split_at_mut(clocks);
            for &x in rows.iter().filter(|&&x| x != via) {
                let row = if x < via {
                    &mut above[x * clocks..][..clocks]
                } else {
                    &mut below[(x - via - 1) * clocks..][..clocks]
                };
                if row[via] != B::NONE {
                    relax(row, row[via], onward);
                }
            }
        }
    }

    /// Keeps the points whose clocks are all whole numbers, as a zone with no strict bound. Tells whether there are any.
    #[must_use]
    pub fn keep_whole_points(&mut self) -> bool {
        let strict: Vec<Constraint<B>> = self.constraints().filter(|constraint| constraint.bound.is_strict()).collect();
        strict.into_iter().all(|it| self.constrain(Constraint { bound: B::at_most(it.bound.constant() - 1), ..it }))
    }

    /// Whether time can pass for ever within the zone.
    pub fn is_unbounded(&self) -> bool {
        (1..self.clocks).all(|clock| self.bound(clock, 0) == B::NONE)
    }

    /// Row by row.
    pub fn bounds(&self) -> &[B] {
        &self.bounds
    }

    /// Takes what [`Self::bounds`] gave, of a zone with as many clocks.
    pub fn restore(&mut self, bounds: impl Iterator<Item = B>) {
        self.bounds.iter_mut().zip(bounds).for_each(|(own, bound)| *own = bound);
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
