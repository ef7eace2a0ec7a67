//! [`Reduction::StubbornSets`](crate::Reduction::StubbornSets): [partial-order reduction](crate::search::partial_order)
//! for real queues.
//!
//! Sends never wait here, and the order of a mailbox is decided only as it is read. So a process waits for another only
//! if a message that the other has yet to send could give it a new first step. Moving a step to the front of a run
//! keeps the run's chart, so the cycles of the conflict graph are kept along with the faults.
//!
//! A step is reliable unless it is a reception from a shared mailbox that the run could forbid, by putting a rival
//! message first. A set serves an unspecified reception or a cycle if it has a process that moves on the way there.
//! Which those are is not known, so the proviso asks that reliable steps lead, for every process that can move, to a
//! set that has it. [Gathers](super::gathers) says why the run gets shorter there too.
//!
//! The choice of a set aims to keep the queues short, since the search ends only if they stay bounded.

use std::cmp::Reverse;

use super::receptions::Receptions;
use super::state::State;
use crate::model::compiled::{Group, Process};
use crate::search::partial_order::{StubbornSet, Waits};

/// One state, with what its processes can do.
#[derive(Clone, Copy)]
pub(super) struct Situation<'a> {
    pub(super) group: &'a Group,
    pub(super) state: &'a State,
    pub(super) receptions: &'a Receptions,
}

impl Situation<'_> {
    pub(super) fn is_enabled(self, process: Process) -> bool {
        self.receptions.is_enabled(self.group, self.state, process)
    }
}

impl Waits for Situation<'_> {
    #[inline]
    fn list_awaited(self, process: Process, awaited: &mut Vec<Process>) {
        let Self { group, state, .. } = self;
        let local = state.local(process);
        if group.receives(local).is_empty() || state.is_blocked(process) {
            return;
        }

        let inbox = state.inbox(group, process);
        let behind = (group.has_shared_mailbox(process) && !inbox.is_empty()).then(|| state.order.later_than(&inbox));
        let if_may_come_first = |pair| {
            let sender = group.pair(pair).sender;
            let may_come_first = group.may_send_to(state.local(sender), process)
                && (inbox.is_empty() || state.queue(group, pair).is_empty())
                && !state.is_blocked(sender)
                && !behind.as_ref().is_some_and(|later| later.has_future_sends(sender, process));
            may_come_first.then_some(sender)
        };

        // Any sender can block a mailbox, but that matters only where it would replace a step that is possible now.
        if behind.is_some() && group.is_quiet(local) {
            awaited.extend(group.inbound(process).filter_map(if_may_come_first));
        } else {
            awaited.extend(group.listened(local).filter_map(if_may_come_first));
        }
    }
}

#[derive(Default)]
pub(super) struct Choice {
    /// The members of the set that can move.
    pub(super) chosen: Vec<Process>,
    set: StubbornSet,
    backlogs: Vec<(Reverse<usize>, Process)>,
}

impl Choice {
    /// Chooses a set that includes the `forced` processes.
    pub(super) fn choose(&mut self, situation: Situation<'_>, forced: &[Process]) {
        let Situation { group, state, receptions } = situation;
        self.set.reset(group.process_count());
        let mut receivers = state.inboxes(group).map(|(process, _)| process);
        match receivers
            .find(|&process| !receptions.of(process).is_empty() && self.set.waits_for_nobody(situation, process))
        {
            Some(process) => self.set.add(situation, [process]),
            None => self.choose_for_backlogs(situation),
        }
        self.set.add(situation, forced.iter().copied());
        self.chosen.extend(self.set.members().iter().filter(|&&member| situation.is_enabled(member)));
    }

    /// Follows the waits from the processes that are furthest behind, to the first set in which somebody can move.
    fn choose_for_backlogs(&mut self, situation: Situation<'_>) {
        let Self { set, backlogs, .. } = self;
        let Situation { group, state, .. } = situation;
        backlogs.clear();
        backlogs.extend(state.inboxes(group).map(|(process, inbox)| (Reverse(inbox.len()), process)));
        backlogs.sort_unstable();

        let under_way = group.processes().filter(|&process| state.local(process) != group.initial(process));
        let roots = backlogs.iter().map(|&(_, process)| process).chain(under_way).chain(group.processes());
        set.choose(situation, roots, |process| situation.is_enabled(process).into(), usize::MAX);

        // One process is better than several, unless it makes a queue longer than one message.
        let has_several = set.members().iter().filter(|&&member| situation.is_enabled(member)).nth(1).is_some();
        let is_harmless = |&process: &Process| {
            situation.is_enabled(process)
                && group.sends(state.local(process)).iter().all(|edge| state.queue(group, edge.pair).is_empty())
                && set.waits_for_nobody(situation, process)
        };
        if has_several && let Some(process) = group.processes().find(is_harmless) {
            set.truncate(0);
            set.add(situation, [process]);
        }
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
        receptions.find(&settings, &state);
        let mut set = Choice::default();
        let forced: Vec<Process> = forced.iter().copied().map(Process::new).collect();
        set.choose(Situation { group: &group, state: &state, receptions: &receptions }, &forced);
        let mut chosen: Vec<usize> = set.chosen.iter().map(|process| process.index()).collect();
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
