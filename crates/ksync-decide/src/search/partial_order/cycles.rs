//! Finding a state on each cycle of followers.

use crate::search::StateIndex;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    New,
    OnPath,
    /// It is on the path, and has been given as the state of a cycle.
    Given,
    Done,
}

/// A depth-first search along the followers, which can go on when there are more states.
#[derive(Default)]
pub(crate) struct CycleWalk {
    visits: Vec<Visit>,
    /// Each state, with the number of its followers that have been tried.
    path: Vec<(StateIndex, usize)>,
    next_root: usize,
}

impl CycleWalk {
    /// A further state, among the first `count`, that is on a cycle. In the end every cycle has one that was given.
    pub(crate) fn next<'a>(
        &mut self,
        count: usize,
        followers: impl Fn(StateIndex) -> &'a [StateIndex],
    ) -> Option<StateIndex> {
        self.visits.resize(count, Visit::New);
        loop {
            let next = match self.path.last_mut() {
                Some((state, tried)) => {
                    *tried += 1;
                    let Some(&follower) = followers(*state).get(*tried - 1) else {
                        self.visits[state.index()] = Visit::Done;
                        self.path.pop();
                        continue;
                    };
                    follower
                }
                None => {
                    self.next_root = (self.next_root..count).find(|&root| self.visits[root] == Visit::New)?;
                    StateIndex::new(self.next_root)
                }
            };
            match self.visits[next.index()] {
                Visit::New => {
                    self.visits[next.index()] = Visit::OnPath;
                    self.path.push((next, 0));
                }
                Visit::OnPath => {
                    self.visits[next.index()] = Visit::Given;
                    return Some(next);
                }
                Visit::Given | Visit::Done => {}
            }
        }
    }

    /// Whether the followers of this state lead only to cycles that were given before the latest one.
    pub(crate) fn is_done(&self, state: StateIndex) -> bool {
        self.visits.get(state.index()) == Some(&Visit::Done)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_cycle_gets_one_state_even_as_the_graph_grows() {
        let graph: Vec<Vec<StateIndex>> = [&[2, 1][..], &[0], &[3], &[3, 2], &[3], &[6], &[5]]
            .map(|followers| followers.iter().copied().map(StateIndex::new).collect())
            .into();
        let mut walk = CycleWalk::default();
        let mut given = |count| {
            Vec::from_iter(std::iter::from_fn(|| Some(walk.next(count, |state| &graph[state.index()])?.index())))
        };
        assert_eq!([given(4), given(7)], [vec![3, 2, 0], vec![5]]);
    }
}
