//! Marks gathered along the paths of the automata: for each node, those of every node that it leads to.

use std::ops::ControlFlow;

use super::{Net, Node};
use crate::search::{BitRow, Matrix, Tarjan};

#[derive(Default)]
pub(crate) struct Outlook {
    /// The row of each node. Nodes share rows, or a long automaton among many processes would take much memory.
    places: Vec<u32>,
    rows: Matrix,
}

impl Outlook {
    pub(crate) fn of<I: Iterator<Item = Node>>(
        net: &Net,
        columns: usize,
        successors: impl Fn(Node) -> I,
        mark: impl Fn(Node, &mut [u64]),
    ) -> Self {
        // Row 0 stays empty, and stands for the nodes that are not done yet.
        let (mut places, mut rows, mut last) = (vec![0; net.node_count()], Matrix::new(1, columns), 0);
        let _: ControlFlow<()> = Tarjan::each(
            net.node_count(),
            |node, out| out.extend(successors(Node::new(node)).map(Node::index)),
            |members| {
                rows.push_row();
                for node in members.iter().copied().map(Node::new) {
                    mark(node, &mut rows[last + 1]);
                    successors(node).for_each(|next| rows.include_row(last + 1, places[next.index()] as usize));
                }
                if rows[last + 1] == rows[last] {
                    rows.remove_row(last + 1);
                } else {
                    last += 1;
                }
                members.iter().for_each(|&node| places[node] = last as u32);
                ControlFlow::Continue(())
            },
        );
        Self { places, rows }
    }

    #[inline]
    pub(crate) fn has(&self, node: Node, column: usize) -> bool {
        self.rows[self.places[node.index()] as usize].has(column)
    }
}
