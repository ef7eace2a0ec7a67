//! The properties that are about getting stuck, judged on a set of configurations that no move leaves.

use ksync_decide::embedding::HashSet;

use super::configuration::Configuration;
use super::rules::{Move, Source};
use crate::handlers::table::{Cause, EnvelopeId, Table};
use crate::{ProcessId, Property};

/// What is wrong for good.
#[derive(Clone, Copy, Debug)]
pub(in crate::handlers) enum Ending {
    Deadlock,
    Orphan,
    Starved(ProcessId),
    Undeliverable(EnvelopeId),
}

impl Ending {
    pub(in crate::handlers) const PROPERTIES: [Property; 4] =
        [Property::Deadlock, Property::Orphan, Property::Progress, Property::Delivery];

    pub(in crate::handlers) fn property(self) -> Property {
        match self {
            Self::Deadlock => Property::Deadlock,
            Self::Orphan => Property::Orphan,
            Self::Starved(_) => Property::Progress,
            Self::Undeliverable(_) => Property::Delivery,
        }
    }
}

/// What happens anywhere in such a set, without a crash. What does not stays as it is in all of its configurations.
#[derive(Default)]
pub(super) struct Activity {
    movers: HashSet<ProcessId>,
    /// The messages that are taken while they are due.
    taken: HashSet<EnvelopeId>,
}

impl Activity {
    pub(super) fn add(&mut self, table: &Table, moves: &[Move]) {
        for &step in moves.iter().filter(|step| !step.is_crash(table)) {
            let (outcome, source) = match step {
                Move::Send { process, .. } => {
                    self.movers.insert(process);
                    continue;
                }
                Move::Call(outcome, source) => (&table[outcome], source),
            };
            self.movers.insert(outcome.process);
            match (outcome.cause, source) {
                (Cause::Message(envelope), Source::Handed) => self.movers.insert(table[envelope].sender),
                (Cause::Message(envelope), Source::Due(_)) => self.taken.insert(table[envelope].sent),
                _ => false,
            };
        }
    }

    /// What is wrong in one configuration of the set.
    pub(super) fn endings(&self, table: &Table, configuration: &Configuration) -> impl Iterator<Item = Ending> + use<> {
        let starved = table.ids().find(|id| !self.movers.contains(id) && !configuration.is_final(table, *id));
        let due = |queue: &[EnvelopeId]| if table[queue[0]].kind.is_unordered { queue.len() } else { 1 };
        let mut due = configuration.queues(table).flat_map(|queue| &queue[..due(queue)]);
        let left = due.find(|envelope| !self.taken.contains(envelope)).copied();
        let stuck =
            starved.map(|_| Ending::Deadlock).or(left.map(|_| Ending::Orphan)).filter(|_| self.movers.is_empty());
        [stuck, starved.map(Ending::Starved), left.map(Ending::Undeliverable)].into_iter().flatten()
    }
}
