//! The least needs from which one goal can be reached.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ksync_automata::msc::id_type;

use super::skeleton::Skeleton;
use crate::model::compiled::{Group, LocalState, Message, Move};
use crate::model::configuration::Configuration;
use crate::model::goal::Goal;
use crate::model::scope::{Access, Mailboxes, Scope};
use crate::search::StateIndex;
use crate::soundness::Features;
use crate::support::budget::Budget;
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

id_type! {
    NeedId
}

/// The goal can be reached from a node, if its queues have these messages.
struct Need {
    node: StateIndex,
    /// Slot by slot, oldest first. Each slot has messages of its own, so one need contains another just when the other
    /// is a subsequence of it.
    messages: Vec<Message>,
    /// The first move on the way, and what is needed after it.
    next: Option<(Move, NeedId)>,
    is_least: bool,
}

pub(crate) enum Answer {
    Unreachable,
    Reached(Vec<Move>),
}

pub(crate) struct Backward<'a> {
    scope: Scope<'a>,
    needs: Vec<Need>,
    /// By node.
    least: Vec<Vec<NeedId>>,
    /// The shortest first, since those make the most others needless.
    pending: BinaryHeap<Reverse<(usize, NeedId)>>,
    /// The nodes before this one have been tested for the goal.
    tested: usize,
    pub(crate) bytes: usize,
}

fn is_subsequence(short: &[Message], long: &[Message]) -> bool {
    let mut long = long.iter();
    short.len() <= long.len() && short.iter().all(|wanted| long.any(|message| message == wanted))
}

impl<'a> Backward<'a> {
    pub(crate) fn new(group: &'a Group, skeleton: &Skeleton<'_>) -> Self {
        let (scope, least) = (Scope::whole(group, Mailboxes::Exact), vec![Vec::new(); skeleton.len()]);
        Self { scope, bytes: size_of_val(&*least), least, needs: Vec::new(), pending: BinaryHeap::new(), tested: 0 }
    }

    /// Tests one node, or undoes every step into one need. Adds what that took to `work`.
    pub(crate) fn advance(
        &mut self,
        skeleton: &Skeleton<'_>,
        goal: &Goal<'_>,
        work: &mut Work,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Answer>, Reason> {
        *work += 20;
        if self.tested < skeleton.len() {
            let node = StateIndex::new(self.tested);
            self.tested += 1;
            if goal.is_reached_at(self.scope.group, &skeleton.configuration(node).control) {
                self.add(Need { node, messages: Vec::new(), next: None, is_least: true }, work, budget)?;
            }
            return Ok(None);
        }

        let Some(Reverse((_, id))) = self.pending.pop() else { return Ok(Some(Answer::Unreachable)) };
        let Need { node, ref messages, is_least, .. } = self.needs[id.index()];
        if node.index() == 0 && messages.is_empty() {
            let steps = std::iter::successors(self.needs[id.index()].next, |(_, next)| self.needs[next.index()].next);
            return Ok(Some(Answer::Reached(steps.map(|(step, _)| step).collect())));
        }
        let after = Configuration { queued: messages.clone(), ..Configuration::default() };
        for &(node, step) in skeleton.entering(node).iter().filter(|_| is_least) {
            *work += 20;
            let reader = |to: LocalState| skeleton.configuration(node).control[self.scope.group.owner(to).index()];
            for messages in self.needs_before(step, &after, reader) {
                if messages.iter().all(|&message| skeleton.may_have(node, message)) {
                    self.add(Need { node, messages, next: Some((step, id)), is_least: true }, work, budget)?;
                }
            }
        }
        Ok(None)
    }

    /// The least contents from which the step leaves what is needed `after` it. `source` gives the local state that a
    /// process was in before it entered one.
    fn needs_before(
        &self,
        step: Move,
        after: &Configuration,
        source: impl Fn(LocalState) -> LocalState,
    ) -> Vec<Vec<Message>> {
        let (group, needed) = (self.scope.group, &after.queued);
        let Some(edge) = step.edge().filter(|edge| group.layout.carrier(edge.pair).capacity.is_none()) else {
            return vec![needed.clone()];
        };
        let own = after.positions(self.scope.messages(self.scope.slot_of(edge.message)));
        let with_message_at = |at: usize| [&needed[..at], &[edge.message], &needed[at..]].concat();
        if let Move::Send(_) = step {
            return match needed[own.clone()].last() {
                Some(&last) if last == edge.message => vec![[&needed[..own.end - 1], &needed[own.end..]].concat()],
                _ if group.layout.carrier(edge.pair).sole_message.is_some() => vec![needed.clone()],
                // A message that is not needed has to be lost, and that is another step.
                _ => Vec::new(),
            };
        }

        let skipped = if group.layout.has(Features::DEFERRAL) { group.skipped(source(edge.to)) } else { &[] };
        let head = own.start + needed[own.clone()].iter().take_while(|message| skipped.contains(message)).count();
        match self.scope.access(step) {
            Access::Copies(_) if head < own.end && needed[head] == edge.message => vec![needed.clone()],
            // If the message is not needed again, the twin that removes it will do.
            Access::Copies(_) if matches!(step, Move::Copy(_)) => Vec::new(),
            _ => (own.start..=head).map(with_message_at).collect(),
        }
    }

    fn add(&mut self, need: Need, work: &mut Work, budget: &mut Budget<'_>) -> Result<(), Reason> {
        let Self { needs, least, .. } = self;
        let least = &mut least[need.node.index()];
        *work += (least.len() * (2 + need.messages.len() / 4)) as Work;
        if least.iter().any(|known| is_subsequence(&needs[known.index()].messages, &need.messages)) {
            return Ok(());
        }
        budget.admit(size_of_val(&*need.messages))?;
        least.retain(|known| {
            let known = &mut needs[known.index()];
            known.is_least = !is_subsequence(&need.messages, &known.messages);
            known.is_least
        });

        let id = NeedId::new(needs.len());
        least.push(id);
        self.bytes += 2 * size_of::<Need>() + size_of_val(&*need.messages);
        self.pending.push(Reverse((need.messages.len(), id)));
        needs.push(need);
        Ok(())
    }
}
