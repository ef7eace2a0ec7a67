//! Which pairs share a queue, who reads it, and how it behaves.

use std::ops::Range;

use ksync_automata::Envelope;

use super::ids::{PairId, Process, QueueId};
use super::message_sets::Storage;
use crate::soundness::Features;

#[derive(Clone, Debug)]
pub(crate) struct Queue {
    pub(crate) name: ksync_automata::Queue,
    /// The receiver of its pairs: its first reader or, if it has none, its first sender.
    pub(crate) addressee: Process,
    pub(crate) readers: Vec<Process>,
    /// The pairs whose messages it carries, one for each sender.
    pub(crate) pairs: Vec<PairId>,
    /// With 0 it is always empty, and its sends and receives happen only [jointly](super::Move::Rendezvous).
    pub(crate) capacity: Option<usize>,
    pub(crate) is_lossy: bool,
    pub(crate) is_duplicating: bool,
    pub(crate) is_read_selectively: bool,
    /// If it is a part of an unordered queue: the one kind of message that it carries.
    pub(crate) sole_message: Option<Envelope>,
    pub(crate) storage: Storage,
}

impl Queue {
    #[inline]
    pub(crate) fn is_rendezvous(&self) -> bool {
        self.capacity == Some(0)
    }

    /// Whether there is no limit to what the searches store of it.
    pub(crate) fn can_grow(&self) -> bool {
        self.capacity.is_none() && self.storage == Storage::Exact
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    queues: Vec<Queue>,
    queues_by_pair: Vec<QueueId>,
    /// By queue.
    parts: Vec<Range<usize>>,
    /// By process: whether it is the addressee of a queue with several senders.
    reads_shared_queue: Vec<bool>,
    features: Features,
}

impl Layout {
    /// The queues are in the order of their pairs. `features` has those that the queues' ends and capacities do not
    /// show.
    pub(super) fn new(process_count: usize, queues: Vec<Queue>, mut features: Features) -> Self {
        let mut reads_shared_queue = vec![false; process_count];
        let mut queues_by_pair = Vec::new();
        for (id, queue) in queues.iter().enumerate() {
            reads_shared_queue[queue.addressee.index()] |= queue.pairs.len() > 1;
            queues_by_pair.extend(queue.pairs.iter().map(|_| QueueId::new(id)));
        }
        let is_beside_a_shared_one =
            |next: &[Queue]| next[0].addressee == next[1].addressee && reads_shared_queue[next[0].addressee.index()];
        features.set(Features::MIXED_QUEUES, queues.windows(2).any(is_beside_a_shared_one));
        features.set(Features::SHARED_QUEUES, reads_shared_queue.contains(&true));
        features.set(Features::SEVERAL_READERS, queues.iter().any(|queue| queue.readers.len() > 1));
        features.set(Features::CAPACITY, queues.iter().any(|queue| queue.capacity.is_some()));
        let shares_capacity = |queue: &Queue| queue.capacity.is_some() && queue.sole_message.is_some();
        features.set(Features::SHARED_CAPACITY, queues.iter().any(shares_capacity));
        features.set(Features::RENDEZVOUS, queues.iter().any(Queue::is_rendezvous));
        features.set(Features::DUPLICATES, queues.iter().any(|queue| queue.is_duplicating));

        let mut parts = Vec::new();
        for run in queues.chunk_by(|first, second| first.sole_message.is_some() && first.name == second.name) {
            let range = parts.len()..parts.len() + run.len();
            parts.resize(range.end, range);
        }
        Self { queues, queues_by_pair, parts, reads_shared_queue, features }
    }

    pub(crate) fn without_capacities(&self) -> Self {
        self.with_queues(self.queues.iter().map(|queue| Queue { capacity: None, ..queue.clone() }).collect())
    }

    /// With a queue for each pair.
    pub(crate) fn split(&self) -> Self {
        self.with_queues(self.queues.iter().flat_map(Self::by_pair).collect())
    }

    fn by_pair(queue: &Queue) -> impl Iterator<Item = Queue> {
        queue.pairs.iter().map(|&pair| Queue { pairs: vec![pair], readers: queue.readers.clone(), ..*queue })
    }

    fn with_queues(&self, queues: Vec<Queue>) -> Self {
        Self::new(self.reads_shared_queue.len(), queues, self.features)
    }

    pub(crate) fn queues(&self) -> &[Queue] {
        &self.queues
    }

    /// Those that make up a queue of the system. There are none if the group does not use it.
    pub(crate) fn find(&self, name: ksync_automata::Queue) -> Vec<QueueId> {
        let first = self.queues.iter().position(|queue| queue.name == name);
        first.into_iter().flat_map(|first| self.parts(QueueId::new(first))).collect()
    }

    /// The queue itself or, if it comes from an unordered one, all that come from that.
    #[inline]
    pub(crate) fn parts(&self, queue: QueueId) -> impl Iterator<Item = QueueId> + Clone + use<> {
        self.parts[queue.index()].clone().map(QueueId::new)
    }

    #[inline]
    pub(crate) fn queue(&self, queue: QueueId) -> &Queue {
        &self.queues[queue.index()]
    }

    #[inline]
    pub(crate) fn queue_of(&self, pair: PairId) -> QueueId {
        self.queues_by_pair[pair.index()]
    }

    /// The queue that carries a pair.
    #[inline]
    pub(crate) fn carrier(&self, pair: PairId) -> &Queue {
        self.queue(self.queue_of(pair))
    }

    #[inline]
    pub(crate) fn reads_shared_queue(&self, process: Process) -> bool {
        self.reads_shared_queue[process.index()]
    }

    pub(crate) fn features(&self) -> Features {
        self.features
    }

    #[inline]
    pub(crate) fn has(&self, feature: Features) -> bool {
        self.features.contains(feature)
    }

    pub(crate) fn has_shared_queue(&self) -> bool {
        self.features.contains(Features::SHARED_QUEUES)
    }

    /// Whether it has only [those features](Features::SEPARABLE).
    pub(crate) fn is_separable(&self) -> bool {
        Features::SEPARABLE.contains(self.features)
    }

    /// As if the system had a kind of queue that is new.
    #[cfg(all(test, feature = "formats"))]
    pub(crate) fn add_unknown_feature(&mut self) {
        self.features |= Features::OTHER;
    }
}
