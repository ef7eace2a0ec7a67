//! Finding a process that can never move again, or a queue that can never be read, once a search has ended.
//!
//! Such a *victim* stays one for ever. So if a state has a victim, then so has the cycle that its followers lead to,
//! and it is enough to look at one state of each such cycle. A victim of that state is whoever waits in it, and in
//! every state that it leads to.
//!
//! The ignoring proviso lets a reduced search stand in for the full one here. With it, every run can be extended to one
//! that the search has, in some order. So the search has a state with a victim if the system has one, and a step that
//! is possible after some state is also taken after it.
//!
//! A crash may free a victim, but does not count. No follower is a crash, so both of these still hold of the runs that
//! have none.

use super::cycles::CycleWalk;
use crate::model::compiled::{Group, Victim};
use crate::model::goal::{GoalId, Goals};
use crate::search::{Search, Space, StateIndex};
use crate::soundness::GoalKinds;
use crate::support::budget::Alarm;
use crate::support::unknown::Reason;

/// A space whose states keep their processes and queues by name, so that one can be followed from state to state.
pub(crate) trait VictimSpace: Space {
    /// Keeps those that are not final, or not empty, and have no step in this state, chosen or not.
    fn keep_waiting(&self, scratch: &mut Self::Scratch, state: &[u32], suspects: &mut Vec<Victim>);
}

impl<S: VictimSpace> Search<S> {
    /// For each of the goals that has one: a victim, and a state in which it has just become one.
    pub(crate) fn find_victims(
        &mut self,
        group: &Group,
        goals: &Goals<'_>,
        alarm: &Alarm,
    ) -> Result<Vec<(GoalId, Victim, StateIndex)>, Reason> {
        let mut open = goals.clone().of(GoalKinds::VICTIMS);
        let (mut walk, mut found) = (CycleWalk::default(), Vec::new());
        while let Some(state) = self.next_cycle(&mut walk).filter(|_| !open.is_empty()) {
            let suspects = open.iter().flat_map(|(_, goal)| goal.suspects(group)).collect();
            for victim in self.victims(state, suspects, &walk, alarm)? {
                let Some((goal, _)) = open.iter().find(|(_, goal)| goal.has_victim(victim)) else { continue };
                found.push((goal, victim, self.earliest_with(victim, state, &walk, alarm)?));
                open.retain(|other| other != goal);
            }
        }
        Ok(found)
    }

    fn victims(
        &mut self,
        root: StateIndex,
        suspects: Vec<Victim>,
        walk: &CycleWalk,
        alarm: &Alarm,
    ) -> Result<Vec<Victim>, Reason> {
        let keep = |search: &mut Self, state, suspects: &mut Vec<Victim>| {
            search.space.keep_waiting(&mut search.scratch, search.store.get(state), suspects);
        };
        self.survivors(root, suspects, walk, |link| !link.is_crash, keep, alarm)
    }

    /// The first state on the path to `last` that has the victim. Those before it lack it, and all after it have it.
    fn earliest_with(
        &mut self,
        victim: Victim,
        last: StateIndex,
        walk: &CycleWalk,
        alarm: &Alarm,
    ) -> Result<StateIndex, Reason> {
        let path = self.store.ancestors(last);
        let (mut with, mut without) = (0, path.len());
        while with + 1 < without {
            let middle = with.midpoint(without);
            if self.victims(path[middle], vec![victim], walk, alarm)?.is_empty() {
                without = middle
            } else {
                with = middle
            }
        }
        Ok(path[with])
    }
}
