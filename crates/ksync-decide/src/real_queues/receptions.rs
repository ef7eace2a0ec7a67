//! What each process can do about the messages that wait for it.

use std::ops::Range;

use super::state::State;
use crate::compiled::{Edge, Group, Move, Process};

#[derive(Clone, Copy)]
pub(super) enum Reception {
    Take {
        flight: usize,
        edge: Edge,
    },
    /// The process can never move again. In a contested mailbox, that is because this flight comes first.
    Jam {
        head: Option<usize>,
    },
}

impl Reception {
    pub(super) fn as_move(self, group: &Group, state: &State) -> Option<Move> {
        match self {
            Self::Take { edge, .. } => Some(Move::Receive(edge)),
            Self::Jam { head } => head.map(|head| Move::Head(group.pair_of(state.flights[head]))),
        }
    }
}

/// The receptions of one state, each with whether it is [reliable](super::ignoring_proviso).
#[derive(Default)]
pub(super) struct Receptions {
    all: Vec<(Reception, bool)>,
    by_process: Vec<Range<usize>>,
    heads: Vec<usize>,
}

impl Receptions {
    #[inline]
    pub(super) fn of(&self, process: Process) -> &[(Reception, bool)] {
        &self.all[self.by_process[process.index()].clone()]
    }

    #[inline]
    pub(super) fn is_enabled(&self, group: &Group, state: &State, process: Process) -> bool {
        !self.by_process[process.index()].is_empty() || !group.is_quiet(state.control[process.index()])
    }

    pub(super) fn find(&mut self, group: &Group, state: &State) {
        self.all.clear();
        self.by_process.clear();
        self.by_process.resize(group.process_count(), 0..0);
        for (process, inbox) in state.inboxes(group) {
            if group.receives(state.control[process.index()]).is_empty() || state.is_jammed(process) {
                continue;
            }
            let (first, pair) = (self.all.len(), |flight: usize| group.pair_of(state.flights[flight]));
            self.heads.clear();
            self.heads
                .extend(inbox.clone().filter(|&flight| flight == inbox.start || pair(flight) != pair(flight - 1)));
            if group.is_contested(process) {
                self.read_mailbox(group, state, process, inbox);
            } else {
                self.read_queues(group, state, process);
            }
            self.by_process[process.index()] = first..self.all.len();
        }
    }

    fn read_queues(&mut self, group: &Group, state: &State, process: Process) {
        let (local, first) = (state.control[process.index()], self.all.len());
        for &flight in &self.heads {
            self.all.extend(
                group.receives_of(local, state.flights[flight]).map(|edge| (Reception::Take { flight, edge }, true)),
            );
        }
        if self.all.len() == first
            && group.is_quiet(local)
            && group.listened(local).all(|pair| !state.queue(group, pair).is_empty())
        {
            self.all.push((Reception::Jam { head: None }, true));
        }
    }

    fn read_mailbox(&mut self, group: &Group, state: &State, process: Process, inbox: Range<usize>) {
        let local = state.control[process.index()];
        let behind = state.order.wake(inbox);
        self.heads.retain(|&flight| !behind.has_flight(flight));
        let has_no_rival = self.heads.len() == 1 && group.is_quiet(local);
        let preceded = (!has_no_rival).then(|| state.preceded());
        for &flight in &self.heads {
            let (message, is_reliable) =
                (state.flights[flight], !preceded.as_ref().is_some_and(|wake| wake.has_flight(flight)));
            self.all
                .extend(group.receives_of(local, message).map(|edge| (Reception::Take { flight, edge }, is_reliable)));
            if group.is_quiet(local) && !group.takes(local, message) {
                self.all.push((Reception::Jam { head: Some(flight) }, is_reliable));
            }
        }
    }
}
