//! Numbers for the shapes and the sets of a fixpoint, so that each operation on a queue is worked out once.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use ksync_automata::msc::id_type;

use super::deferring;
use super::queue::{self, Adjacent, Detail, Shape, Symbol};
use crate::model::compiled::Message;
use crate::support::collections::HashMap;
use crate::support::tuning::Work;

id_type! {
    pub(crate) ShapeId
}

id_type! {
    pub(crate) AdjacentId
}

/// The summary of one queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Summary {
    pub(crate) shape: ShapeId,
    pub(crate) adjacent: AdjacentId,
}

impl Summary {
    pub(crate) const EMPTY: Self = Self { shape: ShapeId::new(0), adjacent: AdjacentId::new(0) };
    /// A queue that is not empty, but will never be read. It has no head.
    pub(super) const DEAD: Self = Self { shape: ShapeId::new(1), ..Self::EMPTY };

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.shape == Self::EMPTY.shape
    }
}

struct Numbered<T> {
    values: Vec<Arc<T>>,
    numbers: HashMap<Arc<T>, usize>,
}

impl<T: Default + Eq + Hash> Numbered<T> {
    /// The first `reserved` numbers all stand for the default value, which goes by 0.
    fn new(reserved: usize) -> Self {
        let default = Arc::new(T::default());
        Self { values: vec![default.clone(); reserved], numbers: HashMap::from_iter([(default, 0)]) }
    }

    /// A new value adds its size to `bytes`.
    fn number(&mut self, value: T, size: usize, bytes: &mut usize) -> usize {
        if let Some(&known) = self.numbers.get(&value) {
            return known;
        }
        *bytes += size + size_of::<T>() + ENTRY_BYTES;
        let value = Arc::new(value);
        self.numbers.insert(value.clone(), self.values.len());
        self.values.push(value);
        self.values.len() - 1
    }
}

/// About what an entry of one of the hash tables takes.
const ENTRY_BYTES: usize = 48;

/// A symbol belongs to one queue, so all queues can share a table, though each has its own [`Detail`].
pub(crate) struct Table {
    shapes: Numbered<Shape>,
    sets: Numbered<Adjacent>,
    sends: HashMap<(Summary, Symbol), Summary>,
    receives: HashMap<(Summary, Message), Range<usize>>,
    outcomes: Vec<Summary>,
    unions: HashMap<(AdjacentId, AdjacentId), AdjacentId>,
    value_bytes: usize,
    pub(crate) work: Work,
}

impl Table {
    pub(crate) fn new() -> Self {
        Self {
            shapes: Numbered::new(2),
            sets: Numbered::new(1),
            sends: HashMap::default(),
            receives: HashMap::default(),
            outcomes: Vec::new(),
            unions: HashMap::default(),
            value_bytes: 0,
            work: 0,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.value_bytes
            + size_of_val(&*self.outcomes)
            + ENTRY_BYTES * (self.sends.len() + self.receives.len() + self.unions.len())
    }

    pub(crate) fn shape(&self, summary: Summary) -> &Shape {
        &self.shapes.values[summary.shape.index()]
    }

    pub(crate) fn adjacent(&self, summary: Summary) -> &Adjacent {
        &self.sets.values[summary.adjacent.index()]
    }

    /// If the summary stands for just one real queue: how long that is.
    pub(crate) fn sole_length(&self, summary: Summary) -> Option<usize> {
        let (shape, pairs) = (self.shape(summary), self.adjacent(summary));
        // Each symbol has one successor, but for the last, which has none.
        let is_one_word = shape.firsts.is_empty()
            && pairs.windows(2).all(|next| next[0].0 != next[1].0)
            && pairs.iter().all(|&(earlier, _)| Some(earlier) != shape.last);
        let next = |symbol: &Symbol| pairs.iter().find(|(earlier, _)| earlier == symbol).map(|&(_, later)| later);
        let tail = std::iter::successors(shape.prefix.last().and_then(next), next).take(pairs.len());
        is_one_word.then(|| shape.prefix.len() + tail.count())
    }

    #[inline]
    pub(super) fn head(&self, summary: Summary) -> Option<Message> {
        self.shape(summary).prefix.first().map(|symbol| symbol.message)
    }

    fn number(&mut self, (shape, adjacent): (Shape, Adjacent)) -> Summary {
        let size = size_of_val(&*shape.prefix) + size_of_val(&*shape.counts) + size_of_val(&*shape.firsts);
        self.work += 20 + size as Work / 8;
        let shape = ShapeId::new(self.shapes.number(shape, size, &mut self.value_bytes));
        Summary { shape, adjacent: self.number_set(adjacent) }
    }

    fn number_set(&mut self, adjacent: Adjacent) -> AdjacentId {
        let size = size_of_val(&*adjacent);
        self.work += 20 + 2 * adjacent.len() as Work;
        AdjacentId::new(self.sets.number(adjacent, size, &mut self.value_bytes))
    }

    pub(crate) fn send(&mut self, detail: &Detail, summary: Summary, symbol: Symbol) -> Summary {
        if let Some(&known) = self.sends.get(&(summary, symbol)) {
            return known;
        }
        let longer = self.number(queue::send(detail, self.shape(summary), self.adjacent(summary), symbol));
        self.sends.insert((summary, symbol), longer);
        longer
    }

    pub(crate) fn receive(&mut self, detail: &Detail, summary: Summary, message: Message) -> &[Summary] {
        if !self.receives.contains_key(&(summary, message)) {
            let first = self.outcomes.len();
            let outcomes = if detail.is_read_selectively {
                let shapes = deferring::receive(detail, self.shape(summary), message);
                shapes.into_iter().map(|shape| (shape, Adjacent::new())).collect()
            } else {
                queue::receive(detail, self.shape(summary), self.adjacent(summary))
            };
            for outcome in outcomes {
                self.work += 30 + 10 * self.adjacent(summary).len() as Work;
                let outcome = self.number(outcome);
                self.outcomes.push(outcome);
            }
            self.receives.insert((summary, message), first..self.outcomes.len());
        }
        &self.outcomes[self.receives[&(summary, message)].clone()]
    }

    /// The same shape, with all of these pairs that its tail could have. They must include its own.
    pub(crate) fn widened(&mut self, detail: &Detail, summary: Summary, pairs: &Adjacent) -> Summary {
        let Shape { prefix, last, counts, .. } = self.shape(summary);
        let ends = prefix.last().zip(last.as_ref());
        let Some(wider) = ends.and_then(|(&start, &last)| queue::remaining_tail(detail, pairs, [start, last], counts))
        else {
            return summary;
        };
        self.work += 10 * pairs.len() as Work;
        Summary { adjacent: self.number_set(wider), ..summary }
    }

    /// The same summary, of other messages. It must have no tags or counts, and not be read selectively.
    pub(super) fn renamed(&mut self, summary: Summary, rename: impl Fn(Message) -> Message) -> Summary {
        if summary == Summary::DEAD {
            return summary;
        }
        let image = |symbol: &Symbol| Symbol { message: rename(symbol.message), tag: None };
        let Shape { prefix, last, .. } = self.shape(summary);
        let shape =
            Shape { prefix: prefix.iter().map(image).collect(), last: last.as_ref().map(image), ..Shape::default() };
        let mut adjacent: Adjacent =
            self.adjacent(summary).iter().map(|(first, second)| (image(first), image(second))).collect();
        adjacent.sort_unstable();
        self.number((shape, adjacent))
    }

    #[inline]
    pub(super) fn union(&mut self, first: AdjacentId, second: AdjacentId) -> AdjacentId {
        if first == second {
            return first;
        }
        if let Some(&known) = self.unions.get(&(first, second)) {
            return known;
        }

        let mut pairs = [first, second].map(|set| &self.sets.values[set.index()][..]).concat();
        pairs.sort();
        pairs.dedup();
        let union = self.number_set(pairs);
        self.unions.insert((first, second), union);
        union
    }
}
