//! The results of recent operations on diagrams.

use super::forest::Node;
use crate::support::tuning::{FEWEST_CACHED_RESULTS, MOST_CACHED_RESULTS};

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Union = 1,
    Intersection,
    Difference,
    Restriction,
    Image,
    SaturatedImage,
    Saturation,
    PossiblePreimage,
    CertainPreimage,
    Attractor,
}

/// An operation with its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Call(u32, [Node; 2]);

impl Call {
    const NONE: Self = Self(0, [Node::EMPTY; 2]);
    const OPERATION_BITS: u32 = 4;

    /// The `parameter` is the number of an effect, or whatever else the operation depends on.
    #[inline]
    pub(super) fn new(operation: Operation, parameter: usize, nodes: [Node; 2]) -> Self {
        assert!(parameter < 1 << (u32::BITS - Self::OPERATION_BITS), "there are fewer effects than that");
        Self((parameter as u32) << Self::OPERATION_BITS | operation as u32, nodes)
    }
}

/// Each call has one place, and displaces what was there. The table doubles whenever it has been half rewritten.
pub(super) struct Cache {
    entries: Vec<(Call, Node)>,
    writes: usize,
}

impl Cache {
    pub(super) fn new() -> Self {
        Self { entries: vec![(Call::NONE, Node::EMPTY); FEWEST_CACHED_RESULTS], writes: 0 }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.entries)
    }

    #[inline]
    fn place(&self, Call(operation, [first, second]): Call) -> usize {
        let nodes = (first.index() as u64) << 32 | second.index() as u64;
        let hash = mix(nodes ^ u64::from(operation).wrapping_mul(0xD6E8_FEB8_6659_FD93));
        hash as usize & (self.entries.len() - 1)
    }

    #[inline]
    pub(super) fn get(&self, call: Call) -> Option<Node> {
        let (known, result) = self.entries[self.place(call)];
        (known == call).then_some(result)
    }

    #[inline]
    pub(super) fn insert(&mut self, call: Call, result: Node) -> Node {
        self.writes += 1;
        if 2 * self.writes > self.entries.len() && self.entries.len() < MOST_CACHED_RESULTS {
            // The new place of an entry is the old one, or its copy.
            self.entries.extend_from_within(..);
        }
        let place = self.place(call);
        self.entries[place] = (call, result);
        result
    }
}

/// Every bit of the result depends on every bit of the word.
#[inline]
pub(super) fn mix(word: u64) -> u64 {
    let product = u128::from(word) * 0x9E37_79B9_7F4A_7C15;
    (product >> 64) as u64 ^ product as u64
}
