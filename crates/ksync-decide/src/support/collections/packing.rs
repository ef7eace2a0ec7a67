//! States as strings of bits.
//!
//! Trailing zeros are not stored and read back as zeros. Every field is coded so that zero means "none", so the parts
//! of a state that are empty cost nothing.

const WORD: u32 = u32::BITS;

/// How many bits tell this many values apart.
pub(crate) fn bits_for(values: usize) -> u32 {
    usize::BITS - values.saturating_sub(1).leading_zeros()
}

pub(crate) struct Packer<'a> {
    words: &'a mut Vec<u32>,
    pending: u64,
    filled: u32,
}

impl<'a> Packer<'a> {
    pub(crate) fn new(words: &'a mut Vec<u32>) -> Self {
        words.clear();
        Self { words, pending: 0, filled: 0 }
    }

    /// Appends a value that fits in `bits` bits, at most 32.
    #[inline]
    pub(crate) fn put(&mut self, value: usize, bits: u32) {
        debug_assert!((value as u64) >> bits == 0);
        self.pending |= (value as u64) << self.filled;
        self.filled += bits;
        if self.filled >= WORD {
            self.words.push(self.pending as u32);
            self.pending >>= WORD;
            self.filled -= WORD;
        }
    }

    #[inline]
    pub(crate) fn put_flag(&mut self, flag: bool) {
        self.put(flag.into(), 1);
    }

    /// Appends a number below `u32::MAX` in Elias's gamma code, which is short for small ones.
    #[inline]
    pub(crate) fn put_count(&mut self, count: usize) {
        let bits = (count + 1).ilog2();
        self.put((1 << bits) - 1, bits + 1);
        self.put(count + 1 - (1 << bits), bits);
    }

    /// Appends values of `bits` bits each, after their number.
    #[inline]
    pub(crate) fn put_list(&mut self, values: impl ExactSizeIterator<Item = usize>, bits: u32) {
        self.put_count(values.len());
        values.for_each(|value| self.put(value, bits));
    }

    /// Appends the first `columns` bits of a row. A word of zeros takes one bit.
    #[inline]
    pub(crate) fn put_row(&mut self, row: &[u64], columns: usize) {
        for (&word, (low, high)) in row.iter().zip(halves(columns)) {
            self.put_flag(word != 0);
            if word != 0 {
                self.put(word as u32 as usize, low);
                self.put((word >> WORD) as usize, high);
            }
        }
    }

    #[inline]
    pub(crate) fn finish(self) -> &'a [u32] {
        self.words.push(self.pending as u32);
        while self.words.last() == Some(&0) {
            self.words.pop();
        }
        self.words
    }
}

/// For each word of a row, how many bits of its two halves are in use.
#[inline]
fn halves(columns: usize) -> impl Iterator<Item = (u32, u32)> {
    (0..columns.div_ceil(64)).map(move |word| {
        let used = (columns - 64 * word).min(64) as u32;
        (used.min(WORD), used.saturating_sub(WORD))
    })
}

pub(crate) struct Unpacker<'a> {
    words: std::slice::Iter<'a, u32>,
    pending: u64,
    filled: u32,
}

impl<'a> Unpacker<'a> {
    pub(crate) fn new(words: &'a [u32]) -> Self {
        Self { words: words.iter(), pending: 0, filled: 0 }
    }

    #[inline]
    fn refill(&mut self) {
        if self.filled < WORD {
            self.pending |= u64::from(self.words.next().copied().unwrap_or(0)) << self.filled;
            self.filled += WORD;
        }
    }

    #[inline]
    pub(crate) fn take(&mut self, bits: u32) -> usize {
        self.refill();
        let value = self.pending & ((1 << bits) - 1);
        self.pending >>= bits;
        self.filled -= bits;
        value as usize
    }

    #[inline]
    pub(crate) fn take_flag(&mut self) -> bool {
        self.take(1) == 1
    }

    #[inline]
    pub(crate) fn take_count(&mut self) -> usize {
        self.refill();
        let bits = self.pending.trailing_ones();
        self.take(bits + 1);
        self.take(bits) + (1 << bits) - 1
    }

    #[inline]
    pub(crate) fn take_list<T>(&mut self, list: &mut Vec<T>, bits: u32, item: impl Fn(usize) -> T) {
        list.clear();
        let count = self.take_count();
        list.extend((0..count).map(|_| item(self.take(bits))));
    }

    /// Reads into an empty row.
    #[inline]
    pub(crate) fn take_row(&mut self, row: &mut [u64], columns: usize) {
        for (word, (low, high)) in row.iter_mut().zip(halves(columns)) {
            if self.take_flag() {
                *word = self.take(low) as u64 | (self.take(high) as u64) << WORD;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_packed_is_unpacked() {
        let (counts, row) = ([0, 1, 2, 7, 1000, u32::MAX as usize - 1, 0, 0], [u64::MAX, 0, 5]);
        let mut words = Vec::new();
        let mut packer = Packer::new(&mut words);
        packer.put(5, 3);
        packer.put_row(&row, 131);
        counts.iter().for_each(|&count| packer.put_count(count));
        let mut unpacker = Unpacker::new(packer.finish());
        let mut read = [0; 3];
        assert_eq!(unpacker.take(3), 5);
        unpacker.take_row(&mut read, 131);
        assert_eq!((read, counts.map(|_| unpacker.take_count())), (row, counts));
    }
}
