//! The groups of bad states that JSON holds beside a system.

use ksync_msc::{Name, ProcessId, Semantics};

use super::json::find_string;
use super::linker::Linker;
use super::model::{BadStates, is_contradictory};
use crate::format::{Cause, ReadError, Source};
use crate::serialized::bad_states::{StoredBadStates, StoredQueue, StoredStates};
use crate::{Automaton, ChannelId, Network, Pattern, Queue, QueueContents, StateId, UnknownName};

/// What the names of one source stand for.
#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    pub(super) automata: &'a [Automaton],
    /// How many processes come from earlier sources.
    pub(super) first: usize,
    pub(super) network: &'a Network,
    /// The one that the system is read with.
    pub(super) semantics: Semantics,
}

/// `unchecked` is the number of further groups, which the file could not hold.
pub(super) fn add(
    source: &Source,
    groups: &[StoredBadStates],
    unchecked: usize,
    names: Names<'_>,
    linker: &mut Linker<'_>,
) -> Result<(), ReadError> {
    let start = find_string(source, 0, "bad_states").last().unwrap_or(0);
    let locate = |text: &str| find_string(source, start, text).next().unwrap_or(start);
    let unknown = |name: UnknownName| source.error(locate(&name.name), Cause::Unknown(name));
    if unchecked > 0 {
        linker.warn(
            source,
            start,
            format!("{unchecked} groups of bad states were left out when this file was written"),
        );
        linker.unchecked_bad_states = linker.unchecked_bad_states.saturating_add(unchecked.min(u32::MAX as usize));
    }

    for StoredBadStates { processes, contents } in groups {
        let group: BadStates =
            processes.iter().map(|states| names.states(states)).collect::<Result<_, _>>().map_err(unknown)?;
        let can_be_meant = !is_contradictory(&group);
        if !can_be_meant {
            linker.warn(source, start, "some bad states are not checked, since they leave a process no state to be in");
        }
        linker.unchecked_bad_states += usize::from(!can_be_meant || contents.is_some());
        let Some(stored) = contents else {
            linker.bad_states.extend(can_be_meant.then_some(group));
            continue;
        };

        let at = || locate(&stored.pattern);
        let pattern: Pattern =
            stored.pattern.parse().map_err(|error: ReadError| source.error(at(), error.cause().clone()))?;
        let queues = stored.queues.iter().map(|queue| queue.as_ref().map(|queue| names.queue(queue)).transpose());
        let contents = QueueContents::Matching(queues.collect::<Result<_, _>>().map_err(unknown)?, pattern);
        if !contents.queues().into_iter().all(|queue| names.has(queue)) {
            linker.warn(source, at(), "these bad states are not checked, since their queues need another semantics");
            continue;
        }
        if contents.has_impossible_part() {
            linker.warn(
                source,
                at(),
                "these bad states cannot be ruled out, since each alternative needs a part for each queue",
            );
        }
        linker.queue_bad_states.extend(can_be_meant.then_some((group, contents)));
    }
    Ok(())
}

impl<'a> Names<'a> {
    fn process(self, name: &Name) -> Result<(ProcessId, &'a Automaton), UnknownName> {
        let names = || self.automata.iter().map(|automaton| &automaton.name);
        let at = names().position(|other| other == name).ok_or_else(|| UnknownName::new(name, "process", names()))?;
        Ok((ProcessId::new(self.first + at), &self.automata[at]))
    }

    fn states(self, StoredStates { name, states }: &StoredStates) -> Result<(ProcessId, Vec<StateId>), UnknownName> {
        let (id, automaton) = self.process(name)?;
        let find = |state: &Name| {
            automaton
                .states
                .get(state)
                .map(StateId::new)
                .ok_or_else(|| UnknownName::state(state, name, &automaton.states.names))
        };
        Ok((id, states.iter().map(find).collect::<Result<_, _>>()?))
    }

    fn queue(self, stored: &StoredQueue) -> Result<Queue, UnknownName> {
        let channels = || self.network.channels.iter().map(|channel| &channel.name);
        Ok(match stored {
            StoredQueue::Mailbox(receiver) => Queue::Mailbox(self.process(receiver)?.0),
            StoredQueue::Pair(sender, receiver) => {
                Queue::Pair { sender: self.process(sender)?.0, receiver: self.process(receiver)?.0 }
            }
            StoredQueue::Channel(name) => {
                let at = channels().position(|other| other == name);
                Queue::Channel(ChannelId::new(at.ok_or_else(|| UnknownName::new(name, "channel", channels()))?))
            }
        })
    }

    fn has(self, queue: Queue) -> bool {
        match queue {
            Queue::Mailbox(_) => self.semantics == Semantics::Mailbox,
            Queue::Pair { .. } => self.semantics == Semantics::P2p,
            Queue::Channel(_) => true,
        }
    }
}
