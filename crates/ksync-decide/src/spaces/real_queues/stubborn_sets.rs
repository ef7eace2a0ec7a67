//! [`Reduction::StubbornSets`](crate::Reduction::StubbornSets): moving only a few processes in each state. This is
//! partial-order reduction, after Valmari, *Stubborn sets for reduced state space generation* (1990).
//!
//! A process *waits for* another if a message that the other has yet to send could give it a new first step. Take a set
//! of processes that waits for no outsider and in which somebody can move, and any run from here. The first step that a
//! member takes in that run needs nothing from the steps before it, so the run can start with that step instead, and
//! has the same chart and the same end. If no member moves in the run, then the run does not end stuck.
//!
//! So every stuck configuration is kept. An unspecified reception or a cycle of the conflict graph does not need the
//! members to move, but survives if they do; the [ignoring proviso](super::ignoring_proviso) makes sure that the others
//! get their turn.
//!
//! Any such set is sound. The choice aims to keep queues short, since the search ends only if they stay bounded.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::receptions::Receptions;
use super::state::State;
use crate::model::compiled::{Group, Process};
use crate::support::collections::Tarjan;

/// Who can move in a state, and who waits for whom.
#[derive(Clone, Copy)]
pub(super) struct Waits<'a> {
    pub(super) group: &'a Group,
    pub(super) state: &'a State,
    pub(super) receptions: &'a Receptions,
}

impl Waits<'_> {
    pub(super) fn is_enabled(self, process: Process) -> bool {
        self.receptions.is_enabled(self.group, self.state, process)
    }

    /// Offers each process that this one waits for, until `visit` breaks.
    fn each(self, process: Process, mut visit: impl FnMut(Process) -> ControlFlow<()>) -> ControlFlow<()> {
        let Self { group, state, .. } = self;
        let local = state.local(process);
        if group.receives(local).is_empty() || state.is_blocked(process) {
            return ControlFlow::Continue(());
        }

        let inbox = state.inbox(group, process);
        let behind = (group.has_shared_mailbox(process) && !inbox.is_empty()).then(|| state.order.later_than(&inbox));
        let consider = |pair| {
            let sender = group.pair(pair).sender;
            let may_come_first = sender != process
                && group.may_send_to(state.local(sender), process)
                && (inbox.is_empty() || state.queue(group, pair).is_empty())
                && !state.is_blocked(sender)
                && !behind.as_ref().is_some_and(|later| later.has_future_sends(sender, process));
            if may_come_first { visit(sender) } else { ControlFlow::Continue(()) }
        };

        // Any sender can jam a mailbox, but that matters only where it would replace a step that is possible now.
        if behind.is_some() && group.is_quiet(local) {
            group.inbound(process).try_for_each(consider)
        } else {
            group.listened(local).try_for_each(consider)
        }
    }

    fn waits_for_nobody(self, process: Process) -> bool {
        self.each(process, |_| ControlFlow::Break(())).is_continue()
    }

    fn list(self, process: usize, out: &mut Vec<usize>) {
        let _ = self.each(Process::new(process), |other| {
            out.push(other.index());
            ControlFlow::Continue(())
        });
    }

    fn enabled_among(self, members: &[usize]) -> impl Iterator<Item = Process> {
        members.iter().copied().map(Process::new).filter(move |&process| self.is_enabled(process))
    }

    /// Whether the process can move by itself, and makes no queue longer than one message.
    fn is_harmless(self, process: Process) -> bool {
        let sends = self.group.sends(self.state.local(process));
        self.is_enabled(process)
            && sends.iter().all(|edge| self.state.queue(self.group, edge.pair).is_empty())
            && self.waits_for_nobody(process)
    }
}

#[derive(Default)]
pub(super) struct StubbornSet {
    chosen: Vec<Process>,
    tarjan: Tarjan,
    backlogs: Vec<(Reverse<usize>, Process)>,
}

impl StubbornSet {
    /// The processes that are to move.
    pub(super) fn chosen(&self) -> &[Process] {
        &self.chosen
    }

    pub(super) fn choose_none(&mut self) {
        self.chosen.clear();
    }

    pub(super) fn choose_all(&mut self, waits: Waits<'_>) {
        self.chosen.clear();
        self.chosen.extend(waits.group.processes().filter(|&process| waits.is_enabled(process)));
    }

    /// Chooses a set that includes those of the `forced` that can move.
    pub(super) fn choose(&mut self, waits: Waits<'_>, forced: &[Process]) {
        self.chosen.clear();
        let mut receivers = waits.state.inboxes(waits.group).map(|(process, _)| process);
        match receivers.find(|&process| !waits.receptions.of(process).is_empty() && waits.waits_for_nobody(process)) {
            Some(process) => self.chosen.push(process),
            None => self.choose_component(waits),
        }
        if !forced.is_empty() {
            self.add_with_awaited(waits, forced);
        }

        debug_assert!(self.chosen.iter().all(|&process| self.has_enabled_awaited(waits, process)));
        debug_assert_eq!(self.chosen.is_empty(), !waits.group.processes().any(|process| waits.is_enabled(process)));
    }

    fn has_enabled_awaited(&self, waits: Waits<'_>, process: Process) -> bool {
        let is_missing = |other| waits.is_enabled(other) && !self.chosen.contains(&other);
        waits
            .each(process, |other| if is_missing(other) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            .is_continue()
    }

    /// Follows the waits, from the processes that are furthest behind, to the first component in which somebody can
    /// move.
    fn choose_component(&mut self, waits: Waits<'_>) {
        let Self { chosen, tarjan, backlogs } = self;
        let Waits { group, state, .. } = waits;
        backlogs.clear();
        backlogs.extend(state.inboxes(group).map(|(process, inbox)| (Reverse(inbox.len()), process)));
        backlogs.sort_unstable();

        let under_way = group.processes().filter(|&process| state.local(process) != group.initial(process));
        let mut roots = backlogs.iter().map(|&(_, process)| process).chain(under_way).chain(group.processes());
        let mut take_component = |members: &[usize]| {
            chosen.extend(waits.enabled_among(members));
            if chosen.is_empty() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        tarjan.reset(group.process_count());
        let _ = roots.try_for_each(|root| {
            tarjan.visit(root.index(), |process, out| waits.list(process, out), &mut take_component)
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
        let mut take_component = |members: &[usize]| {
            chosen.extend(waits.enabled_among(members));
            ControlFlow::<()>::Continue(())
        };
        tarjan.reset(waits.group.process_count());
        for root in processes {
            let _ = tarjan.visit(root.index(), |process, out| waits.list(process, out), &mut take_component);
        }

        chosen.sort_unstable();
        chosen.dedup();
    }
}

#[cfg(all(test, feature = "formats"))]
mod tests {
    use ksync_automata::msc::Semantics;

    use super::super::settings::{Monitoring, Settings};
    use super::*;
    use crate::model::goal::Goals;
    use crate::soundness::reduction::Switches;

    /// The set that is chosen after each of the `senders` has made its first send.
    fn chosen(text: &str, semantics: Semantics, senders: &[usize], forced: &[usize]) -> Vec<usize> {
        let group = Group::parse(text, semantics);
        let settings = Settings::new(&group, &Goals::default(), Monitoring::Off, Switches::ALL_ON);
        let mut state = State::default();
        state.unpack(&settings, &[]);
        for sender in senders.iter().copied().map(Process::new) {
            state.act(&settings, sender, group.own_moves(state.local(sender)).next().unwrap());
        }

        let mut receptions = Receptions::default();
        receptions.find(&group, &state);
        let mut set = StubbornSet::default();
        let forced: Vec<Process> = forced.iter().copied().map(Process::new).collect();
        set.choose(Waits { group: &group, state: &state, receptions: &receptions }, &forced);
        let mut chosen: Vec<usize> = set.chosen().iter().map(|process| process.index()).collect();
        chosen.sort_unstable();
        chosen
    }

    #[test]
    fn a_receiver_that_waits_for_nobody_goes_first() {
        assert_eq!(chosen("A: rec x . B!m; x  B: rec x . A?m; A?m; x", Semantics::P2p, &[0], &[]), [1]);
    }

    #[test]
    fn a_receiver_that_could_get_another_message_waits_for_its_sender() {
        let text = "A: C!m; end  B: C!m; end  C: {A?m; end, B?m; end}";
        assert_eq!(chosen(text, Semantics::P2p, &[0], &[]), [1]);
        assert_eq!(chosen(text, Semantics::P2p, &[0], &[2]), [1, 2]);
    }

    #[test]
    fn in_a_mailbox_any_sender_could_get_ahead() {
        let text = "A: C!m; end  B: C!m; end  C: A?m; B?m; end";
        assert_eq!(
            [Semantics::P2p, Semantics::Mailbox].map(|semantics| chosen(text, semantics, &[0], &[])),
            [[2], [1]]
        );
    }

    #[test]
    fn processes_that_wait_for_each_other_move_together() {
        assert_eq!(chosen("A: {B!m; end, B?m; end}  B: {A!m; end, A?m; end}", Semantics::P2p, &[], &[]), [0, 1]);
    }
}
