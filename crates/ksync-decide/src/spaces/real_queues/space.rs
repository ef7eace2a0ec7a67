//! The successors of a real configuration.

use super::confluence::Confluence;
use super::gathers::Gathers;
use super::receptions::{Reaction, Reception, Receptions};
use super::settings::{Monitoring, Settings};
use super::state::State;
use super::stubborn_sets::{Choice, Situation};
use crate::model::compiled::{Group, Move, OwnMove, Process};
use crate::model::goal::{Goal, Goals};
use crate::search::partial_order::CycleWalk;
use crate::search::{Finding, Halt, Link, Search, Space, StateIndex, Visitor};
use crate::soundness::GoalKinds;
use crate::soundness::reduction::{Reduction, Switches};
use crate::support::budget::Alarm;
use crate::support::unknown::Reason;

pub(crate) struct RealQueues<'a> {
    pub(super) settings: Settings<'a>,
    pub(crate) goals: Goals<'a>,
}

#[derive(Default)]
pub(crate) struct Scratch {
    pub(super) state: State,
    pub(super) receptions: Receptions,
    choice: Choice,
    /// The receptions that are to be tried.
    tried: Vec<Reception>,
    next: State,
    gathers: Gathers,
    confluence: Confluence,
    words: Vec<u32>,
}

impl<'a> RealQueues<'a> {
    pub(crate) fn new(group: &'a Group, goals: Goals<'a>, monitoring: Monitoring, switches: Switches) -> Self {
        Self { settings: Settings::new(group, &goals, monitoring, switches), goals }
    }

    pub(crate) fn monitoring(&self) -> Monitoring {
        self.settings.monitoring
    }

    /// Unpacks a state, and works out who can move in it, who is to, and which receptions are tried.
    fn load(&self, scratch: &mut Scratch, forced: &[Process], packed: &[u32]) {
        let Settings { group, reductions, .. } = self.settings;
        let Scratch { state, receptions, choice, tried, gathers, confluence, .. } = scratch;
        state.unpack(&self.settings, packed);
        receptions.find(&self.settings, state);
        let situation = Situation { group, state, receptions };

        tried.clear();
        choice.chosen.clear();
        let mut sole_message = None;
        if reductions.has(Reduction::StubbornSets) {
            if reductions.has(Reduction::Confluence) {
                tried.extend(confluence.sufficient_reception(&self.settings, situation));
            }
            if tried.is_empty() || !forced.is_empty() {
                choice.choose(situation, forced);
            }
            if let ([process], true) = (&choice.chosen[..], reductions.has(Reduction::Gathers)) {
                sole_message = gathers.sole_message(&self.settings, situation, *process);
            }
        } else {
            choice.chosen.extend(group.processes().filter(|&process| situation.is_enabled(process)));
        }

        let is_needed = |reception: &&Reception| match reception.reaction {
            Reaction::Take(position, _) => sole_message.is_none_or(|sole| position == sole),
            Reaction::Block(_) => true,
        };
        tried.extend(choice.chosen.iter().flat_map(|&process| receptions.of(process)).filter(is_needed));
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
        let Scratch { state, choice, next, words, .. } = scratch;
        for &process in &choice.chosen {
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
        forced: Option<&[Process]>,
        packed: &[u32],
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt> {
        let group = self.settings.group;
        self.load(scratch, forced.unwrap_or_default(), packed);
        let effort = scratch.state.effort();
        visitor.spend(2 * effort + 4 * group.process_count(), 16 * effort)?;

        let is_stuck = scratch.tried.is_empty() && scratch.choice.chosen.is_empty();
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

    /// The processes that can move in the state, and are chosen in none that reliable steps lead to.
    fn ignored_from(
        search: &mut Search<Self>,
        root: StateIndex,
        walk: &CycleWalk,
        alarm: &Alarm,
    ) -> Result<Option<Vec<Process>>, Reason> {
        let group = search.space.settings.group;
        let keep =
            |Search { space, scratch, store, forced, .. }: &mut Search<Self>, state, ignored: &mut Vec<Process>| {
                space.load(scratch, forced.get(&state).map_or(&[], Vec::as_slice), store.get(state));
                ignored.retain(|process| !scratch.choice.chosen.contains(process));
                if state == root {
                    ignored.retain(|&process| scratch.receptions.is_enabled(group, &scratch.state, process));
                }
            };
        let ignored =
            search.survivors(root, group.processes().collect(), walk, |link| link.is_reliable, keep, alarm)?;
        Ok((!ignored.is_empty()).then_some(ignored))
    }
}
