//! A set of processes that waits for no outsider.

use std::ops::{ControlFlow, Range};

use crate::model::compiled::Process;
use crate::support::collections::Tarjan;

/// Who waits for whom in one state.
pub(crate) trait Waits: Copy {
    /// Appends those that the process waits for. It does no harm to list more, or one twice.
    fn list_awaited(self, process: Process, awaited: &mut Vec<Process>);
}

#[derive(Default)]
pub(crate) struct StubbornSet {
    /// In the order in which they were added.
    members: Vec<Process>,
    is_member: Vec<bool>,
    graph: WaitGraph,
    tarjan: Tarjan,
    /// By process, during a choice: whether it, or one that it waits for in the end, can move.
    reaches_a_step: Vec<bool>,
}

/// The waits of one state, as far as they have been asked for.
#[derive(Default)]
struct WaitGraph {
    awaited: Vec<Process>,
    places: Vec<Option<Range<usize>>>,
}

impl WaitGraph {
    #[inline]
    fn awaited(&mut self, waits: impl Waits, process: Process) -> &[Process] {
        let place = self.places[process.index()].get_or_insert_with(|| {
            let start = self.awaited.len();
            waits.list_awaited(process, &mut self.awaited);
            start..self.awaited.len()
        });
        &self.awaited[place.clone()]
    }
}

impl StubbornSet {
    /// Empties it, for another state.
    #[inline]
    pub(crate) fn reset(&mut self, process_count: usize) {
        self.truncate(0);
        self.is_member.resize(process_count, false);
        self.graph.awaited.clear();
        self.graph.places.clear();
        self.graph.places.resize(process_count, None);
    }

    /// Takes out all but the first `count` members.
    #[inline]
    pub(crate) fn truncate(&mut self, count: usize) {
        self.members.drain(count..).for_each(|member| self.is_member[member.index()] = false);
    }

    #[inline]
    pub(crate) fn has(&self, process: Process) -> bool {
        self.is_member[process.index()]
    }

    #[inline]
    pub(crate) fn members(&self) -> &[Process] {
        &self.members
    }

    /// How many waits have been looked at in this state.
    pub(crate) fn effort(&self) -> usize {
        self.graph.awaited.len()
    }

    #[inline]
    pub(crate) fn waits_for_nobody(&mut self, waits: impl Waits, process: Process) -> bool {
        self.graph.awaited(waits, process).iter().all(|&other| other == process)
    }

    /// Adds the processes with all that they wait for, and so on.
    #[inline]
    pub(crate) fn add(&mut self, waits: impl Waits, processes: impl IntoIterator<Item = Process>) {
        let Self { members, is_member, graph, .. } = self;
        let mut is_new = |process: &Process| !std::mem::replace(&mut is_member[process.index()], true);
        let mut visited = members.len();
        members.extend(processes.into_iter().filter(&mut is_new));
        while let Some(&member) = members.get(visited) {
            members.extend(graph.awaited(waits, member).iter().copied().filter(&mut is_new));
            visited += 1;
        }
    }

    /// Makes an empty set the cheapest of the smallest stubborn sets that the `roots` lead to. A process that cannot
    /// move has the `cost` 0. The first set that costs no more than `enough` ends the choice.
    ///
    /// The smallest sets are the strongly connected components of the waits that can move, and wait for no other that
    /// can.
    pub(crate) fn choose(
        &mut self,
        waits: impl Waits,
        roots: impl IntoIterator<Item = Process>,
        cost: impl Fn(Process) -> usize,
        enough: usize,
    ) {
        let Self { is_member, graph, tarjan, reaches_a_step, .. } = self;
        let graph = std::cell::RefCell::new(graph);
        tarjan.reset(is_member.len());
        reaches_a_step.clear();
        reaches_a_step.resize(is_member.len(), false);

        let mut cheapest: Option<(usize, Process)> = None;
        let list = |process, out: &mut Vec<usize>| {
            out.extend(graph.borrow_mut().awaited(waits, Process::new(process)).iter().map(|other| other.index()));
        };
        let mut weigh = |component: &[usize]| {
            let members = || component.iter().copied().map(Process::new);
            let waits_for_a_step =
                |member| graph.borrow_mut().awaited(waits, member).iter().any(|other| reaches_a_step[other.index()]);
            let is_smallest = !members().any(waits_for_a_step);
            let total: usize = members().map(&cost).sum();
            component.iter().for_each(|&member| reaches_a_step[member] = !is_smallest || total > 0);
            if is_smallest && total > 0 && cheapest.is_none_or(|(least, _)| total < least) {
                cheapest = Some((total, Process::new(component[0])));
            }
            if cheapest.is_some_and(|(least, _)| least <= enough) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let _ = roots.into_iter().try_for_each(|root| tarjan.visit(root.index(), list, &mut weigh));
        self.add(waits, cheapest.map(|(_, member)| member));
    }
}
