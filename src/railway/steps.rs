//! A value that changes in steps along the line.

use crate::units::Metres;

/// Each value holds from its position to the next. The first holds before its position too.
#[derive(Clone, Debug, PartialEq)]
pub struct Steps<T> {
    positions: Vec<Metres>,
    values: Vec<T>,
}

impl<T: Copy> Steps<T> {
    /// `rows` must not be empty, and its positions must rise.
    pub fn new(rows: impl IntoIterator<Item = (Metres, T)>) -> Self {
        let (positions, values) = rows.into_iter().unzip();
        Self { positions, values }
    }

    #[inline]
    pub fn index_at(&self, position: Metres) -> usize {
        self.positions.partition_point(|&start| start <= position).saturating_sub(1)
    }

    /// Moves `index` on to the row at `position`, which must not lie before it.
    #[inline]
    pub fn seek(&self, index: &mut usize, position: Metres) {
        while self.positions.get(*index + 1).is_some_and(|&start| start <= position) {
            *index += 1;
        }
    }

    #[inline]
    pub fn at(&self, position: Metres) -> T {
        self.values[self.index_at(position)]
    }

    pub fn row(&self, index: usize) -> (Metres, T) {
        (self.positions[index], self.values[index])
    }

    pub fn rows(&self) -> impl Iterator<Item = (Metres, T)> {
        self.positions.iter().copied().zip(self.values.iter().copied())
    }

    /// The row that holds at `position`, and all after it.
    pub fn rows_from(&self, position: Metres) -> impl Iterator<Item = (Metres, T)> {
        (self.index_at(position)..self.values.len()).map(|index| self.row(index))
    }
}
