//! [`Reduction::Slicing`](crate::Reduction::Slicing): leaving out the transitions that cannot be on the way to a bad
//! control state.
//!
//! Say that we ask whether two nodes can both be leaders. Once one of them has resigned for good, the answer is no, and
//! there is no need to search on. So a transition is dropped if its own automaton has no path from there to a local
//! state that the goal allows. A receive is also dropped if no remaining transition sends its message. Either rule may
//! let the other drop more, so they are applied in turn.

use ksync_automata::msc::Kind;

use crate::model::compiled::{Action, Group, LocalState, Move};
use crate::model::goal::{Goal, Goals};
use crate::support::collections::Lists;
use crate::support::tuning::MOST_SLICING_ROUNDS;

/// A set of goals. Those past the last bit share it, which can only keep more.
type GoalMask = u64;

pub(super) struct Slice {
    is_sent: Vec<bool>,
    /// For each local state, the goals that its process can still be part of.
    prospects: Vec<GoalMask>,
}

impl Slice {
    /// Keeps everything.
    pub(super) fn whole(group: &Group) -> Self {
        Self { is_sent: vec![true; group.message_count()], prospects: vec![GoalMask::MAX; group.local_state_count()] }
    }

    /// Not for faults.
    pub(super) fn towards(group: &Group, goals: &Goals<'_>) -> Self {
        let mut slice = Self::whole(group);
        for _ in 0..MOST_SLICING_ROUNDS {
            let is_entered = slice.follow_forwards(group);
            let prospects = slice.follow_backwards(group, goals, &is_entered);
            if std::mem::replace(&mut slice.prospects, prospects) == slice.prospects {
                break;
            }
        }
        slice
    }

    /// The transitions of a local state that are kept.
    pub(super) fn moves(&self, group: &Group, local: LocalState) -> impl Iterator<Item = Move> {
        group.moves(local).filter(|step| step.target().is_some_and(|to| self.keeps(step.action(), to)))
    }

    fn keeps(&self, action: Action, to: LocalState) -> bool {
        let is_possible = action.is_none_or(|(kind, message)| kind == Kind::Send || self.is_sent[message.index()]);
        is_possible && self.prospects[to.index()] != 0
    }

    /// Whether all processes can still be part of one and the same goal.
    #[inline]
    pub(super) fn has_prospect(&self, control: &[LocalState]) -> bool {
        control.iter().fold(GoalMask::MAX, |common, local| common & self.prospects[local.index()]) != 0
    }

    /// Works out anew which messages are sent, and returns which local states are entered.
    fn follow_forwards(&mut self, group: &Group) -> Vec<bool> {
        self.is_sent.fill(false);
        let mut is_entered = vec![false; group.local_state_count()];
        let mut entered_once_sent: Vec<Vec<LocalState>> = vec![Vec::new(); group.message_count()];
        let mut unvisited: Vec<LocalState> = group.processes().map(|process| group.initial(process)).collect();
        while let Some(local) = unvisited.pop() {
            if std::mem::replace(&mut is_entered[local.index()], true) {
                continue;
            }
            for (action, to) in transitions(group, local).filter(|(_, to)| self.prospects[to.index()] != 0) {
                match action {
                    Some((Kind::Receive, message)) if !self.is_sent[message.index()] => {
                        entered_once_sent[message.index()].push(to);
                        continue;
                    }
                    Some((Kind::Send, message)) => {
                        self.is_sent[message.index()] = true;
                        unvisited.append(&mut entered_once_sent[message.index()]);
                    }
                    _ => {}
                }
                unvisited.push(to);
            }
        }
        is_entered
    }

    fn follow_backwards(&self, group: &Group, goals: &Goals<'_>, is_entered: &[bool]) -> Vec<GoalMask> {
        let allowing = |local: LocalState| {
            let allows = |goal: &Goal<'_>| goal.allowed_states().is_none_or(|is_allowed| is_allowed[local.index()]);
            let allowing = goals.iter().zip(0..).filter(|&((_, goal), _)| is_entered[local.index()] && allows(goal));
            allowing.fold(0, |mask, (_, bit): (_, u32)| mask | 1 << bit.min(GoalMask::BITS - 1))
        };
        let mut prospects: Vec<GoalMask> = group.local_states().map(allowing).collect();

        let all =
            group.local_states().flat_map(|from| transitions(group, from).map(move |(action, to)| (from, action, to)));
        let kept = all.filter(|&(from, action, to)| is_entered[from.index()] && self.keeps(action, to));
        let sources = Lists::grouped(prospects.len(), kept.map(|(from, _, to)| (to.index(), from.index())).collect());
        let mut changed: Vec<usize> = (0..prospects.len()).collect();
        while let Some(to) = changed.pop() {
            for &from in &sources[to] {
                if prospects[to] & !prospects[from] != 0 {
                    prospects[from] |= prospects[to];
                    changed.push(from);
                }
            }
        }

        let possible =
            group.processes().fold(GoalMask::MAX, |mask, process| mask & prospects[group.initial(process).index()]);
        prospects.into_iter().map(|mask| mask & possible).collect()
    }
}

/// Here a crash is an internal step.
fn transitions(group: &Group, local: LocalState) -> impl Iterator<Item = (Action, LocalState)> {
    group.transitions(local).chain(group.crashes(local).map(|to| (None, to)))
}
