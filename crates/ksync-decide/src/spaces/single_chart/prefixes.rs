//! Finding, among the prefixes of a chart that mailboxes allow, one that needs the largest k.
//!
//! A prefix never needs a larger k than a longer one does. So the search always looks at the remaining prefix that
//! needs the largest k, starting with the whole chart. If mailboxes allow the part of it that its largest component
//! depends on, that is the answer. If they do not, then some of its moves cannot all be made. The prefix is then
//! replaced by several shorter ones, each of which lacks one of those moves.

use std::collections::BinaryHeap;

use super::recording::{Need, Prefix, Recording};
use crate::model::compiled::{Group, Move, Process, Schedule};
use crate::support::collections::HashSet;
use crate::support::tuning::Work;

pub(crate) struct Prefixes<'a> {
    group: &'a Group,
    recording: Recording,
    /// Each with its need, and the part that has that need. Of equal needs, the last found goes first.
    untried: BinaryHeap<(Need, usize, Prefix, Prefix)>,
    seen: HashSet<Prefix>,
    pub(crate) work: Work,
}

impl<'a> Prefixes<'a> {
    /// The moves are in an order that a queue for each pair allows.
    pub(crate) fn new(group: &'a Group, moves: &[Move]) -> Self {
        let recording = Recording::new(group, moves);
        let whole = recording.whole.clone();
        let mut prefixes = Self { group, recording, untried: BinaryHeap::new(), seen: HashSet::default(), work: 0 };
        prefixes.add(whole);
        prefixes
    }

    /// No prefix that the group's queues allow needs more than this.
    pub(crate) fn upper_bound(&self) -> Need {
        self.untried.peek().map_or(Need::NoK, |&(need, ..)| need)
    }

    /// Whether the group's queues let the process make all of its moves.
    pub(crate) fn lets_finish(&mut self, process: Process) -> bool {
        self.work += 4 * self.recording.len() as Work;
        self.group.allows(&self.recording.moves(&self.recording.past_of_last_move(process)).1)
    }

    pub(crate) fn bytes(&self) -> usize {
        64 * self.recording.len()
            + (self.seen.len() + 2 * self.untried.len()) * (40 + size_of_val(&*self.recording.whole))
    }

    /// Tries one prefix. Returns its moves and what they need, if it is the answer.
    pub(crate) fn try_next(&mut self) -> Option<(Need, Vec<Move>)> {
        let (need, _, prefix, needy_part) = self.untried.pop()?;
        let (positions, moves) = self.recording.moves(&needy_part);
        self.work += 4 * self.recording.len() as Work;
        let mut schedule = Schedule::new(self.group, &moves);
        schedule.by_ref().for_each(drop);
        if schedule.is_complete() {
            return Some((need, moves));
        }

        for dropped in schedule.conflicting_moves() {
            self.add(self.recording.without(&prefix, positions[dropped]));
        }
        None
    }

    fn add(&mut self, prefix: Prefix) {
        self.work += 4 * self.recording.len() as Work;
        if self.seen.insert(prefix.clone()) {
            let (need, needy_part) = self.recording.neediest_component(&prefix);
            self.untried.push((need, self.seen.len(), prefix, needy_part));
        }
    }
}
