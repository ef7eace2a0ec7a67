//! What is kept of the length of a queue with a capacity.
//!
//! Whether a channel has 32 places or 1,024, what matters is what happens when it is nearly empty or nearly full. So the
//! lengths in between count as one. After a send to such a queue, it may have become nearly full or not. The cost of a
//! search then does not depend on the capacity.

use smallvec::{SmallVec, smallvec};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Length {
    Exactly(usize),
    Between,
}

/// The lengths from 0 to the capacity, of which those from `few + 1` to `many - 1` are not told apart.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lengths {
    pub(super) capacity: usize,
    pub(super) few: usize,
    pub(super) many: usize,
}

impl Lengths {
    /// Exact for one message more than the `margin`, and for as many of the greatest lengths.
    pub(super) fn with_margin(capacity: usize, margin: usize) -> Self {
        let few = margin.saturating_add(1);
        if capacity <= few.saturating_add(margin) {
            return Self::exact(capacity);
        }
        Self { capacity, few, many: capacity - margin + 1 }
    }

    /// The same, but with no short length told apart except 0.
    pub(super) fn near_full(self) -> Self {
        if self.is_exact() { self } else { Self { few: 0, ..self } }
    }

    pub(super) fn exact(capacity: usize) -> Self {
        Self { capacity, few: capacity, many: capacity }
    }

    pub(super) fn is_exact(self) -> bool {
        self.few == self.capacity
    }

    pub(super) fn of(self, count: usize) -> Length {
        if self.few < count && count < self.many { Length::Between } else { Length::Exactly(count) }
    }

    pub(super) fn has_room(self, length: Length) -> bool {
        length != Length::Exactly(self.capacity)
    }

    pub(super) fn longer(self, length: Length) -> SmallVec<[Length; 2]> {
        match length {
            Length::Exactly(count) => smallvec![self.of(count + 1)],
            Length::Between => smallvec![Length::Between, Length::Exactly(self.many)],
        }
    }

    pub(super) fn shorter(self, length: Length) -> SmallVec<[Length; 2]> {
        match length {
            Length::Exactly(count) => count.checked_sub(1).map(|count| self.of(count)).into_iter().collect(),
            Length::Between => smallvec![Length::Between, Length::Exactly(self.few)],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_send_and_a_receive_keep_the_real_length() {
        for (capacity, margin) in (1..12).flat_map(|capacity| (1..5).map(move |margin| (capacity, margin))) {
            let lengths = Lengths::with_margin(capacity, margin);
            let lengths = if margin % 2 == 0 { lengths.near_full() } else { lengths };
            assert!(!lengths.has_room(lengths.of(capacity)));
            for count in 0..capacity {
                assert!(lengths.has_room(lengths.of(count)));
                assert!(lengths.longer(lengths.of(count)).contains(&lengths.of(count + 1)));
                assert!(lengths.shorter(lengths.of(count + 1)).contains(&lengths.of(count)));
            }
        }
    }
}
