//! The search itself. It goes breadth first, so shallow bugs come first, and it can be paused.

use std::ops::ControlFlow;

use ksync_decide::embedding::HashMap;
use ksync_decide::embedding::{Graph, VisitId, Visited};

use super::configuration::{Action, Configuration};
use super::endings::{Activity, Ending};
use super::explorer::{Explorer, Stop};
use super::rules::{Listing, Rules};
use super::sleep_sets::SleepSets;
use crate::handlers::table::{Cause, Table};
use crate::{Property, Reason};

/// How many of the newest configurations are compared with their ancestors, for a sign of growth.
const TESTED_FOR_GROWTH: usize = 4;
const MOST_ANCESTORS: usize = 1000;

const MOST_WAYS_TRIED: usize = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::handlers) enum Status {
    Paused,
    /// Whatever it has not found does not exist.
    Finished,
}

pub(in crate::handlers) struct Search {
    visited: Visited,
    expanded: usize,
    /// Without the crashes. It is kept only if `progress` or `delivery` is asked.
    graph: Option<Graph>,
    /// The properties about endings for which a witness, or a better one, is still looked for.
    asked: Vec<Property>,
    found: Vec<Property>,
    tries_left: usize,
    endings: Vec<(Ending, Vec<Action>)>,
    sleep_sets: Option<SleepSets>,
    /// Whether configurations count as one if they differ only in the names of interchangeable processes.
    pub(in crate::handlers) has_keys: bool,
    key: Vec<u32>,
    current: Configuration,
    successor: Configuration,
    numbers: Vec<u32>,
    successors: Vec<VisitId>,
    /// By successor: whether a crash leads to it.
    crashes: Vec<bool>,
}

impl Search {
    pub(in crate::handlers) fn new(
        explorer: &mut Explorer<'_>,
        asked: &[Property],
        has_keys: bool,
    ) -> Result<Self, Reason> {
        let needs_graph = asked.contains(&Property::Progress) || asked.contains(&Property::Delivery);
        let can_sleep = !needs_graph && !has_keys && explorer.rules.do_calls_commute(explorer.table);
        let mut search = Self {
            visited: Visited::default(),
            expanded: 0,
            graph: needs_graph.then(Graph::default),
            asked: asked.to_vec(),
            found: Vec::new(),
            tries_left: MOST_WAYS_TRIED,
            endings: Vec::new(),
            sleep_sets: can_sleep.then(SleepSets::new),
            has_keys,
            key: Vec::new(),
            current: explorer.initial(),
            successor: explorer.initial(),
            numbers: Vec::new(),
            successors: Vec::new(),
            crashes: Vec::new(),
        };
        search.propose_successor(explorer);
        search.visited.add_proposed(VisitId::new(0), drop)?;
        explorer.meter.count_states(1);
        Ok(search)
    }

    /// Goes on until the explorer's work has reached `until`, or something is found.
    pub(in crate::handlers) fn run(&mut self, explorer: &mut Explorer<'_>, until: usize) -> Result<Status, Stop> {
        while self.expanded < self.visited.count() {
            if explorer.meter.max_states().is_some_and(|most| self.visited.count() > most) {
                return Err(Reason::StateLimit.into());
            }
            let has_found = self.expand(explorer, VisitId::new(self.expanded))?;
            explorer.search_bytes = self.visited.bytes()
                + self.graph.as_ref().map_or(0, Graph::bytes)
                + self.sleep_sets.as_ref().map_or(0, SleepSets::bytes);
            if has_found || explorer.work >= until {
                return Ok(Status::Paused);
            }
        }
        self.judge_components(explorer)?;
        Ok(Status::Finished)
    }

    /// Returns whether a claim was found to be broken there.
    fn expand(&mut self, explorer: &mut Explorer<'_>, id: VisitId) -> Result<bool, Stop> {
        self.load(id);
        let has_found = explorer.visit(&self.current)?;
        if has_found {
            let way = self.way_to(explorer, id);
            explorer.record(&self.current, way);
        }
        let moves = std::mem::take(&mut explorer.listing.moves);
        self.sleep_sets.iter_mut().for_each(SleepSets::go_to_next);
        let is_at_rest =
            |configuration: &Configuration, count| configuration.unsent.is_empty() && configuration.rows.len() == count;
        let (mut is_stuck, mut has_exit) = (true, false);
        self.crashes.clear();
        for &step in &moves {
            let is_crash = step.is_crash(explorer.table);
            is_stuck &= is_crash;
            if !step.has_successor(explorer.table) {
                has_exit |= !is_crash;
            } else if !self.sleep_sets.as_ref().is_some_and(|sets| sets.is_asleep(step)) {
                self.successor.copy(&self.current);
                explorer.apply(&mut self.successor, step, drop);
                self.propose_successor(explorer);
                self.crashes.push(is_crash);
                if let Some(sets) = &mut self.sleep_sets {
                    let count = explorer.table.processes.len();
                    sets.note_made(
                        step,
                        !is_crash && is_at_rest(&self.current, count) && is_at_rest(&self.successor, count),
                    );
                }
            }
        }
        explorer.listing.moves = moves;
        self.add_successors(explorer, id, has_exit)?;
        if is_stuck && !self.asked.is_empty() {
            self.note_endings(explorer, id, &Activity::default());
        }
        Ok(has_found)
    }

    #[inline]
    fn propose_successor(&mut self, explorer: &mut Explorer<'_>) {
        self.successor.encode(&mut self.numbers);
        if self.has_keys {
            explorer.write_key(&self.successor, &mut self.key);
        }
        self.visited.propose(&self.numbers, self.has_keys.then_some(&self.key));
    }

    fn add_successors(&mut self, explorer: &mut Explorer<'_>, parent: VisitId, has_exit: bool) -> Result<(), Reason> {
        let mut next_new = self.visited.count();
        self.successors.clear();
        self.visited.add_proposed(parent, |successor| self.successors.push(successor))?;
        explorer.meter.count_states(self.visited.count() - next_new);
        self.expanded += 1;
        if let Some(graph) = &mut self.graph {
            let steps = self.successors.iter().zip(&self.crashes).filter(|(_, is_crash)| !**is_crash);
            graph.push(steps.map(|(&successor, _)| successor), has_exit);
        } else if let Some(sets) = &mut self.sleep_sets {
            for (position, successor) in self.successors.iter().enumerate() {
                if successor.index() == next_new {
                    sets.add_successor(explorer.table, position);
                    next_new += 1;
                }
            }
        }
        Ok(())
    }

    fn load(&mut self, id: VisitId) {
        self.visited.load(id, &mut self.numbers);
        self.current.decode(&self.numbers);
    }

    fn configuration(&self, id: VisitId) -> Configuration {
        let (mut configuration, mut numbers) = (self.current.clone(), Vec::new());
        self.visited.load(id, &mut numbers);
        configuration.decode(&numbers);
        configuration
    }

    /// Only the configurations are stored, so the moves between them are found again.
    fn way_to(&self, explorer: &mut Explorer<'_>, last: VisitId) -> Vec<Action> {
        let (mut way, mut listing, mut current) = (Vec::new(), Listing::default(), explorer.initial());
        for &id in &self.visited.path_to(last)[1..] {
            let (wanted, length) = (self.configuration(id), way.len());
            explorer.rules.list(explorer.table, &current, &mut listing);
            listing.moves.retain(|step| step.has_successor(explorer.table));
            for &step in &listing.moves {
                let mut next = current.clone();
                way.truncate(length);
                explorer.apply(&mut next, step, |action| way.push(action));
                if next == wanted {
                    break;
                }
            }
            current = wanted;
        }
        way
    }

    /// `id` is the current configuration. A way on which calls overlap is harder to read, so a few more are looked at.
    fn note_endings(&mut self, explorer: &mut Explorer<'_>, id: VisitId, activity: &Activity) {
        let endings: Vec<Ending> = activity
            .endings(explorer.table, &self.current)
            .filter(|ending| self.asked.contains(&ending.property()))
            .collect();
        if endings.is_empty() {
            return;
        }
        let way = self.way_to(explorer, id);
        let is_plain = !has_overlap(explorer.table, &way);
        self.tries_left = self.tries_left.saturating_sub(1);
        for ending in endings {
            let property = ending.property();
            if is_plain || !self.found.contains(&property) {
                self.found.push(property);
                self.endings.push((ending, way.clone()));
            }
            self.asked.retain(|&other| other != property || !is_plain && self.tries_left > 0);
        }
    }

    /// Whatever is lost for good is so in a component that no move leaves. A move out of the boundary does leave it.
    fn judge_components(&mut self, explorer: &mut Explorer<'_>) -> Result<(), Stop> {
        let Some(graph) = self.graph.take() else { return Ok(()) };
        let mut judge = |members: &[VisitId], is_bottom: bool| -> Result<(), Stop> {
            explorer.spend(members.len())?;
            let Some(&first) = members.iter().min().filter(|_| is_bottom) else { return Ok(()) };
            let mut activity = Activity::default();
            for &member in members {
                self.load(member);
                explorer.list(&self.current, Rules::list)?;
                activity.add(explorer.table, &explorer.listing.moves);
            }
            self.load(first);
            self.note_endings(explorer, first, &activity);
            Ok(())
        };
        let stop = graph.each_component(|members, is_bottom| {
            judge(members, is_bottom).map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        stop.break_value().map_or(Ok(()), Err)
    }

    /// The violations that were found since the last call, with the way to each. A later one for a property is better.
    pub(in crate::handlers) fn take_endings(&mut self) -> Vec<(Ending, Vec<Action>)> {
        std::mem::take(&mut self.endings)
    }

    /// How many messages are on their way in the configuration that was expanded last.
    pub(in crate::handlers) fn messages_in_flight(&self) -> usize {
        self.current.queued.len()
    }

    /// Whether some execution comes back to the same states with all that was queued, and more where there is no capacity. That is no proof that the
    /// search is endless, but it seldom happens in one that is not.
    pub(in crate::handlers) fn seems_endless(&self, table: &Table) -> bool {
        let grows = |last: usize| {
            let path = self.visited.path_to(VisitId::new(last));
            let mut earlier = HashMap::default();
            path[path.len().saturating_sub(MOST_ANCESTORS)..].iter().any(|&id| {
                let Configuration { rows, monitors, crashes, unsent, queued } = self.configuration(id);
                let (limited, mut queued): (Vec<_>, Vec<_>) =
                    queued.into_iter().partition(|&id| table[id].kind.capacity.is_some());
                queued.sort_unstable();
                let is_within = |before: Vec<_>| {
                    let mut rest = queued.iter();
                    before.len() < queued.len() && before.iter().all(|old| rest.any(|new| new == old))
                };
                earlier.insert((rows, monitors, crashes, unsent, limited), queued.clone()).is_some_and(is_within)
            })
        };
        let newest = self.expanded..self.visited.count();
        newest.clone().step_by(newest.len() / TESTED_FOR_GROWTH + 1).any(grows)
    }
}

/// Whether another process sends, or is called, between two sends of one call.
fn has_overlap(table: &Table, way: &[Action]) -> bool {
    let (mut has_sent, mut last) = (vec![false; table.processes.len()], None);
    way.iter().any(|&action| match action {
        Action::Call(outcome, _) => {
            has_sent[table[outcome].process.index()] = false;
            last = last.filter(|_| table[outcome].cause == Cause::Start);
            false
        }
        Action::Send { process, .. } => {
            (last.replace(process) != Some(process)) & std::mem::replace(&mut has_sent[process.index()], true)
        }
        Action::Lose(_) => false,
    })
}
