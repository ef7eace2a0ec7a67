//! The successors of a real configuration.

use super::confluence::Confluence;
use super::gathers::Gathers;
use super::receptions::{Reaction, Reception, Receptions};
use super::settings::{Monitoring, Settings};
use super::state::State;
use super::stubborn_sets::{StubbornSet, Waits};
use crate::model::compiled::{Group, Move, OwnMove, Process};
use crate::model::goal::{Goal, Goals};
use crate::search::{Finding, Halt, Link, Space, StateIndex, Visitor};
use crate::soundness::GoalKinds;
use crate::soundness::reduction::{Reduction, Switches};
use crate::support::collections::HashMap;

/// Once a search of this space is exhausted, it must pass the [ignoring proviso](super::IgnoringProviso).
pub(crate) struct RealQueues<'a> {
    pub(super) settings: Settings<'a>,
    pub(crate) goals: Goals<'a>,
    /// The processes that must move in these states, since they would otherwise be ignored for ever.
    pub(super) forced: HashMap<StateIndex, Vec<Process>>,
}

#[derive(Default)]
pub(crate) struct Scratch {
    pub(super) state: State,
    pub(super) receptions: Receptions,
    pub(super) stubborn_set: StubbornSet,
    /// The receptions that are to be tried.
    pub(super) tried: Vec<Reception>,
    next: State,
    gathers: Gathers,
    confluence: Confluence,
    words: Vec<u32>,
}

impl<'a> RealQueues<'a> {
    pub(crate) fn new(group: &'a Group, goals: Goals<'a>, monitoring: Monitoring, switches: Switches) -> Self {
        Self { settings: Settings::new(group, &goals, monitoring, switches), goals, forced: HashMap::default() }
    }

    pub(crate) fn monitoring(&self) -> Monitoring {
        self.settings.monitoring
    }

    /// Unpacks a state, and works out who can move in it, who is to, and which receptions are tried.
    pub(super) fn load(&self, scratch: &mut Scratch, index: StateIndex, packed: &[u32]) {
        let Settings { group, reductions, .. } = self.settings;
        let Scratch { state, receptions, stubborn_set, tried, gathers, confluence, .. } = scratch;
        state.unpack(&self.settings, packed);
        receptions.find(group, state);
        let waits = Waits { group, state, receptions };

        tried.clear();
        if reductions.has(Reduction::StubbornSets) && reductions.has(Reduction::Confluence) {
            tried.extend(confluence.sufficient_reception(&self.settings, waits));
        }

        let forced = self.forced.get(&index).map_or(&[][..], Vec::as_slice);
        if !reductions.has(Reduction::StubbornSets) {
            stubborn_set.choose_all(waits);
        } else if !tried.is_empty() && forced.is_empty() {
            stubborn_set.choose_none();
        } else {
            stubborn_set.choose(waits, forced);
        }

        let sole_message = match stubborn_set.chosen() {
            &[process] if reductions.has(Reduction::StubbornSets) && reductions.has(Reduction::Gathers) => {
                gathers.sole_message(&self.settings, waits, process)
            }
            _ => None,
        };
        let is_needed = |reception: &&Reception| match reception.reaction {
            Reaction::Take(position, _) => sole_message.is_none_or(|sole| position == sole),
            Reaction::Block(_) => true,
        };
        tried.extend(stubborn_set.chosen().iter().flat_map(|&process| receptions.of(process)).filter(is_needed));
    }

    fn try_receptions(&self, scratch: &mut Scratch, visitor: &mut impl Visitor) -> Result<(), Halt> {
        let settings = &self.settings;
        let Scratch { state, tried, next, words, .. } = scratch;
        for &reception in &*tried {
            let moves = || reception.as_move(settings.group, state).into_iter().collect();
            next.copy_from(settings, state);
            match reception.reaction {
                Reaction::Take(position, edge) => {
                    if let Some(finding) = next.take(settings, reception.process, position, edge.to) {
                        visitor.finding(finding, moves);
                    }
                }
                Reaction::Block(head) => {
                    next.block(settings, reception.process, head);
                    // Reported now, so that the search need not go a level deeper for it.
                    for (id, _) in self.goals.iter().filter(|(_, goal)| matches!(goal, Goal::Unspecified)) {
                        visitor.finding(Finding::Goal(id), moves);
                    }
                }
            }

            visitor.spend(state.effort(), 0)?;
            let link = Link { is_reliable: reception.is_reliable, ..Link::PLAIN };
            visitor.successor(next.pack(settings, words), link, moves)?;
        }
        Ok(())
    }

    fn try_own_moves(&self, scratch: &mut Scratch, visitor: &mut impl Visitor) -> Result<(), Halt> {
        let settings = &self.settings;
        let group = settings.group;
        let Scratch { state, stubborn_set, next, words, .. } = scratch;
        for &process in stubborn_set.chosen() {
            for own in group.own_moves(state.local(process)) {
                next.copy_from(settings, state);
                next.act(settings, process, own);
                if let OwnMove::Send(edge) = own
                    && next.queue(group, edge.pair).len() > group.pair(edge.pair).send_count
                {
                    visitor.finding(Finding::QueueGrows(edge.pair), Vec::new);
                }

                visitor.spend(state.effort(), 0)?;
                visitor.successor(next.pack(settings, words), Link::PLAIN, || vec![Move::from(own)])?;
            }
        }
        Ok(())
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
        let group = self.settings.group;
        self.load(scratch, index, packed);
        let effort = scratch.state.effort();
        visitor.spend(2 * effort + 4 * group.process_count(), 16 * effort)?;

        let is_stuck = scratch.tried.is_empty() && scratch.stubborn_set.chosen().is_empty();
        for goal in self.goals.reached(group, scratch.state.snapshot(is_stuck)) {
            visitor.finding(Finding::Goal(goal), Vec::new);
        }

        self.try_receptions(scratch, visitor)?;
        self.try_own_moves(scratch, visitor)
    }

    /// Stubborn sets keep every stuck configuration even if they ignore a process.
    fn needs_followers(&self) -> bool {
        let is_lost_by_ignoring =
            self.settings.is_monitored() || self.goals.any(|goal| !matches!(goal, Goal::Stuck(_)));
        self.goals.has(GoalKinds::VICTIMS)
            || self.settings.reductions.has(Reduction::StubbornSets) && is_lost_by_ignoring
    }
}
