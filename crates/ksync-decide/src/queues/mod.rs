//! The search of real configurations. If it ends it is exact, whether or not the system has a k.
//!
//! Every pair has a queue of its own, even under mailboxes: [`order`] says which of them may be first. A [`monitor`]
//! rides along to measure the conflict graph. An actor with an unspecified reception *jams*, as a step of its own, and
//! never moves again; the group is stuck when no step of any kind is left.

mod confluence;
mod dead;
mod drains;
mod gathers;
mod ignoring;
mod monitor;
mod order;
mod receptions;
mod state;
mod stubborn;

use self::confluence::Confluence;
use self::drains::Drains;
use self::gathers::Gathers;
pub(crate) use self::ignoring::Fairness;
use self::receptions::{Reception, Receptions};
use self::state::State;
use self::stubborn::Scheduler;
use crate::budget::Budget;
use crate::net::{Actor, Move, Net, OwnMove};
use crate::reduction::Reductions;
use crate::search::{Finding, Halt, HashMap, Link, Outcome, Search, Sink, Sought, Space, StateIndex};
use crate::{Reason, Reduction};

pub(crate) struct Queues<'a> {
    net: &'a Net,
    sought: Sought<'a>,
    /// If components are to be measured: the size from which they count as equal.
    pub(crate) cap: Option<usize>,
    has_contests: bool,
    is_stubborn: bool,
    orders_gathers: bool,
    takes_shortcuts: bool,
    drops_dead: bool,
    drains: Drains,
    /// Actors that must move in these states, since they would otherwise be ignored for ever.
    summoned: HashMap<StateIndex, Vec<Actor>>,
}

#[derive(Default)]
pub(crate) struct Scratch {
    state: State,
    next: State,
    receptions: Receptions,
    scheduler: Scheduler,
    gathers: Gathers,
    confluence: Confluence,
    words: Vec<u32>,
}

impl<'a> Queues<'a> {
    pub(crate) fn new(net: &'a Net, sought: Sought<'a>, cap: Option<usize>, reductions: Reductions) -> Self {
        Self {
            net,
            sought,
            cap,
            has_contests: net.has_contests(),
            is_stubborn: reductions.has(Reduction::StubbornSets),
            orders_gathers: reductions.has(Reduction::StubbornSets) && reductions.has(Reduction::Gathers),
            takes_shortcuts: reductions.has(Reduction::StubbornSets)
                && reductions.has(Reduction::Confluence)
                && cap.is_none(),
            drops_dead: reductions.has(Reduction::DeadQueues),
            drains: if reductions.has(Reduction::Drains) && cap.is_none() {
                Drains::of(net)
            } else {
                Drains::default()
            },
            summoned: HashMap::default(),
        }
    }

    /// A search of this space. Once it is exhausted, it must pass [`Fairness::enforce`].
    pub(crate) fn search(self, budget: &mut Budget<'_>) -> Result<Search<Self>, Reason> {
        let needs_fairness = self.is_stubborn && (self.cap.is_some() || self.sought.faults.has(Outcome::Unspecified));
        Search::new(self, budget).map(|search| if needs_fairness { search.tracking_onward() } else { search })
    }

    /// Unpacks a state, and works out who can move in it and who is to. Returns a receive that is tried in any case.
    fn load(&self, scratch: &mut Scratch, index: StateIndex, packed: &[u32]) -> Option<(Actor, Reception)> {
        let Scratch { state, receptions, scheduler, confluence, .. } = scratch;
        state.unpack(self, packed);
        receptions.find(self.net, state);
        let summoned = self.summoned.get(&index).map_or(&[][..], Vec::as_slice);
        let shortcut = self.takes_shortcuts.then(|| confluence.shortcut(self, state, receptions)).flatten();
        if !self.is_stubborn {
            scheduler.choose_all(self.net, state, receptions);
        } else if shortcut.is_some() && summoned.is_empty() {
            scheduler.choose_none();
        } else {
            scheduler.choose(self.net, state, receptions, summoned);
        }
        shortcut
    }

    fn inspect(&self, state: &State, is_stuck: bool, sink: &mut impl Sink) {
        if self.sought.is_target(&state.control) {
            sink.finding(Finding::Outcome(Outcome::Target), Vec::new);
        }
        if is_stuck {
            let all_final = state.control.iter().all(|&node| self.net.is_final(node));
            sink.finding(Finding::Outcome(Outcome::stuck(all_final, state.has_leftovers())), Vec::new);
        }
    }
}

impl Space for Queues<'_> {
    type Scratch = Scratch;

    fn expand(
        &self,
        scratch: &mut Scratch,
        index: StateIndex,
        packed: &[u32],
        sink: &mut impl Sink,
    ) -> Result<(), Halt> {
        let shortcut = self.load(scratch, index, packed);
        let Scratch { state, next, receptions, scheduler, gathers, words, .. } = scratch;
        let effort = state.effort();
        sink.spend(2 * effort + 4 * self.net.actor_count(), 16 * effort)?;
        self.inspect(state, shortcut.is_none() && scheduler.chosen().is_empty(), sink);
        let sole_flight = match scheduler.chosen() {
            &[actor] if self.orders_gathers => gathers.sole_flight(self, state, receptions, actor),
            _ => None,
        };
        let chosen = scheduler
            .chosen()
            .iter()
            .flat_map(|&actor| receptions.of(actor).iter().map(move |&option| (actor, option)));
        let is_needless = |reception| match reception {
            Reception::Take { flight, .. } => sole_flight.is_some_and(|sole| flight != sole),
            Reception::Jam { .. } => false,
        };
        let shortcut = shortcut.map(|(actor, reception)| (actor, (reception, true)));
        for (actor, (reception, is_reliable)) in
            shortcut.into_iter().chain(chosen.filter(|(_, option)| !is_needless(option.0)))
        {
            next.copy_from(self, state);
            let moves = || reception.as_move(self.net, state).into_iter().collect();
            let finding = match reception {
                Reception::Take { flight, edge } => next.take(self, actor, flight, edge.to),
                Reception::Jam { head } => Some(next.jam(self, actor, head)),
            };
            finding.into_iter().for_each(|finding| sink.finding(finding, moves));
            sink.spend(effort, 0)?;
            sink.successor(next.pack(self, words), Link { is_reliable, ..Link::PLAIN }, moves)?;
        }
        for &actor in scheduler.chosen() {
            for own in self.net.own_moves(state.control[actor.index()]) {
                next.copy_from(self, state);
                next.act(self, actor, own);
                if let OwnMove::Send(edge) = own
                    && next.queue(self.net, edge.pair).len() > self.net.pair(edge.pair).send_count
                {
                    sink.finding(Finding::Flood, Vec::new);
                }
                sink.spend(effort, 0)?;
                sink.successor(next.pack(self, words), Link::PLAIN, || vec![Move::from(own)])?;
            }
        }
        Ok(())
    }
}
