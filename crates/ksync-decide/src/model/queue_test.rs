//! A condition on the contents of a group's queues, together with one on its control state.

use ksync_automata::msc::Name;
use ksync_automata::{Matcher, Positions, QueueContents, System};

use crate::model::compiled::{Group, LocalState, Message, Move, Process, QueueId};

pub(crate) struct QueueTest {
    /// Every process must be in a local state that is marked here.
    pub(crate) is_allowed: Vec<bool>,
    /// The parts of each. One with none is always empty, and only a test of the length has one with several.
    queues: Vec<Vec<QueueId>>,
    condition: Condition,
    /// By queue.
    is_watched: Vec<bool>,
    /// By process: whether a step of it can make the test pass.
    can_help: Vec<bool>,
}

enum Condition {
    LongerThan(usize),
    /// With the text of each message.
    Matching(Matcher, Vec<Name>),
}

/// What is known of the contents of a queue.
pub(crate) trait Word {
    /// How many messages it may have.
    fn most_messages(&self) -> usize;
    /// Where a matcher may be after it, given where it is after one message.
    fn read(&self, before: Positions, after: impl Fn(&Positions, Message) -> Positions) -> Positions;
}

impl QueueTest {
    /// No messages of the group may have been merged.
    pub(crate) fn new(system: &System, group: &Group, is_allowed: Vec<bool>, contents: &QueueContents) -> Self {
        let (queues, condition) = match contents {
            QueueContents::Matching(queues, pattern) => {
                let text = |message| system.label_text(group.origin.envelope(Message::new(message)).label).clone();
                let texts = (0..group.message_count()).map(text).collect();
                (queues.to_vec(), Condition::Matching(Matcher::new(pattern), texts))
            }
            QueueContents::LongerThan(queue, length) => (vec![Some(*queue)], Condition::LongerThan(*length)),
            _ => unreachable!("both crates are of one release"),
        };
        let queues =
            queues.into_iter().map(|queue| queue.map(|name| group.layout.find(name)).unwrap_or_default()).collect();
        Self::with_condition(group, is_allowed, queues, condition)
    }

    /// That a queue is longer than this, in any control state.
    pub(crate) fn longer_than(group: &Group, queue: QueueId, length: usize) -> Self {
        let is_allowed = vec![true; group.local_state_count()];
        Self::with_condition(group, is_allowed, vec![vec![queue]], Condition::LongerThan(length))
    }

    fn with_condition(group: &Group, is_allowed: Vec<bool>, queues: Vec<Vec<QueueId>>, condition: Condition) -> Self {
        let mut is_watched = vec![false; group.layout.queues().len()];
        let is_named = |process| group.local_states_of(process).any(|local| !is_allowed[local.index()]);
        let mut can_help: Vec<bool> = group.processes().map(is_named).collect();
        for &id in queues.iter().flatten() {
            is_watched[id.index()] = true;
            let queue = group.layout.queue(id);
            let senders = queue.pairs.iter().map(|&pair| group.pair(pair).sender);
            let readers = queue.readers.iter().copied().filter(|_| matches!(condition, Condition::Matching(..)));
            senders.chain(readers).for_each(|process| can_help[process.index()] = true);
        }
        Self { is_allowed, queues, condition, is_watched, can_help }
    }

    /// Whether the queues could ever meet the condition, for all that their capacities and sends show.
    pub(crate) fn may_fit(&self, group: &Group) -> bool {
        let Condition::LongerThan(length) = self.condition else { return true };
        self.queues[0].iter().map(|&queue| group.layout.queue(queue)).any(|queue| {
            queue.capacity.is_none_or(|capacity| capacity > length)
                && queue.pairs.iter().any(|&pair| group.pair(pair).send_count > 0)
        })
    }

    /// Whether it asks only whether a queue of this group is longer than some length.
    pub(crate) fn is_about_length(&self) -> bool {
        matches!(self.condition, Condition::LongerThan(_)) && !self.queues[0].is_empty()
    }

    /// Whether a step of the process can change what the test sees.
    pub(crate) fn depends_on(&self, process: Process, group: &Group) -> bool {
        let reads = |&queue: &QueueId| group.layout.queue(queue).readers.contains(&process);
        self.can_be_helped_by(process) || self.queues.iter().flatten().any(reads)
    }

    pub(crate) fn watches(&self, queue: QueueId) -> bool {
        self.is_watched[queue.index()]
    }

    pub(crate) fn can_be_helped_by(&self, process: Process) -> bool {
        self.can_help[process.index()]
    }

    /// Whether what a step does to the queues could make the test fail.
    pub(crate) fn may_be_spoilt_by(&self, step: Move, group: &Group) -> bool {
        let only_helps = matches!((step, &self.condition), (Move::Send(_), Condition::LongerThan(_)));
        !only_helps && step.edge().is_some_and(|edge| self.watches(group.layout.queue_of(edge.pair)))
    }

    /// About how much work it is to read one message.
    pub(crate) fn effort(&self) -> usize {
        match &self.condition {
            Condition::LongerThan(_) => 0,
            Condition::Matching(matcher, _) => 10 + matcher.size() / 2 + self.queues.len(),
        }
    }

    /// The answer is exact if the words are.
    pub(crate) fn may_pass<W: Word>(&self, control: &[LocalState], word: impl Fn(QueueId) -> W) -> bool {
        if !control.iter().all(|local| self.is_allowed[local.index()]) {
            return false;
        }
        let (matcher, texts) = match &self.condition {
            Condition::LongerThan(length) => {
                return self.queues[0].iter().map(|&part| word(part).most_messages()).fold(0, usize::saturating_add)
                    > *length;
            }
            Condition::Matching(matcher, texts) => (matcher, texts),
        };
        let mut positions = matcher.start();
        for (at, queue) in self.queues.iter().enumerate() {
            if at > 0 {
                positions = matcher.after_separator(&positions);
            }
            if let Some(&queue) = queue.first().filter(|_| !positions.is_empty()) {
                let after =
                    |before: &Positions, message: Message| matcher.after_message(before, &texts[message.index()]);
                positions = word(queue).read(positions, after);
            }
        }
        matcher.accepts(&positions)
    }
}

impl Word for &[Message] {
    fn most_messages(&self) -> usize {
        self.len()
    }

    fn read(&self, before: Positions, after: impl Fn(&Positions, Message) -> Positions) -> Positions {
        self.iter().fold(before, |positions, &message| after(&positions, message))
    }
}
