//! [`Reduction::StubbornSets`](crate::Reduction::StubbornSets): moving only a few actors in each state.
//!
//! An actor *waits for* another if a message that the other has yet to send could give it a new first step. Take a set
//! of actors that waits for no outsider and in which somebody can move, and any run from here. The first step that a
//! member takes in that run needs nothing from the steps before it, so the run can start with that step instead, and
//! has the same chart and the same end. If no member moves in the run, then the run does not end stuck.
//!
//! So every stuck configuration is kept. An unspecified reception or a cycle of the conflict graph does not need the
//! members to move, but survives if they do; [`ignoring`](super::ignoring) makes sure that the others get their turn.
//!
//! Any such set is sound. The choice aims to keep queues short, since the search ends only if they stay bounded.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::receptions::Receptions;
use super::state::State;
use crate::net::{Actor, Net};
use crate::search::Tarjan;

#[derive(Default)]
pub(super) struct Scheduler {
    chosen: Vec<Actor>,
    tarjan: Tarjan,
    backlogs: Vec<(Reverse<usize>, Actor)>,
}

#[derive(Clone, Copy)]
struct Waits<'a> {
    net: &'a Net,
    state: &'a State,
    receptions: &'a Receptions,
}

impl Waits<'_> {
    fn is_enabled(self, actor: Actor) -> bool {
        self.receptions.is_enabled(self.net, self.state, actor)
    }

    /// Offers each actor that this one waits for, until `visit` breaks.
    fn each(self, actor: Actor, mut visit: impl FnMut(Actor) -> ControlFlow<()>) -> ControlFlow<()> {
        let Self { net, state, .. } = self;
        let node = state.control[actor.index()];
        if net.receives(node).is_empty() || state.is_jammed(actor) {
            return ControlFlow::Continue(());
        }
        let inbox = state.inbox(net, actor);
        let behind = (net.is_contested(actor) && !inbox.is_empty()).then(|| state.order.wake(inbox.clone()));
        let mut consider = |pair| {
            let sender = net.pair(pair).sender;
            let may_come_first = sender != actor
                && net.may_send_to(state.control[sender.index()], actor)
                && (inbox.is_empty() || state.queue(net, pair).is_empty())
                && !state.is_jammed(sender)
                && !behind.as_ref().is_some_and(|wake| wake.has_future(sender, actor));
            if may_come_first { visit(sender) } else { ControlFlow::Continue(()) }
        };
        // Any sender can jam a mailbox, but that matters only where it would replace a step that is possible now.
        if behind.is_some() && net.is_quiet(node) {
            net.inbound(actor).try_for_each(consider)
        } else {
            net.listened(node).try_for_each(&mut consider)
        }
    }

    fn is_free(self, actor: Actor) -> bool {
        self.each(actor, |_| ControlFlow::Break(())).is_continue()
    }

    fn list(self, actor: usize, out: &mut Vec<usize>) {
        let _ = self.each(Actor::new(actor), |other| {
            out.push(other.index());
            ControlFlow::Continue(())
        });
    }

    /// Whether the actor can move by itself, and makes no queue longer than one message.
    fn is_harmless(self, actor: Actor) -> bool {
        let sends = self.net.sends(self.state.control[actor.index()]);
        self.is_enabled(actor)
            && sends.iter().all(|edge| self.state.queue(self.net, edge.pair).is_empty())
            && self.is_free(actor)
    }
}

impl Scheduler {
    /// The actors that are to move.
    pub(super) fn chosen(&self) -> &[Actor] {
        &self.chosen
    }

    pub(super) fn choose_none(&mut self) {
        self.chosen.clear();
    }

    pub(super) fn choose_all(&mut self, net: &Net, state: &State, receptions: &Receptions) {
        self.chosen.clear();
        self.chosen.extend(net.actors().filter(|&actor| receptions.is_enabled(net, state, actor)));
    }

    /// Chooses a set that includes the `summoned`.
    pub(super) fn choose(&mut self, net: &Net, state: &State, receptions: &Receptions, summoned: &[Actor]) {
        let waits = Waits { net, state, receptions };
        self.chosen.clear();
        let mut receivers = state.inboxes(net).map(|(actor, _)| actor);
        match receivers.find(|&actor| !receptions.of(actor).is_empty() && waits.is_free(actor)) {
            Some(actor) => self.chosen.push(actor),
            None => self.choose_component(waits),
        }
        if !summoned.is_empty() {
            self.add_with_awaited(waits, summoned);
        }
    }

    /// Follows the waits, from the actors that are furthest behind, to the first component in which somebody can move.
    fn choose_component(&mut self, waits: Waits<'_>) {
        let (Self { chosen, tarjan, backlogs }, Waits { net, state, .. }) = (self, waits);
        backlogs.clear();
        backlogs.extend(state.inboxes(net).map(|(actor, inbox)| (Reverse(inbox.len()), actor)));
        backlogs.sort_unstable();
        let under_way = net.actors().filter(|&actor| state.control[actor.index()] != net.initial(actor));
        tarjan.reset(net.actor_count());
        let _ = backlogs.iter().map(|backlog| backlog.1).chain(under_way).chain(net.actors()).try_for_each(|root| {
            tarjan.visit(
                root.index(),
                |actor, out| waits.list(actor, out),
                |members| {
                    chosen.extend(members.iter().copied().map(Actor::new).filter(|&actor| waits.is_enabled(actor)));
                    if chosen.is_empty() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                },
            )
        });
        if chosen.len() > 1
            && let Some(actor) = net.actors().find(|&actor| waits.is_harmless(actor))
        {
            chosen.clear();
            chosen.push(actor);
        }
    }

    fn add_with_awaited(&mut self, waits: Waits<'_>, actors: &[Actor]) {
        let Self { chosen, tarjan, .. } = self;
        tarjan.reset(waits.net.actor_count());
        for actor in actors {
            let _: ControlFlow<()> = tarjan.visit(
                actor.index(),
                |actor, out| waits.list(actor, out),
                |members| {
                    chosen.extend(members.iter().copied().map(Actor::new).filter(|&actor| waits.is_enabled(actor)));
                    ControlFlow::Continue(())
                },
            );
        }
        chosen.sort_unstable();
        chosen.dedup();
    }
}
