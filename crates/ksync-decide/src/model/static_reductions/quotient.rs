//! [`Reduction::Quotient`](crate::Reduction::Quotient): merging local states, and messages, that nobody can tell apart.
//!
//! If a server treats `read` and `write` in the same way, a queue of five requests need not be stored in 32 variants.
//! Merging those messages may make some local states equal, and merging those may make more messages equal. So local
//! states and messages are partitioned together, into blocks that are as large as two rules allow:
//!
//! - The local states of a block belong to one process. They agree on being final and on their class for every goal,
//!   and they have the same moves, up to blocks.
//! - The messages of a block are of one [kind](Group::kind), and from each local state they are received into the same
//!   blocks.
//!
//! Configurations that agree up to blocks are then strongly bisimilar. The same steps are enabled in them, because a
//! head can be taken exactly when any other message of its block could be. So the charts are the same but for their
//! labels, and the same goals are reached. That is so for a copy and a rendezvous too, since each is made of receives.

use ksync_automata::msc::Kind;

use super::partition::{Partition, Signature};
use crate::model::compiled::{Action, Group, LocalState, Message, Parts};
use crate::model::goal::Goal;
use crate::soundness::GoalKinds;
use crate::support::budget::Alarm;
use crate::support::collections::{HashMap, Lists};
use crate::support::tuning::QUOTIENT_WORK_PER_TRANSITION;
use crate::support::unknown::Reason;

/// The smallest group that behaves alike, unless it is this one. Processes and pairs keep their numbers.
pub(crate) fn minimise(group: &Group, goals: &[Goal<'_>], alarm: &Alarm) -> Result<Option<Group>, Reason> {
    let mut refinement = Refinement::new(group, goals);
    if !refinement.run(alarm)? {
        return Ok(None);
    }
    let (local_numbers, kept_locals) = refinement.locals.numbered();
    let (message_numbers, kept_messages) = refinement.messages.numbered();
    if kept_locals.len() == group.local_state_count() && kept_messages.len() == group.message_count() {
        return Ok(None);
    }

    let local = |old: LocalState| LocalState::new(local_numbers[old.index()]);
    let message = |old: Message| Message::new(message_numbers[old.index()]);
    let kept: Vec<LocalState> = kept_locals.into_iter().map(LocalState::new).collect();
    let transitions = kept.iter().flat_map(|&from| {
        group
            .transitions(from)
            .map(move |(action, to)| (local(from), action.map(|(kind, old)| (kind, message(old))), local(to)))
    });

    Ok(Some(Group::assemble(Parts {
        locals: kept.iter().map(|&old| (group.owner(old), group.is_final(old))).collect(),
        pairs: group.pairs().iter().map(|pair| (pair.receiver, pair.sender)).collect(),
        messages: kept_messages.iter().map(|&old| group.kind(Message::new(old)).clone()).collect(),
        transitions: transitions.collect(),
        layout: group.layout.clone(),
        origin: group.origin.merged(&kept, local, message),
        extensions: Default::default(),
    })))
}

struct Refinement<'a> {
    group: &'a Group,
    locals: Partition,
    messages: Partition,
    /// For each local state, the transitions into it.
    entering: Lists<(LocalState, Action)>,
    /// For each message, the transitions that send or receive it.
    uses: Lists<(Kind, LocalState, LocalState)>,
    moved: Vec<usize>,
}

impl<'a> Refinement<'a> {
    fn new(group: &'a Group, goals: &[Goal<'_>]) -> Self {
        let block = |local| 2 * group.owner(local).index() as u32 + u32::from(group.is_final(local));
        let mut blocks: Vec<u32> = group.local_states().map(block).collect();
        for goal in goals.iter().filter(|goal| !goal.is(GoalKinds::BLOCKING)) {
            let mut numbers = HashMap::default();
            for (local, block) in group.local_states().zip(&mut blocks) {
                let fresh = numbers.len() as u32;
                *block = *numbers.entry((*block, goal.class(local))).or_insert(fresh);
            }
        }

        let mut numbers = HashMap::default();
        let kinds = (0..group.message_count()).map(|message| {
            let fresh = numbers.len() as u32;
            *numbers.entry(group.kind(Message::new(message))).or_insert(fresh)
        });
        let entering = group.all_transitions().map(|(from, action, to)| (to.index(), (from, action)));
        let uses = group
            .all_transitions()
            .filter_map(|(from, action, to)| action.map(|(kind, message)| (message.index(), (kind, from, to))));
        Self {
            group,
            locals: Partition::new(blocks),
            messages: Partition::new(kinds.collect()),
            entering: Lists::grouped(group.local_state_count(), entering.collect()),
            uses: Lists::grouped(group.message_count(), uses.collect()),
            moved: Vec::new(),
        }
    }

    /// Returns false if it takes too long.
    fn run(&mut self, alarm: &Alarm) -> Result<bool, Reason> {
        let mut work = 0;
        while !self.locals.is_stable() || !self.messages.is_stable() {
            alarm.check()?;
            // Messages have the longer signatures, so they wait until the local states have settled.
            work += if self.locals.is_stable() { self.split_messages() } else { self.split_locals() };
            if work > QUOTIENT_WORK_PER_TRANSITION * self.group.size() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn split_messages(&mut self) -> usize {
        let sign = |message: usize, _: &[u32], out: &mut Signature| {
            let receives = self.uses[message].iter().filter(|&&(kind, _, _)| kind == Kind::Receive);
            out.extend(receives.map(|&(_, from, to)| (from.index() as u32, self.locals.block(to.index()))));
        };
        let work = self.messages.split(sign, &mut self.moved);

        for &(_, from, _) in self.moved.drain(..).flat_map(|message| &self.uses[message]) {
            self.locals.make_stale(from.index());
        }
        work
    }

    fn split_locals(&mut self) -> usize {
        let code = |(kind, message): (Kind, Message)| 1 + 2 * self.messages.block(message.index()) + kind as u32;
        let sign = |local: usize, blocks: &[u32], out: &mut Signature| {
            let transitions = self.group.transitions(LocalState::new(local));
            out.extend(transitions.map(|(action, to)| (action.map_or(0, code), blocks[to.index()])));
        };
        let work = self.locals.split(sign, &mut self.moved);

        for &(from, action) in self.moved.drain(..).flat_map(|local| &self.entering[local]) {
            self.locals.make_stale(from.index());
            if let Some((Kind::Receive, message)) = action {
                self.messages.make_stale(message.index());
            }
        }
        work
    }
}

#[cfg(all(test, feature = "formats"))]
mod tests {
    use ksync_automata::msc::Semantics;

    use super::*;
    use crate::support::budget::{Budget, Limits};

    /// How many local states and messages are left.
    fn sizes(text: &str, goals: impl Fn(&Group) -> Vec<Goal<'static>>) -> (usize, usize) {
        let group = Group::parse(text, Semantics::P2p);
        let smaller = minimise(&group, &goals(&group), &Budget::new(&Limits::default()).alarm).unwrap();
        let group = smaller.unwrap_or(group);
        (group.local_state_count(), group.message_count())
    }

    const UNROLLED: &str = "A: rec x . {B!a; B!b; x, B!b; B!a; x}  B: rec x . {A?a; x, A?b; x}";

    #[test]
    fn messages_that_nobody_tells_apart_merge_and_then_so_do_states() {
        assert_eq!(sizes(UNROLLED, |_| vec![]), (2, 1));
    }

    #[test]
    fn a_receiver_that_tells_messages_apart_keeps_them_apart() {
        assert_eq!(sizes("A: rec x . {B!a; B!b; x, B!b; B!a; x}  B: rec x . {A?a; x, A?b; end}", |_| vec![]), (5, 2));
    }

    #[test]
    fn the_states_that_a_goal_tells_apart_stay_apart() {
        assert_eq!(sizes(UNROLLED, |_| vec![Goal::Listing]), (4, 1));
        let at_start =
            |group: &Group| group.local_states().map(|local| local == group.initial(group.owner(local))).collect();
        assert_eq!(sizes(UNROLLED, |group| vec![Goal::Target(at_start(group))]), (3, 1));
    }
}
