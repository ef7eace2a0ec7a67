//! Sets as rows of bits. A set of up to 64 members is one machine word.

use std::slice::{ChunksExact, ChunksExactMut};

use smallvec::{SmallVec, smallvec};

const WORD: usize = u64::BITS as usize;

/// A set by itself. Up to 512 members it lives on the stack.
pub(crate) type Row = SmallVec<[u64; 8]>;

/// A set of small numbers, held in words that the caller has sized.
pub(crate) trait BitRow {
    fn has(&self, member: usize) -> bool;
    fn add(&mut self, member: usize);
    fn discard(&mut self, member: usize);
    /// Adds the members of a row of the same width.
    fn include(&mut self, other: &Self);
    fn is_clear(&self) -> bool;
}

impl BitRow for [u64] {
    #[inline]
    fn has(&self, member: usize) -> bool {
        self[member / WORD] >> (member % WORD) & 1 == 1
    }

    #[inline]
    fn add(&mut self, member: usize) {
        self[member / WORD] |= 1 << (member % WORD);
    }

    #[inline]
    fn discard(&mut self, member: usize) {
        self[member / WORD] &= !(1 << (member % WORD));
    }

    #[inline]
    fn include(&mut self, other: &Self) {
        self.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
    }

    #[inline]
    fn is_clear(&self) -> bool {
        self.iter().all(|&word| word == 0)
    }
}

/// Rows of one width in one buffer, so that copying them all allocates nothing.
#[derive(Debug)]
pub(crate) struct Matrix {
    words: Vec<u64>,
    width: usize,
}

impl Default for Matrix {
    fn default() -> Self {
        Self { words: Vec::new(), width: 1 }
    }
}

impl Matrix {
    pub(crate) fn new(rows: usize, columns: usize) -> Self {
        let mut matrix = Self::default();
        matrix.reset(rows, columns);
        matrix
    }

    /// Makes this many empty rows, with room for this many columns.
    pub(crate) fn reset(&mut self, rows: usize, columns: usize) {
        self.width = columns.div_ceil(WORD).max(1);
        self.words.clear();
        self.words.resize(rows * self.width, 0);
    }

    /// An empty set as wide as the rows.
    #[inline]
    pub(crate) fn blank_row(&self) -> Row {
        smallvec![0; self.width]
    }

    #[inline]
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.words.clone_from(&other.words);
        self.width = other.width;
    }

    pub(crate) fn word_count(&self) -> usize {
        self.words.len()
    }

    pub(crate) fn rows(&self) -> ChunksExact<'_, u64> {
        self.words.chunks_exact(self.width)
    }

    pub(crate) fn rows_mut(&mut self) -> ChunksExactMut<'_, u64> {
        self.words.chunks_exact_mut(self.width)
    }

    /// Adds row `source` to row `target`.
    pub(crate) fn include_row(&mut self, target: usize, source: usize) {
        (0..self.width).for_each(|at| self.words[target * self.width + at] |= self.words[source * self.width + at]);
    }

    /// Whether row `outer` has every member of row `inner`.
    pub(crate) fn row_includes(&self, outer: usize, inner: usize) -> bool {
        self[outer].iter().zip(&self[inner]).all(|(outer, inner)| inner & !outer == 0)
    }

    /// Appends an empty row.
    pub(crate) fn push_row(&mut self) -> &mut [u64] {
        let start = self.words.len();
        self.words.resize(start + self.width, 0);
        &mut self.words[start..]
    }

    /// Inserts an empty row.
    pub(crate) fn insert_row(&mut self, row: usize) {
        self.push_row();
        self.words[row * self.width..].rotate_right(self.width);
    }

    pub(crate) fn remove_row(&mut self, row: usize) {
        self.words.drain(row * self.width..(row + 1) * self.width);
    }

    /// Inserts an empty column, for which there must be room.
    pub(crate) fn insert_column(&mut self, column: usize) {
        let (first, below) = (column / WORD, (1_u64 << (column % WORD)) - 1);
        for row in self.rows_mut() {
            for at in (first + 1..row.len()).rev() {
                row[at] = row[at] << 1 | row[at - 1] >> (WORD - 1);
            }
            row[first] = row[first] & below | (row[first] & !below) << 1;
        }
    }

    pub(crate) fn clear_column(&mut self, column: usize) {
        self.rows_mut().for_each(|row| row.discard(column));
    }

    pub(crate) fn remove_column(&mut self, column: usize) {
        let (first, below) = (column / WORD, (1_u64 << (column % WORD)) - 1);
        for row in self.rows_mut() {
            row[first] = row[first] & below | row[first] >> 1 & !below;
            for at in first + 1..row.len() {
                row[at - 1] |= row[at] << (WORD - 1);
                row[at] >>= 1;
            }
        }
    }
}

impl std::ops::Index<usize> for Matrix {
    type Output = [u64];

    #[inline]
    fn index(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }
}

impl std::ops::IndexMut<usize> for Matrix {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.width..][..self.width]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_shift_across_words() {
        let members = |matrix: &Matrix| (0..192).filter(|&member| matrix[0].has(member)).collect::<Vec<_>>();
        let original = [0, 5, 62, 63, 64, 127, 128, 190];
        for column in 0..191 {
            let mut matrix = Matrix::new(1, 192);
            original.iter().for_each(|&member| matrix[0].add(member));
            matrix.insert_column(column);
            assert_eq!(members(&matrix), original.map(|member| member + usize::from(member >= column)));
            matrix[0].add(column);
            matrix.remove_column(column);
            assert_eq!(members(&matrix), original);
        }
    }
}
