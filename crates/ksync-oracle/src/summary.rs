//! The summary of one real queue, straight from its definition.

use std::collections::{BTreeMap, BTreeSet};

/// What a summary keeps of a queue whose messages are symbols of type `S`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary<S> {
    /// The first symbols.
    pub prefix: Vec<S>,
    /// The last symbol, if it is not in the prefix.
    pub last: Option<S>,
    /// How often the counted symbols occur after the prefix, where that is not 0.
    pub counts: BTreeMap<S, usize>,
    /// The adjacent symbols, from the end of the prefix on.
    pub pairs: BTreeSet<(S, S)>,
}

/// The summary with this length of prefix, in which counts stop at `many`.
pub fn summarise<S: Copy + Ord>(queue: &[S], prefix: usize, counted: &[S], many: usize) -> Summary<S> {
    let (first, tail) = queue.split_at(prefix.min(queue.len()));
    let count = |&symbol: &S| (symbol, many.min(tail.iter().filter(|&&other| other == symbol).count()));
    Summary {
        prefix: first.to_vec(),
        last: tail.last().copied(),
        counts: counted.iter().map(count).filter(|&(_, count)| count > 0).collect(),
        pairs: queue.windows(2).skip(prefix - 1).map(|pair| (pair[0], pair[1])).collect(),
    }
}
