//! The states of the processes with the messages between them, and the smallest actions that change those.

use crate::ProcessId;
use crate::handlers::code::MonitorState;
use crate::handlers::table::{Cause, EnvelopeId, Next, OutcomeId, RowId, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::handlers) enum Action {
    Call(OutcomeId, Taking),
    /// The next send of a process. With capacity 0, the next action takes it.
    Send {
        process: ProcessId,
        is_lost: bool,
    },
    /// The oldest queued message of this kind turns out to have been lost.
    Lose(EnvelopeId),
}

impl Action {
    pub(in crate::handlers) fn outcome(self) -> Option<OutcomeId> {
        if let Self::Call(outcome, _) = self { Some(outcome) } else { None }
    }
}

/// What a call does to its queue, if it has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::handlers) enum Taking {
    Message,
    Copy,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Configuration {
    /// Of the processes that have started, which they do in order.
    pub(super) rows: Vec<RowId>,
    pub(super) monitors: Vec<MonitorState>,
    /// Counted only if there is a limit.
    pub(super) crashes: usize,
    /// By sender, and in order.
    pub(super) unsent: Vec<EnvelopeId>,
    /// By queue, and in order or, if the queue has none, by id.
    pub(super) queued: Vec<EnvelopeId>,
}

impl Configuration {
    pub(super) fn initial(monitors: usize) -> Self {
        Self { monitors: vec![MonitorState::INITIAL; monitors], ..Self::default() }
    }

    /// As `clone_from`, which when derived would allocate.
    #[inline]
    pub(super) fn copy(&mut self, other: &Self) {
        self.rows.clone_from(&other.rows);
        self.monitors.clone_from(&other.monitors);
        self.crashes = other.crashes;
        self.unsent.clone_from(&other.unsent);
        self.queued.clone_from(&other.queued);
    }

    pub(super) fn next_send(&self, table: &Table, process: ProcessId) -> Option<EnvelopeId> {
        self.unsent.iter().copied().find(|&envelope| table[envelope].sender == process)
    }

    pub(super) fn can_crash(&self, table: &Table, process: ProcessId) -> bool {
        table[self.rows[process.index()]].may_crash && table.network.max_crashes.is_none_or(|most| self.crashes < most)
    }

    pub(super) fn has_room_for(&self, table: &Table, envelope: EnvelopeId) -> bool {
        let length = || self.queued.iter().filter(|&&other| table[other].slot == table[envelope].slot).count();
        table[envelope].kind.capacity.is_none_or(|capacity| length() < capacity)
    }

    pub(super) fn is_final(&self, table: &Table, process: ProcessId) -> bool {
        table[self.rows[process.index()]].may_rest && self.next_send(table, process).is_none()
    }

    /// The contents of each queue that has any.
    pub(super) fn queues<'a>(&'a self, table: &'a Table) -> impl Iterator<Item = &'a [EnvelopeId]> {
        self.queued.chunk_by(|&one, &other| table[one].slot == table[other].slot)
    }

    /// A call that is cut off or panics changes nothing here.
    #[inline]
    pub(super) fn perform(&mut self, table: &Table, action: Action) {
        match action {
            Action::Call(outcome, taking) => self.call(table, outcome, taking),
            Action::Send { process, is_lost } => {
                let at = self.unsent.iter().position(|&envelope| table[envelope].sender == process);
                let sent = at.map(|at| self.unsent.remove(at)).filter(|_| !is_lost);
                sent.into_iter().for_each(|envelope| self.enqueue(table, envelope));
            }
            Action::Lose(envelope) => self.dequeue(envelope),
        }
    }

    fn call(&mut self, table: &Table, id: OutcomeId, taking: Taking) {
        let outcome = &table[id];
        let (Next::In(row), process) = (outcome.next, outcome.process) else { return };
        match (outcome.cause, taking) {
            (Cause::Start, _) => self.rows.push(row),
            (Cause::Message(envelope), Taking::Message) => self.dequeue(table[envelope].sent),
            (Cause::Message(_), Taking::Copy) | (Cause::Timer(_), _) => {}
            (Cause::Restart, _) => {
                self.crashes += usize::from(table.network.max_crashes.is_some());
                self.unsent.retain(|&envelope| table[envelope].sender != process);
            }
        }
        self.rows[process.index()] = row;
        let (at, sends) = (self.unsent.partition_point(|&envelope| table[envelope].sender < process), table.sends(id));
        self.unsent.extend_from_slice(sends);
        self.unsent[at..].rotate_right(sends.len());
    }

    fn enqueue(&mut self, table: &Table, id: EnvelopeId) {
        let envelope = &table[id];
        let last = if envelope.kind.is_unordered { id } else { EnvelopeId::new(u32::MAX as usize) };
        let at = self.queued.partition_point(|&other| (table[other].slot, other) <= (envelope.slot, last));
        self.queued.insert(at, id);
    }

    fn dequeue(&mut self, envelope: EnvelopeId) {
        if let Some(at) = self.queued.iter().position(|&other| other == envelope) {
            self.queued.remove(at);
        }
    }

    /// As numbers, for storing.
    #[inline]
    pub(super) fn encode(&self, numbers: &mut Vec<u32>) {
        numbers.clear();
        numbers.extend([self.rows.len(), self.crashes, self.unsent.len()].map(|count| count as u32));
        numbers.extend(self.rows.iter().map(|row| row.index() as u32));
        numbers.extend(self.monitors.iter().map(|state| state.index() as u32));
        numbers.extend(self.unsent.iter().map(|envelope| envelope.index() as u32));
        numbers.extend(self.queued.iter().map(|envelope| envelope.index() as u32));
    }

    /// The number of monitors stays as it is.
    pub(super) fn decode(&mut self, numbers: &[u32]) {
        fn fill<T>(list: &mut Vec<T>, numbers: &[u32], id: impl Fn(usize) -> T) {
            list.clear();
            list.extend(numbers.iter().map(|&number| id(number as usize)));
        }
        let (rows, rest) = numbers[3..].split_at(numbers[0] as usize);
        let (monitors, rest) = rest.split_at(self.monitors.len());
        let (unsent, queued) = rest.split_at(numbers[2] as usize);
        self.crashes = numbers[1] as usize;
        fill(&mut self.rows, rows, RowId::new);
        fill(&mut self.monitors, monitors, MonitorState::new);
        fill(&mut self.unsent, unsent, EnvelopeId::new);
        fill(&mut self.queued, queued, EnvelopeId::new);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>()
            + size_of::<u32>() * (self.rows.len() + self.monitors.len() + self.unsent.len() + self.queued.len())
    }
}
