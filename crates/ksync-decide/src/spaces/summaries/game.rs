//! Showing on a fixpoint that a step can always still be taken.
//!
//! A path between keys is not enough for that. After a receive, a summary may not know which message is next, and a
//! real configuration has only one of the successors. So this is a game. We choose the steps, and an opponent chooses
//! which key a receive leads to. If we can force our way to a key in which the step is enabled, then every
//! configuration with the first key has a run to one.
//!
//! The opponent is bound by one rule. It cannot let a queue be read for ever while nothing is written to it, since real
//! queues are finite.

use crate::search::StateIndex;
use crate::support::budget::Alarm;
use crate::support::collections::Lists;
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

use crate::model::scope::{Access, Slot};

pub(super) struct Step {
    pub(super) from: StateIndex,
    pub(super) access: Access,
}

/// The states of a fixpoint, with the steps that it takes.
pub(super) struct Game {
    steps: Vec<Step>,
    /// By step, without repeats.
    outcomes: Lists<StateIndex>,
    /// By state, the steps that may lead to it.
    entering: Lists<u32>,
}

impl Game {
    /// About what a step with one outcome takes, while the game is built or played.
    pub(super) const BYTES_PER_STEP: usize = 48;

    pub(super) fn new(state_count: usize, steps: Vec<Step>, outcomes: Lists<StateIndex>) -> Self {
        let entering =
            (0..steps.len()).flat_map(|step| outcomes[step].iter().map(move |state| (state.index(), step as u32)));
        Self { entering: Lists::grouped(state_count, entering.collect()), steps, outcomes }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.steps) + self.outcomes.bytes() + self.entering.bytes()
    }

    /// The states from which some choices of the opponent let us get to a `won` one.
    pub(super) fn possible(&self, won: &[bool], work: &mut Work) -> Vec<bool> {
        self.attract(won.to_vec(), |step| Some(self.outcomes[step].len().min(1)), work)
    }

    /// The states from which we get to a `won` one, whatever the opponent chooses.
    pub(super) fn certain(&self, won: &[bool], alarm: &Alarm, work: &mut Work) -> Result<Vec<bool>, Reason> {
        let mut won = won.to_vec();
        loop {
            won = self.attract(won, |step| Some(self.outcomes[step].len()), work);
            let mut has_grown = false;
            for slot in self.doubtful_slots(&won) {
                let larger = self.by_draining(&won, slot, alarm, work)?;
                has_grown |= larger != won;
                won = larger;
            }
            if !has_grown {
                return Ok(won);
            }
        }
    }

    /// The slots on which the opponent has a choice, outside the `won` states.
    pub(super) fn doubtful_slots(&self, won: &[bool]) -> Vec<Slot> {
        let choices =
            self.steps.iter().enumerate().filter(|&(at, step)| !won[step.from.index()] && self.outcomes[at].len() > 1);
        let mut slots: Vec<Slot> = choices
            .filter_map(|(_, step)| if let Access::Reads(slot) = step.access { Some(slot) } else { None })
            .collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// The largest set from which, without writing the slot, we can force a won state or else a read of it that stays
    /// in the set.
    fn by_draining(&self, won: &[bool], slot: Slot, alarm: &Alarm, work: &mut Work) -> Result<Vec<bool>, Reason> {
        let mut set = vec![true; won.len()];
        loop {
            alarm.check()?;
            let needed = |step: usize| match self.steps[step].access {
                Access::Writes(written) if written == slot => None,
                Access::Reads(read) if read == slot && self.outcomes[step].iter().all(|next| set[next.index()]) => {
                    Some(0)
                }
                _ => Some(self.outcomes[step].len()),
            };
            let smaller = self.attract(won.to_vec(), needed, work);
            if smaller == set {
                return Ok(set);
            }
            set = smaller;
        }
    }

    /// Adds each state with a step of which as many outcomes are in the set as are `needed`. `None` forbids the step.
    fn attract(&self, mut set: Vec<bool>, needed: impl Fn(usize) -> Option<usize>, work: &mut Work) -> Vec<bool> {
        *work += (set.len() + self.steps.len() + self.outcomes.items().len()) as Work;
        let mut missing: Vec<Option<usize>> = (0..self.steps.len()).map(needed).collect();
        for (step, _) in self.steps.iter().zip(&missing).filter(|(_, missing)| **missing == Some(0)) {
            set[step.from.index()] = true;
        }

        let mut unvisited: Vec<usize> = (0..set.len()).filter(|&state| set[state]).collect();
        while let Some(state) = unvisited.pop() {
            for &step in &self.entering[state] {
                let Some(missing @ 1..) = &mut missing[step as usize] else { continue };
                *missing -= 1;
                let from = self.steps[step as usize].from.index();
                if *missing == 0 && !std::mem::replace(&mut set[from], true) {
                    unvisited.push(from);
                }
            }
        }
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::budget::{Budget, Limits};

    const SLOT: Slot = Slot::new(0);

    /// Whether state 0 is certain, and whether it is possible, to get to state 2.
    fn judge(steps: &[(usize, Access, &[usize])]) -> (bool, bool) {
        let mut outcomes = Lists::default();
        for (_, _, states) in steps {
            outcomes.push(states.iter().copied().map(StateIndex::new));
        }
        let steps = steps.iter().map(|&(from, access, _)| Step { from: StateIndex::new(from), access }).collect();
        let (game, won) = (Game::new(3, steps, outcomes), [false, false, true]);
        (game.certain(&won, &Budget::new(&Limits::default()).alarm, &mut 0).unwrap()[0], game.possible(&won, &mut 0)[0])
    }

    #[test]
    fn a_queue_that_is_only_read_runs_out() {
        assert_eq!(judge(&[(0, Access::Reads(SLOT), &[1, 2]), (1, Access::None, &[0])]), (true, true));
    }

    #[test]
    fn a_queue_that_has_to_be_written_may_not() {
        assert_eq!(judge(&[(0, Access::Reads(SLOT), &[1, 2]), (1, Access::Writes(SLOT), &[0])]), (false, true));
    }

    #[test]
    fn an_outcome_that_leads_nowhere_spoils_a_step() {
        assert_eq!(judge(&[(0, Access::Reads(SLOT), &[1, 2])]), (false, true));
        assert_eq!(judge(&[(0, Access::None, &[1]), (1, Access::None, &[0])]), (false, false));
    }
}
