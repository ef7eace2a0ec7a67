//! Tarjan's strongly connected components, for graphs that are given by a function. Not recursive.

use std::ops::ControlFlow;

const NEW: u32 = 0;
const DONE: u32 = u32::MAX;

/// The buffers of the algorithm, which can be reused.
#[derive(Default)]
pub(crate) struct Tarjan {
    /// For a vertex in `open`, its position there plus one.
    marks: Vec<u32>,
    open: Vec<usize>,
    path: Vec<Frame>,
    /// The successors that the vertices on the path have yet to look at, last first.
    edges: Vec<usize>,
}

struct Frame {
    vertex: usize,
    lowest: u32,
    first_edge: usize,
}

impl Tarjan {
    pub(crate) fn reset(&mut self, vertices: usize) {
        self.marks.clear();
        self.marks.resize(vertices, NEW);
        self.open.clear();
        self.path.clear();
        self.edges.clear();
    }

    /// Reports each component that `root` reaches and no earlier root did, after all the components that it reaches.
    /// After a break, [`Tarjan::reset`] must come first.
    pub(crate) fn visit<B>(
        &mut self,
        root: usize,
        mut successors: impl FnMut(usize, &mut Vec<usize>),
        mut component: impl FnMut(&[usize]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut entering = (self.marks[root] == NEW).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                self.open.push(vertex);
                self.marks[vertex] = self.open.len() as u32;
                let first_edge = self.edges.len();
                successors(vertex, &mut self.edges);
                self.edges[first_edge..].reverse();
                self.path.push(Frame { vertex, lowest: self.marks[vertex], first_edge });
            }
            let Some(frame) = self.path.last_mut() else { return ControlFlow::Continue(()) };
            if self.edges.len() > frame.first_edge {
                let next = self.edges.pop().unwrap_or(frame.vertex);
                match self.marks[next] {
                    NEW => entering = Some(next),
                    mark => frame.lowest = frame.lowest.min(mark),
                }
                continue;
            }
            let (lowest, own) = (frame.lowest, self.marks[frame.vertex]);
            self.path.pop();
            if lowest == own {
                component(&self.open[own as usize - 1..])?;
                self.open.drain(own as usize - 1..).for_each(|vertex| self.marks[vertex] = DONE);
            } else if let Some(parent) = self.path.last_mut() {
                parent.lowest = parent.lowest.min(lowest);
            }
        }
    }

    /// Reports every component of a graph, each after all that it reaches.
    pub(crate) fn each<B>(
        vertices: usize,
        mut successors: impl FnMut(usize, &mut Vec<usize>),
        mut component: impl FnMut(&[usize]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut tarjan = Self::default();
        tarjan.reset(vertices);
        (0..vertices).try_for_each(|root| tarjan.visit(root, &mut successors, &mut component))
    }
}
