//! All reachable control states.

use std::fmt;
use std::sync::Arc;

use ksync_automata::{StateId, System};

use crate::evidence::verdict::Verdict;
use crate::model::compiled::Group;
use crate::plan::Solution;
use crate::search::{StateIndex, Store};
use crate::support::collections::Unpacker;
use crate::support::proof::Proof;
use crate::support::statistics::Statistics;
use crate::support::unknown::Unknown;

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
    /// Packed. It is empty if no search started, which leaves the initial state.
    controls: Store,
}

impl Part {
    fn len(&self) -> usize {
        self.controls.len().max(1)
    }

    fn write(&self, index: usize, control: &mut [StateId]) {
        let packed = if self.controls.len() == 0 { &[] } else { self.controls.get(StateIndex::new(index)) };
        let mut locals = Vec::new();
        self.group.unpack_control(&mut Unpacker::new(packed), &mut locals);
        for (process, local) in self.group.processes().zip(locals) {
            control[self.group.origin.id(process).index()] = self.group.origin.state(local);
        }
    }
}

impl ControlStates {
    /// The solution is to the one question of a listing.
    pub(crate) fn new(system: &System, solution: Solution<'_>) -> Self {
        let completeness = match solution.verdict(0) {
            Verdict::Holds(proof) => Ok(proof),
            Verdict::Unknown(unknown) => Err(unknown),
            Verdict::Violated(_) => unreachable!("a listing has no witness"),
        };
        Self {
            processes: system.processes().len(),
            completeness,
            least_k: solution.least_k(),
            statistics: solution.statistics,
            parts: solution
                .into_groups()
                .map(|(group, facts)| Part { group, controls: facts.control_states })
                .collect(),
        }
    }

    /// Each control state once, the initial one first, as the state of each process in the system's order.
    pub fn iter(&self) -> impl Iterator<Item = Vec<StateId>> + '_ {
        let advance = |digits: &Vec<usize>| {
            let at = self.parts.iter().zip(digits).position(|(part, &digit)| digit + 1 < part.len())?;
            Some([&vec![0; at][..], &[digits[at] + 1], &digits[at + 1..]].concat())
        };
        std::iter::successors(Some(vec![0; self.parts.len()]), advance).map(|digits| {
            let mut control = vec![StateId::new(0); self.processes];
            for (part, digit) in self.parts.iter().zip(digits) {
                part.write(digit, &mut control);
            }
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
