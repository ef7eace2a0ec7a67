//! Conditions on what the queues hold.

use std::sync::Arc;

use ksync_msc::{ProcessId, Semantics};

use crate::{Configuration, Matcher, Pattern, Queue, System};

/// A condition on what some queues hold. It has ids, so it means something only to the system that they come from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueueContents {
    /// This queue holds more than this many messages.
    LongerThan(Queue, usize),
    /// The word that these queues spell, in this order, matches the pattern. `None` is a queue that is always empty.
    Matching(Arc<[Option<Queue>]>, Pattern),
}

impl QueueContents {
    /// The word that these queues spell matches the pattern. The other queues may hold anything.
    pub fn matching(queues: impl IntoIterator<Item = Queue>, pattern: Pattern) -> Self {
        Self::Matching(queues.into_iter().map(Some).collect(), pattern)
    }

    /// The queues that it speaks of.
    pub fn queues(&self) -> Vec<Queue> {
        match self {
            Self::LongerThan(queue, _) => vec![*queue],
            Self::Matching(queues, _) => queues.iter().copied().flatten().collect(),
        }
    }

    /// Whether the system can have each of those queues. With mailboxes, say, it has no queue for a pair. A pattern
    /// does not suit an unordered queue, which spells no word.
    pub fn suits(&self, system: &System) -> bool {
        let spells_a_word = |queue| matches!(self, Self::LongerThan(..)) || !system.queue_kind(queue).is_unordered;
        let exists = |process: ProcessId| process.index() < system.processes().len();
        self.queues().into_iter().all(|queue| match queue {
            Queue::Mailbox(receiver) => system.semantics() == Semantics::Mailbox && exists(receiver),
            Queue::Pair { receiver, sender } => {
                system.semantics() == Semantics::P2p && exists(receiver) && exists(sender)
            }
            Queue::Channel(channel) => channel.index() < system.network().channels.len(),
        }) && self.queues().into_iter().all(spells_a_word)
    }

    /// Whether some alternative of its pattern has too few or too many separators for its queues. That part can never
    /// match, which is surely not what was meant, so a checker does not say that such contents are ruled out.
    pub fn has_impossible_part(&self) -> bool {
        let Self::Matching(queues, pattern) = self else { return false };
        let [usable, all] = Matcher::new(pattern).usable_operands(queues.len().saturating_sub(1), |_, _| true);
        usable < all
    }

    /// Whether the queues of this configuration meet it.
    pub fn holds_in(&self, configuration: &Configuration) -> bool {
        let (queues, matcher) = match self {
            Self::LongerThan(queue, length) => return configuration.length(*queue) > *length,
            Self::Matching(queues, pattern) => (queues, Matcher::new(pattern)),
        };
        let mut positions = matcher.start();
        for (at, queue) in queues.iter().enumerate() {
            if at > 0 {
                positions = matcher.after_separator(&positions);
            }
            for message in queue.iter().flat_map(|&queue| configuration.contents(queue)) {
                positions = matcher.after_message(&positions, configuration.system().label_text(message.label));
            }
        }
        matcher.accepts(&positions)
    }
}
