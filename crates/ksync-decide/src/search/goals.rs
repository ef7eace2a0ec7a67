//! What a search is to look for, besides components of the conflict graph.

use super::Outcomes;
use crate::compiled::LocalState;

/// The control states that a reachability question is about.
#[derive(Clone, Copy)]
pub(crate) enum Controls<'a> {
    /// One in which every process is at a marked local state.
    Goal(&'a [bool]),
    /// One that passes this test.
    Test(&'a (dyn Fn(&[LocalState]) -> bool + Sync)),
    /// Every one, to list them. None counts as the target.
    All,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Sought<'a> {
    /// Ways of getting stuck or jammed. None if there are `controls`.
    pub(crate) faults: Outcomes,
    pub(crate) controls: Option<Controls<'a>>,
}

impl Sought<'_> {
    #[inline]
    pub(crate) fn is_target(&self, control: &[LocalState]) -> bool {
        match self.controls {
            Some(Controls::Goal(goal)) => control.iter().all(|local| goal[local.index()]),
            Some(Controls::Test(test)) => test(control),
            Some(Controls::All) | None => false,
        }
    }
}
