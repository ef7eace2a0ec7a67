//! Where internal steps lead. Worked out on demand, since a table of it could be quadratic.

use super::{Net, Node};
use crate::search::HashSet;

#[derive(Default)]
pub(crate) struct Internal {
    reached: Vec<Node>,
    seen: HashSet<Node>,
}

impl Internal {
    /// The node, and every other that internal steps lead to from it.
    #[inline]
    pub(crate) fn closure(&mut self, net: &Net, node: Node) -> &[Node] {
        self.reached.clear();
        self.reached.push(node);
        if !net.internals(node).is_empty() {
            self.spread(net);
        }
        &self.reached
    }

    fn spread(&mut self, net: &Net) {
        self.seen.clear();
        self.seen.extend(&self.reached);
        let mut visited = 0;
        while let Some(&node) = self.reached.get(visited) {
            self.reached.extend(net.internals(node).iter().filter(|&&next| self.seen.insert(next)));
            visited += 1;
        }
    }
}
