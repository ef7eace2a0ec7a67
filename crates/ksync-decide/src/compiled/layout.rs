//! Which pairs share a queue.

use super::ids::{PairId, Process, QueueId};

#[derive(Clone, Debug)]
pub(crate) struct Queue {
    pub(crate) reader: Process,
    /// The pairs whose messages it carries, one for each sender.
    pub(crate) pairs: Vec<PairId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    queues: Vec<Queue>,
    queues_by_pair: Vec<QueueId>,
    /// By process: whether it reads a queue with several senders.
    reads_shared_queue: Vec<bool>,
}

impl Layout {
    /// `pairs` gives, for each pair in order, its receiver and the name of its queue. A run of equal ones is a queue.
    pub(crate) fn new<N: PartialEq>(process_count: usize, pairs: &[(Process, N)]) -> Self {
        let mut layout =
            Self { queues: Vec::new(), queues_by_pair: Vec::new(), reads_shared_queue: vec![false; process_count] };
        for run in pairs.chunk_by(|first, second| first == second) {
            let reader = run[0].0;
            let first = layout.queues_by_pair.len();
            layout.queues_by_pair.resize(first + run.len(), QueueId::new(layout.queues.len()));
            layout.queues.push(Queue { reader, pairs: (first..first + run.len()).map(PairId::new).collect() });
            layout.reads_shared_queue[reader.index()] |= run.len() > 1;
        }
        layout
    }

    #[inline]
    pub(crate) fn queue(&self, queue: QueueId) -> &Queue {
        &self.queues[queue.index()]
    }

    #[inline]
    pub(crate) fn queue_of(&self, pair: PairId) -> QueueId {
        self.queues_by_pair[pair.index()]
    }

    #[inline]
    pub(crate) fn reads_shared_queue(&self, process: Process) -> bool {
        self.reads_shared_queue[process.index()]
    }

    pub(crate) fn has_shared_queue(&self) -> bool {
        self.reads_shared_queue.contains(&true)
    }

    /// Whether each process reads one mailbox, or else queues with one sender each. The paper knows no other layout,
    /// and nor does a search that keeps the messages of each pair apart.
    pub(crate) fn is_mailboxes_or_pairs(&self) -> bool {
        self.queues.windows(2).all(|next| next[0].reader != next[1].reader || !self.reads_shared_queue(next[0].reader))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_queue_beside_a_private_one_is_neither_of_the_papers_layouts() {
        let layout = |names: [char; 3]| Layout::new(4, &names.map(|name| (Process::new(0), name)));
        let [mailbox, p2p, mixed] = [['a', 'a', 'a'], ['a', 'b', 'c'], ['a', 'a', 'b']].map(layout);
        assert_eq!([&mailbox, &p2p, &mixed].map(Layout::is_mailboxes_or_pairs), [true, true, false]);
        assert_eq!([&mailbox, &p2p, &mixed].map(Layout::has_shared_queue), [true, false, true]);
        assert_eq!(mixed.queue(mixed.queue_of(PairId::new(1))).pairs, [0, 1].map(PairId::new));
    }
}
