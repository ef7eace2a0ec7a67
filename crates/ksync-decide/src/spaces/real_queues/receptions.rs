//! What each process can do about the messages that wait for it.

use std::ops::Range;

use super::position::{Position, Positions};
use super::settings::Settings;
use super::state::State;
use crate::model::compiled::{Edge, Group, Move, Process};
use crate::model::configuration::ExactQueues;
use crate::model::queues::Queues;

#[derive(Clone, Copy)]
pub(super) enum Reaction {
    Take(Position, Edge),
    /// The process can never move again. In a shared mailbox, that is because this message comes first.
    Block(Option<Position>),
}

#[derive(Clone, Copy)]
pub(super) struct Reception {
    pub(super) process: Process,
    pub(super) reaction: Reaction,
    /// Whether the [ignoring proviso](crate::search::partial_order) may count on it.
    pub(super) is_reliable: bool,
}

impl Reception {
    pub(super) fn as_move(self, group: &Group, state: &State) -> Option<Move> {
        match self.reaction {
            Reaction::Take(_, edge) => Some(Move::Receive(edge)),
            Reaction::Block(head) => head.map(|head| Move::Head(group.pair_of(state.message(head)))),
        }
    }
}

/// The receptions of one state.
#[derive(Default)]
pub(super) struct Receptions {
    all: Vec<Reception>,
    by_process: Vec<Range<usize>>,
    /// The oldest message of each pair into one process.
    heads: Vec<Position>,
}

impl Receptions {
    #[inline]
    pub(super) fn of(&self, process: Process) -> &[Reception] {
        &self.all[self.by_process[process.index()].clone()]
    }

    #[inline]
    pub(super) fn is_enabled(&self, group: &Group, state: &State, process: Process) -> bool {
        !self.by_process[process.index()].is_empty() || !group.is_quiet(state.local(process))
    }

    pub(super) fn find(&mut self, settings: &Settings<'_>, state: &State) {
        let group = settings.group;
        self.all.clear();
        self.by_process.clear();
        self.by_process.resize(group.process_count(), 0..0);

        for (process, inbox) in state.inboxes(group) {
            if group.receives(state.local(process)).is_empty() || state.is_blocked(process) {
                continue;
            }

            let mut last_pair = None;
            self.heads.clear();
            self.heads.extend(inbox.iter().filter(|&position| {
                let pair = group.pair_of(state.message(position));
                last_pair.replace(pair) != Some(pair)
            }));

            let first = self.all.len();
            if group.has_shared_mailbox(process) {
                self.read_mailbox(group, state, process, &inbox);
            } else {
                self.read_queues(settings, state, process);
            }
            self.by_process[process.index()] = first..self.all.len();
        }
    }

    fn read_queues(&mut self, settings: &Settings<'_>, state: &State, process: Process) {
        let (group, local) = (settings.group, state.local(process));
        let reception = |reaction| Reception { process, reaction, is_reliable: true };

        let first = self.all.len();
        for &head in &self.heads {
            let takes = group.receives_of(local, state.message(head));
            self.all.extend(takes.map(|edge| reception(Reaction::Take(head, edge))));
        }

        if self.all.len() == first && ExactQueues(&settings.scope, &state.configuration).may_be_blocked(process) {
            self.all.push(reception(Reaction::Block(None)));
        }
    }

    fn read_mailbox(&mut self, group: &Group, state: &State, process: Process, mailbox: &Positions) {
        let local = state.local(process);
        let behind = state.order.later_than(mailbox);
        self.heads.retain(|&head| !behind.has_send(head));
        debug_assert!(!self.heads.is_empty(), "some message of a mailbox may be first");

        let has_no_rival = self.heads.len() == 1 && group.is_quiet(local);
        let ordered = (!has_no_rival).then(|| state.later_than_any());
        for &head in &self.heads {
            let message = state.message(head);
            let is_reliable = !ordered.as_ref().is_some_and(|later| later.has_send(head));
            let reception = |reaction| Reception { process, reaction, is_reliable };

            self.all.extend(group.receives_of(local, message).map(|edge| reception(Reaction::Take(head, edge))));
            if group.is_quiet(local) && !group.takes(local, message) {
                self.all.push(reception(Reaction::Block(Some(head))));
            }
        }
    }
}
