//! All reachable control states.

use std::fmt;
use std::sync::Arc;

use ksync_automata::{StateId, System};

use crate::budget::Budget;
use crate::collections::Unpacker;
use crate::compiled::Group;
use crate::reduction::Reductions;
use crate::search::{Controls, Outcome, StateIndex, Store};
use crate::solve::Task;
use crate::{Proof, Statistics, Unknown};

/// The control states that a system was seen to reach: all of them, unless a limit was hit.
///
/// Groups of processes that never talk to each other are stored apart, so this can stand for far more than fits in
/// memory.
#[derive(Clone)]
#[must_use]
pub struct ControlStates {
    parts: Arc<[Part]>,
    processes: usize,
    completeness: Result<Proof, Unknown>,
    least_k: Option<usize>,
    statistics: Statistics,
}

struct Part {
    group: Group,
    /// `None` if the search never started, which leaves the initial state.
    controls: Option<Store>,
}

pub(crate) fn list(system: &System, reductions: Reductions, budget: &mut Budget<'_>) -> ControlStates {
    let mut groups = Task::all(system, reductions);
    groups.iter_mut().for_each(|task| task.answer(&super::question(Controls::All), reductions, budget));
    let bases: Option<Vec<_>> = groups.iter().map(|task| task.facts.absent(Outcome::Target)).collect();
    ControlStates {
        processes: system.processes().len(),
        completeness: bases.map(Proof::new).ok_or_else(|| Task::unknown(&groups, budget)),
        least_k: Task::least_k(&groups),
        statistics: budget.finish(),
        parts: groups.into_iter().map(|task| Part { group: task.group, controls: task.facts.controls }).collect(),
    }
}

impl Part {
    fn len(&self) -> usize {
        self.controls.as_ref().map_or(1, Store::len)
    }

    fn write(&self, index: usize, control: &mut [StateId]) {
        let (packed, mut locals) =
            (self.controls.as_ref().map_or(&[][..], |controls| controls.get(StateIndex::new(index))), Vec::new());
        self.group.unpack_control(&mut Unpacker::new(packed), &mut locals);
        for (process_id, local) in self.group.origin.processes.iter().zip(locals) {
            control[process_id.index()] = self.group.origin.state(local);
        }
    }
}

impl ControlStates {
    /// Each control state once, the initial one first, as the state of each process in the system's order.
    pub fn iter(&self) -> impl Iterator<Item = Vec<StateId>> + '_ {
        let advance = |digits: &Vec<usize>| {
            let at = self.parts.iter().zip(digits).position(|(part, &digit)| digit + 1 < part.len())?;
            Some([&vec![0; at][..], &[digits[at] + 1], &digits[at + 1..]].concat())
        };
        std::iter::successors(Some(vec![0; self.parts.len()]), advance).map(|digits| {
            let mut control = vec![StateId::new(0); self.processes];
            self.parts.iter().zip(digits).for_each(|(part, digit)| part.write(digit, &mut control));
            control
        })
    }

    /// How many there are, or `None` if that does not fit in a `usize`.
    pub fn count(&self) -> Option<usize> {
        self.parts.iter().map(Part::len).try_fold(1, usize::checked_mul)
    }

    /// Why there are no others.
    ///
    /// # Errors
    /// If there may be others, with the reason why the search stopped.
    pub fn completeness(&self) -> Result<&Proof, &Unknown> {
        self.completeness.as_ref()
    }

    /// The least k, if it was established on the way.
    pub fn least_k(&self) -> Option<usize> {
        self.least_k
    }

    /// What the list cost.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }
}

impl fmt::Debug for ControlStates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ControlStates")
            .field("count", &self.count())
            .field("completeness", &self.completeness)
            .finish_non_exhaustive()
    }
}
