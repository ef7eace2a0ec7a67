//! The ignoring proviso for [stubborn sets on keys](super::summary_stubborn_sets).
//!
//! From a state whose set does not serve some case, a real configuration follows the one step that keeps it. Which key
//! that leads to is not ours to choose. So no cycle of such steps, through any of their outcomes, may lie among states
//! that all leave one case unserved. Then every real configuration gets to a set that serves the case, after fewer
//! steps than there are states. Where there is such a cycle, one of its states is forced to serve the case.

use smallvec::SmallVec;

use crate::search::StateIndex;
use crate::support::tuning::Work;

/// The cases that a state leaves unserved, and where the step that keeps them may lead.
#[derive(Clone, Default)]
pub(super) struct Postponed {
    pub(super) cases: SmallVec<[u32; 2]>,
    pub(super) followers: SmallVec<[StateIndex; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    New,
    OnPath,
    Done,
}

/// States that together lie on every cycle on which the case is postponed.
pub(super) fn states_to_force(postponed: &[Postponed], case: usize, work: &mut Work) -> Vec<StateIndex> {
    let postpones = |state: &Postponed| state.cases.contains(&(case as u32));
    let mut visits: Vec<Visit> =
        postponed.iter().map(|state| if postpones(state) { Visit::New } else { Visit::Done }).collect();
    *work += 2 * visits.len() as Work;

    let mut forced = Vec::new();
    let mut path: Vec<(usize, usize)> = Vec::new();
    for root in 0..visits.len() {
        if visits[root] == Visit::New {
            visits[root] = Visit::OnPath;
            path.push((root, 0));
        }
        while let Some((state, tried)) = path.pop() {
            let Some(next) = postponed[state].followers.get(tried).map(|next| next.index()) else {
                visits[state] = Visit::Done;
                continue;
            };
            match visits[next] {
                Visit::OnPath => {
                    forced.push(StateIndex::new(state));
                    visits[state] = Visit::Done;
                }
                Visit::New => {
                    visits[next] = Visit::OnPath;
                    path.extend([(state, tried + 1), (next, 0)]);
                }
                Visit::Done => path.push((state, tried + 1)),
            }
        }
    }
    forced
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_state_of_each_cycle_that_postpones_the_case_is_forced() {
        let state = |cases: &[u32], followers: &[usize]| Postponed {
            cases: cases.into(),
            followers: followers.iter().copied().map(StateIndex::new).collect(),
        };
        let states = [state(&[0, 1], &[2, 1]), state(&[0], &[0]), state(&[0, 1], &[3]), state(&[1], &[3])];
        assert_eq!(
            [0, 1, 2].map(|case| states_to_force(&states, case, &mut 0)),
            [vec![StateIndex::new(1)], vec![StateIndex::new(3)], vec![]]
        );
    }
}
