//! [`Reduction::StubbornSets`](crate::Reduction::StubbornSets): moving only a few processes in each state.
//!
//! A process *waits for* another if a message that the other has yet to send could give it a new first step. Take a set
//! of processes that waits for no outsider and in which somebody can move, and any run from here. The first step that a
//! member takes in that run needs nothing from the steps before it, so the run can start with that step instead, and
//! has the same chart and the same end. If no member moves in the run, then the run does not end stuck.
//!
//! So every stuck configuration is kept. An unspecified reception or a cycle of the conflict graph does not need the
//! members to move, but survives if they do; [`ignoring_proviso`](super::ignoring_proviso) makes sure that the others get their turn.
//!
//! Any such set is sound. The choice aims to keep queues short, since the search ends only if they stay bounded.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::receptions::Receptions;
use super::state::State;
use crate::collections::Tarjan;
use crate::compiled::{Group, Process};

#[derive(Default)]
pub(super) struct StubbornSet {
    chosen: Vec<Process>,
    tarjan: Tarjan,
    backlogs: Vec<(Reverse<usize>, Process)>,
}

#[derive(Clone, Copy)]
struct Waits<'a> {
    group: &'a Group,
    state: &'a State,
    receptions: &'a Receptions,
}

impl Waits<'_> {
    fn is_enabled(self, process: Process) -> bool {
        self.receptions.is_enabled(self.group, self.state, process)
    }

    /// Offers each process that this one waits for, until `visit` breaks.
    fn each(self, process: Process, mut visit: impl FnMut(Process) -> ControlFlow<()>) -> ControlFlow<()> {
        let Self { group, state, .. } = self;
        let local = state.control[process.index()];
        if group.receives(local).is_empty() || state.is_jammed(process) {
            return ControlFlow::Continue(());
        }
        let inbox = state.inbox(group, process);
        let behind = (group.is_contested(process) && !inbox.is_empty()).then(|| state.order.wake(inbox.clone()));
        let mut consider = |pair| {
            let sender = group.pair(pair).sender;
            let may_come_first = sender != process
                && group.may_send_to(state.control[sender.index()], process)
                && (inbox.is_empty() || state.queue(group, pair).is_empty())
                && !state.is_jammed(sender)
                && !behind.as_ref().is_some_and(|wake| wake.has_future(sender, process));
            if may_come_first { visit(sender) } else { ControlFlow::Continue(()) }
        };
        // Any sender can jam a mailbox, but that matters only where it would replace a step that is possible now.
        if behind.is_some() && group.is_quiet(local) {
            group.inbound(process).try_for_each(consider)
        } else {
            group.listened(local).try_for_each(&mut consider)
        }
    }

    fn is_free(self, process: Process) -> bool {
        self.each(process, |_| ControlFlow::Break(())).is_continue()
    }

    fn list(self, process: usize, out: &mut Vec<usize>) {
        let _ = self.each(Process::new(process), |other| {
            out.push(other.index());
            ControlFlow::Continue(())
        });
    }

    /// Whether the process can move by itself, and makes no queue longer than one message.
    fn is_harmless(self, process: Process) -> bool {
        let sends = self.group.sends(self.state.control[process.index()]);
        self.is_enabled(process)
            && sends.iter().all(|edge| self.state.queue(self.group, edge.pair).is_empty())
            && self.is_free(process)
    }
}

impl StubbornSet {
    /// The processes that are to move.
    pub(super) fn chosen(&self) -> &[Process] {
        &self.chosen
    }

    pub(super) fn choose_none(&mut self) {
        self.chosen.clear();
    }

    pub(super) fn choose_all(&mut self, group: &Group, state: &State, receptions: &Receptions) {
        self.chosen.clear();
        self.chosen.extend(group.processes().filter(|&process| receptions.is_enabled(group, state, process)));
    }

    /// Chooses a set that includes the `forced`.
    pub(super) fn choose(&mut self, group: &Group, state: &State, receptions: &Receptions, forced: &[Process]) {
        let waits = Waits { group, state, receptions };
        self.chosen.clear();
        let mut receivers = state.inboxes(group).map(|(process, _)| process);
        match receivers.find(|&process| !receptions.of(process).is_empty() && waits.is_free(process)) {
            Some(process) => self.chosen.push(process),
            None => self.choose_component(waits),
        }
        if !forced.is_empty() {
            self.add_with_awaited(waits, forced);
        }
    }

    /// Follows the waits, from the processes that are furthest behind, to the first component in which somebody can move.
    fn choose_component(&mut self, waits: Waits<'_>) {
        let (Self { chosen, tarjan, backlogs }, Waits { group, state, .. }) = (self, waits);
        backlogs.clear();
        backlogs.extend(state.inboxes(group).map(|(process, inbox)| (Reverse(inbox.len()), process)));
        backlogs.sort_unstable();
        let under_way = group.processes().filter(|&process| state.control[process.index()] != group.initial(process));
        tarjan.reset(group.process_count());
        let _ =
            backlogs.iter().map(|backlog| backlog.1).chain(under_way).chain(group.processes()).try_for_each(|root| {
                tarjan.visit(
                    root.index(),
                    |process, out| waits.list(process, out),
                    |members| {
                        chosen.extend(
                            members.iter().copied().map(Process::new).filter(|&process| waits.is_enabled(process)),
                        );
                        if chosen.is_empty() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                    },
                )
            });
        if chosen.len() > 1
            && let Some(process) = group.processes().find(|&process| waits.is_harmless(process))
        {
            chosen.clear();
            chosen.push(process);
        }
    }

    fn add_with_awaited(&mut self, waits: Waits<'_>, processes: &[Process]) {
        let Self { chosen, tarjan, .. } = self;
        tarjan.reset(waits.group.process_count());
        for process in processes {
            let _: ControlFlow<()> = tarjan.visit(
                process.index(),
                |process, out| waits.list(process, out),
                |members| {
                    chosen
                        .extend(members.iter().copied().map(Process::new).filter(|&process| waits.is_enabled(process)));
                    ControlFlow::Continue(())
                },
            );
        }
        chosen.sort_unstable();
        chosen.dedup();
    }
}
