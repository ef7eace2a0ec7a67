//! The search of real configurations. If it ends it is exact, whether or not the system has a k.
//!
//! Every pair has a queue of its own, even under mailboxes: [`mailbox_order`] says which of them may be first. A [`monitor`]
//! rides along to measure the conflict graph. A process with an unspecified reception *jams*, as a step of its own, and
//! never moves again; the group is stuck when no step of any kind is left.

mod confluence;
mod dead_queues;
mod drains;
mod gathers;
mod ignoring_proviso;
mod mailbox_order;
mod monitor;
mod receptions;
mod state;
mod stubborn_sets;

use self::confluence::Confluence;
use self::drains::Drains;
use self::gathers::Gathers;
pub(crate) use self::ignoring_proviso::IgnoringProviso;
use self::receptions::{Reception, Receptions};
use self::state::State;
use self::stubborn_sets::StubbornSet;
use crate::budget::Budget;
use crate::collections::HashMap;
use crate::compiled::{Group, Move, OwnMove, Process};
use crate::reduction::Reductions;
use crate::search::{Finding, Halt, Link, Outcome, Search, Sought, Space, StateIndex, Visitor};
use crate::{Reason, Reduction};

pub(crate) struct RealQueues<'a> {
    group: &'a Group,
    sought: Sought<'a>,
    /// If components are to be measured: the size from which they count as equal.
    pub(crate) cap: Option<usize>,
    has_contests: bool,
    is_stubborn: bool,
    orders_gathers: bool,
    takes_shortcuts: bool,
    drops_dead: bool,
    drains: Drains,
    /// Processes that must move in these states, since they would otherwise be ignored for ever.
    forced: HashMap<StateIndex, Vec<Process>>,
}

#[derive(Default)]
pub(crate) struct Scratch {
    state: State,
    next: State,
    receptions: Receptions,
    stubborn_set: StubbornSet,
    gathers: Gathers,
    confluence: Confluence,
    words: Vec<u32>,
}

impl<'a> RealQueues<'a> {
    pub(crate) fn new(group: &'a Group, sought: Sought<'a>, cap: Option<usize>, reductions: Reductions) -> Self {
        Self {
            group,
            sought,
            cap,
            has_contests: group.has_contests(),
            is_stubborn: reductions.has(Reduction::StubbornSets),
            orders_gathers: reductions.has(Reduction::StubbornSets) && reductions.has(Reduction::Gathers),
            takes_shortcuts: reductions.has(Reduction::StubbornSets)
                && reductions.has(Reduction::Confluence)
                && cap.is_none(),
            drops_dead: reductions.has(Reduction::DeadQueues),
            drains: if reductions.has(Reduction::Drains) && cap.is_none() {
                Drains::of(group)
            } else {
                Drains::default()
            },
            forced: HashMap::default(),
        }
    }

    /// A search of this space. Once it is exhausted, it must pass [`IgnoringProviso::enforce`].
    pub(crate) fn search(self, budget: &mut Budget<'_>) -> Result<Search<Self>, Reason> {
        let needs_proviso = self.is_stubborn && (self.cap.is_some() || self.sought.faults.has(Outcome::Unspecified));
        Search::new(self, budget).map(|search| if needs_proviso { search.tracking_onward() } else { search })
    }

    /// Unpacks a state, and works out who can move in it and who is to. Returns a receive that is tried in any case.
    fn load(&self, scratch: &mut Scratch, index: StateIndex, packed: &[u32]) -> Option<(Process, Reception)> {
        let Scratch { state, receptions, stubborn_set, confluence, .. } = scratch;
        state.unpack(self, packed);
        receptions.find(self.group, state);
        let forced = self.forced.get(&index).map_or(&[][..], Vec::as_slice);
        let shortcut = self.takes_shortcuts.then(|| confluence.shortcut(self, state, receptions)).flatten();
        if !self.is_stubborn {
            stubborn_set.choose_all(self.group, state, receptions);
        } else if shortcut.is_some() && forced.is_empty() {
            stubborn_set.choose_none();
        } else {
            stubborn_set.choose(self.group, state, receptions, forced);
        }
        shortcut
    }

    fn inspect(&self, state: &State, is_stuck: bool, visitor: &mut impl Visitor) {
        if self.sought.is_target(&state.control) {
            visitor.finding(Finding::Outcome(Outcome::Target), Vec::new);
        }
        if is_stuck {
            let all_final = state.control.iter().all(|&local| self.group.is_final(local));
            visitor.finding(Finding::Outcome(Outcome::stuck(all_final, state.has_leftovers())), Vec::new);
        }
    }
}

impl Space for RealQueues<'_> {
    type Scratch = Scratch;

    fn expand(
        &self,
        scratch: &mut Scratch,
        index: StateIndex,
        packed: &[u32],
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt> {
        let shortcut = self.load(scratch, index, packed);
        let Scratch { state, next, receptions, stubborn_set, gathers, words, .. } = scratch;
        let effort = state.effort();
        visitor.spend(2 * effort + 4 * self.group.process_count(), 16 * effort)?;
        self.inspect(state, shortcut.is_none() && stubborn_set.chosen().is_empty(), visitor);
        let sole_flight = match stubborn_set.chosen() {
            &[process] if self.orders_gathers => gathers.sole_flight(self, state, receptions, process),
            _ => None,
        };
        let chosen = stubborn_set
            .chosen()
            .iter()
            .flat_map(|&process| receptions.of(process).iter().map(move |&option| (process, option)));
        let is_needless = |reception| match reception {
            Reception::Take { flight, .. } => sole_flight.is_some_and(|sole| flight != sole),
            Reception::Jam { .. } => false,
        };
        let shortcut = shortcut.map(|(process, reception)| (process, (reception, true)));
        for (process, (reception, is_reliable)) in
            shortcut.into_iter().chain(chosen.filter(|(_, option)| !is_needless(option.0)))
        {
            next.copy_from(self, state);
            let moves = || reception.as_move(self.group, state).into_iter().collect();
            let finding = match reception {
                Reception::Take { flight, edge } => next.take(self, process, flight, edge.to),
                Reception::Jam { head } => Some(next.jam(self, process, head)),
            };
            finding.into_iter().for_each(|finding| visitor.finding(finding, moves));
            visitor.spend(effort, 0)?;
            visitor.successor(next.pack(self, words), Link { is_reliable, ..Link::PLAIN }, moves)?;
        }
        for &process in stubborn_set.chosen() {
            for own in self.group.own_moves(state.control[process.index()]) {
                next.copy_from(self, state);
                next.act(self, process, own);
                if let OwnMove::Send(edge) = own
                    && next.queue(self.group, edge.pair).len() > self.group.pair(edge.pair).send_count
                {
                    visitor.finding(Finding::QueueGrows, Vec::new);
                }
                visitor.spend(effort, 0)?;
                visitor.successor(next.pack(self, words), Link::PLAIN, || vec![Move::from(own)])?;
            }
        }
        Ok(())
    }
}
