//! The summary of one queue.
//!
//! Take the contents `a b b b c`, with a *prefix* of length one. The summary keeps the prefix `a` exactly. Of the
//! *tail* `b b b c` it keeps the last symbol, `c`, and the pairs of adjacent symbols from the end of the prefix on:
//! `ab`, `bb` and `bc`. A sharper summary may also count how often some symbols occur in the tail.
//!
//! Everything but the set of pairs is the queue's [`Shape`], which is a function of its contents. The set may have more
//! pairs than the contents do. Sets are joined by union, and a larger set never loses an outcome of a send or a
//! receive.
//!
//! A queue on which messages are deferred has a [tail of another kind](super::deferring).

use std::collections::BTreeMap;

use ksync_automata::Positions;
use smallvec::SmallVec;

use super::deferring;
use crate::model::compiled::{Edge, LocalState, Message};
use crate::model::queue_test::Word;

/// A message in a summarised queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol {
    pub(crate) message: Message,
    /// In a tagged queue, the local state that the sender entered.
    pub(crate) tag: Option<LocalState>,
}

/// How much of a queue is kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Detail {
    /// At least 1, so that the head is always known.
    pub(crate) prefix: usize,
    pub(crate) is_tagged: bool,
    /// The symbols whose occurrences in the tail are counted, in order.
    pub(crate) counted: Vec<Symbol>,
    /// Counts stop at this number, which stands for itself and all larger ones.
    pub(crate) many: u32,
    /// Whether some reader skips some of its messages.
    pub(crate) is_read_selectively: bool,
}

impl Detail {
    /// The whole queue, however long it gets.
    pub(crate) fn exact(is_read_selectively: bool) -> Self {
        Self { prefix: usize::MAX, is_tagged: false, counted: Vec::new(), many: 1, is_read_selectively }
    }

    pub(crate) fn symbol(&self, send: Edge) -> Symbol {
        Symbol { message: send.message, tag: self.is_tagged.then_some(send.to) }
    }

    pub(super) fn counts(&self, symbol: Symbol) -> bool {
        self.counted.binary_search(&symbol).is_ok()
    }
}

/// The counts that are not zero, in order of symbol.
pub(crate) type Counts = SmallVec<[(Symbol, u32); 1]>;

/// Sorted, without repeats.
pub(crate) type Adjacent = Vec<(Symbol, Symbol)>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub(crate) prefix: SmallVec<[Symbol; 2]>,
    /// `None` if there is no tail.
    pub(crate) last: Option<Symbol>,
    pub(crate) counts: Counts,
    /// In place of `last`, if the queue is read selectively: the symbols of the tail, in the order in which they first
    /// occur.
    pub(crate) firsts: Vec<Symbol>,
}

impl Shape {
    #[inline]
    pub(crate) fn has_tail(&self) -> bool {
        self.last.is_some() || !self.firsts.is_empty()
    }

    /// The messages in which the head of any reader is, oldest first.
    #[inline]
    pub(crate) fn front(&self) -> impl Iterator<Item = Message> {
        self.prefix.iter().chain(&self.firsts).map(|symbol| symbol.message)
    }
}

/// Every content that a summary stands for, and those that only its counts would rule out.
pub(super) struct Contents<'a> {
    pub(super) shape: &'a Shape,
    pub(super) adjacent: &'a Adjacent,
}

impl Word for Contents<'_> {
    fn most_messages(&self) -> usize {
        if self.shape.has_tail() { usize::MAX } else { self.shape.prefix.len() }
    }

    fn read(&self, before: Positions, after: impl Fn(&Positions, Message) -> Positions) -> Positions {
        let after_prefix = self.shape.prefix.iter().fold(before, |positions, symbol| after(&positions, symbol.message));
        if !self.shape.firsts.is_empty() {
            return deferring::read_tail(self.shape, &after_prefix, after);
        }
        let Some((last, &start)) = self.shape.last.zip(self.shape.prefix.last()) else { return after_prefix };
        // For each symbol, the positions after the tails that end in it.
        let mut after_tail: BTreeMap<Symbol, Positions> = BTreeMap::new();
        let mut unvisited = vec![(start, after_prefix)];
        while let Some((symbol, positions)) = unvisited.pop() {
            for next in successors(self.adjacent, symbol) {
                let fresh = after_tail.entry(next).or_default().absorb(after(&positions, next.message));
                if !fresh.is_empty() {
                    unvisited.push((next, fresh));
                }
            }
        }
        after_tail.remove(&last).unwrap_or_default()
    }
}

pub(super) fn send(detail: &Detail, shape: &Shape, adjacent: &Adjacent, symbol: Symbol) -> (Shape, Adjacent) {
    let mut shape = shape.clone();
    let mut adjacent = adjacent.clone();
    if shape.prefix.len() < detail.prefix {
        shape.prefix.push(symbol);
        return (shape, adjacent);
    }

    if !detail.is_read_selectively {
        let pair = (shape.last.replace(symbol).unwrap_or(shape.prefix[detail.prefix - 1]), symbol);
        if let Err(at) = adjacent.binary_search(&pair) {
            adjacent.insert(at, pair);
        }
    } else if !shape.firsts.contains(&symbol) {
        shape.firsts.push(symbol);
    }

    if detail.counts(symbol) {
        match shape.counts.binary_search_by_key(&symbol, |&(counted, _)| counted) {
            Ok(at) => shape.counts[at].1 = detail.many.min(shape.counts[at].1 + 1),
            Err(at) => shape.counts.insert(at, (symbol, 1)),
        }
    }
    (shape, adjacent)
}

/// What may be left of a queue that is not empty, once its head is taken.
pub(super) fn receive(detail: &Detail, shape: &Shape, adjacent: &Adjacent) -> Vec<(Shape, Adjacent)> {
    let rest: SmallVec<[Symbol; 2]> = shape.prefix[1..].into();
    let Some(last) = shape.last else { return vec![(Shape { prefix: rest, ..Shape::default() }, Adjacent::new())] };

    let mut outcomes = Vec::new();
    for next in successors(adjacent, shape.prefix[detail.prefix - 1]) {
        let mut prefix = rest.clone();
        prefix.push(next);
        for counts in counts_without(detail, &shape.counts, next) {
            if next == last && counts.is_empty() {
                outcomes.push((Shape { prefix: prefix.clone(), ..Shape::default() }, Adjacent::new()));
            }
            if let Some(adjacent) = remaining_tail(detail, adjacent, [next, last], &counts) {
                outcomes
                    .push((Shape { prefix: prefix.clone(), last: Some(last), counts, firsts: Vec::new() }, adjacent));
            }
        }
    }
    outcomes
}

fn successors(adjacent: &[(Symbol, Symbol)], symbol: Symbol) -> impl Iterator<Item = Symbol> + '_ {
    let first = adjacent.partition_point(|&(earlier, _)| earlier < symbol);
    adjacent[first..].iter().take_while(move |&&(earlier, _)| earlier == symbol).map(|&(_, later)| later)
}

/// What the counts may be once this symbol has left the tail. There are none if it cannot have been there.
pub(super) fn counts_without(detail: &Detail, counts: &Counts, symbol: Symbol) -> Vec<Counts> {
    if !detail.counts(symbol) {
        return vec![counts.clone()];
    }
    let Some(at) = counts.iter().position(|&(counted, _)| counted == symbol) else { return Vec::new() };

    let mut fewer = counts.clone();
    fewer[at].1 -= 1;
    fewer.retain(|&mut (_, count)| count > 0);
    if counts[at].1 == detail.many { vec![fewer, counts.clone()] } else { vec![fewer] }
}

/// The pairs that a tail with these counts can have, if it follows `start` and ends in `last`. `None` if there is no
/// such tail.
pub(super) fn remaining_tail(
    detail: &Detail,
    adjacent: &Adjacent,
    [start, last]: [Symbol; 2],
    counts: &Counts,
) -> Option<Adjacent> {
    let may_occur = |symbol| !detail.counts(symbol) || counts.iter().any(|&(counted, _)| counted == symbol);
    let mut pairs: Adjacent = adjacent.iter().copied().filter(|&(_, later)| may_occur(later)).collect();
    let mut reversed: Adjacent = pairs.iter().map(|&(earlier, later)| (later, earlier)).collect();
    reversed.sort_unstable();

    let after_start = reachable(&pairs, start);
    let before_last = reachable(&reversed, last);
    pairs.retain(|(earlier, later)| {
        after_start.binary_search(earlier).is_ok() && before_last.binary_search(later).is_ok()
    });

    let has_every_counted = counts.iter().all(|&(counted, _)| pairs.iter().any(|&(_, later)| later == counted));
    (!pairs.is_empty() && has_every_counted).then_some(pairs)
}

/// In order, with `start` itself.
fn reachable(adjacent: &[(Symbol, Symbol)], start: Symbol) -> Vec<Symbol> {
    let mut reached = vec![start];
    let mut unvisited = vec![start];
    while let Some(symbol) = unvisited.pop() {
        for next in successors(adjacent, symbol) {
            if let Err(at) = reached.binary_search(&next) {
                reached.insert(at, next);
                unvisited.push(next);
            }
        }
    }
    reached
}

#[cfg(test)]
mod tests {
    use super::*;

    fn symbol(index: usize) -> Symbol {
        Symbol { message: Message::new(index), tag: None }
    }

    fn summary(detail: &Detail, word: &[usize]) -> (Shape, Adjacent) {
        word.iter().fold(Default::default(), |(shape, adjacent), &next| send(detail, &shape, &adjacent, symbol(next)))
    }

    #[test]
    fn a_receive_keeps_the_real_rest_of_every_short_word() {
        for (prefix, counted, many) in [(1, 0, 1), (2, 0, 1), (1, 2, 1), (1, 3, 2), (2, 1, 3)] {
            let detail = Detail {
                prefix,
                is_tagged: false,
                counted: (0..counted).map(symbol).collect(),
                many,
                is_read_selectively: false,
            };
            for (length, code) in (1..=7).flat_map(|length| (0..3_usize.pow(length)).map(move |code| (length, code))) {
                let word: Vec<usize> = (0..length).map(|at| code / 3_usize.pow(at) % 3).collect();
                let (shape, adjacent) = summary(&detail, &word);
                let (real_shape, real_adjacent) = summary(&detail, &word[1..]);
                let covers = |(shape, adjacent): &(Shape, Adjacent)| {
                    *shape == real_shape && real_adjacent.iter().all(|pair| adjacent.contains(pair))
                };
                assert!(receive(&detail, &shape, &adjacent).iter().any(covers), "{word:?} {detail:?}");
            }
        }
    }

    #[test]
    fn a_count_keeps_a_rare_message_from_being_skipped() {
        let heads_after_a_receive = |counted| {
            let detail = Detail { prefix: 1, is_tagged: false, counted, many: 2, is_read_selectively: false };
            let (shape, adjacent) = summary(&detail, &[0, 1, 0, 2]);
            receive(&detail, &shape, &adjacent).iter().map(|(shape, _)| shape.prefix[0]).collect::<Vec<_>>()
        };
        assert_eq!(heads_after_a_receive(vec![]), [symbol(1), symbol(2)]);
        assert_eq!(heads_after_a_receive(vec![symbol(1)]), [symbol(1)]);
    }
}
