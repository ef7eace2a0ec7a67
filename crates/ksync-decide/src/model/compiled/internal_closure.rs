//! Where internal steps lead. Worked out on demand, since a table of it could be quadratic.

use super::group::Group;
use super::ids::LocalState;
use crate::support::collections::HashSet;

#[derive(Default)]
pub(crate) struct InternalClosure {
    reached: Vec<LocalState>,
    seen: HashSet<LocalState>,
}

impl InternalClosure {
    /// The local state, and every other that internal steps lead to from it.
    #[inline]
    pub(crate) fn closure(&mut self, group: &Group, local: LocalState) -> &[LocalState] {
        self.reached.clear();
        self.reached.push(local);
        if !group.internals(local).is_empty() {
            self.spread(group);
        }
        &self.reached
    }

    fn spread(&mut self, group: &Group) {
        self.seen.clear();
        self.seen.extend(&self.reached);
        let mut visited = 0;
        while let Some(&local) = self.reached.get(visited) {
            self.reached.extend(group.internals(local).iter().filter(|&&next| self.seen.insert(next)));
            visited += 1;
        }
    }
}
