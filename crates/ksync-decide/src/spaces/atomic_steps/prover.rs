//! Running the search by atomic steps, and judging what it finds.

use super::retrace::Path;
use super::space::AtomicSteps;
use super::victims;
use crate::model::compiled::{Group, Move, PairId, Process};
use crate::model::goal::{Goal, GoalId, Goals};
use crate::model::scope::{Mailboxes, Scope};
use crate::search::partial_order::CycleWalk;
use crate::search::{Finding, Findings, Search, Store, Turn};
use crate::soundness::GoalKinds;
use crate::soundness::reduction::{Reduction, Switches};
use crate::support::budget::Budget;
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

/// What is searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// The whole group, with each queue as the network has it.
    Exact,
    /// The whole group, with split mailboxes.
    Whole,
    /// Some of the processes, and not for faults. It ends without an answer once it would need every process.
    Localised,
    /// The whole group and its [races](super::races), only for faults with mailboxes. It finds no witness.
    WithRaces,
}

pub(crate) enum Outcome {
    Unreachable(GoalId),
    Reached(GoalId, Vec<Move>),
    QueueGrows(PairId),
}

pub(crate) struct Prover<'a> {
    group: &'a Group,
    /// Those that it may still settle.
    goals: Goals<'a>,
    extent: Extent,
    switches: Switches,
    /// Those in the scope.
    processes: Vec<Process>,
    running: Option<Running<'a>>,
    work: Work,
}

struct Running<'a> {
    search: Search<AtomicSteps<'a>>,
    judged: Vec<Finding>,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(group: &'a Group, goals: Goals<'a>, extent: Extent, switches: Switches) -> Self {
        let named: Vec<Process> = goals.iter().flat_map(|(_, goal)| goal.watched(group)).collect();
        let processes =
            group.processes().filter(|process| extent != Extent::Localised || named.contains(process)).collect();
        Self { group, goals, extent, switches, processes, running: None, work: 0 }
    }

    pub(crate) fn retain(&mut self, is_open: impl Fn(GoalId) -> bool) {
        self.goals.retain(is_open);
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.goals.is_empty()
    }

    /// Whether several processes can trade places, so that it is likely to beat any search that tells them apart.
    pub(crate) fn uses_symmetry(&self) -> bool {
        self.running.as_ref().is_some_and(|running| running.search.space.order.has_large_class())
    }

    pub(crate) fn states(&self) -> Option<&Store> {
        self.running.as_ref().map(|running| &running.search.store)
    }

    pub(crate) fn work(&self) -> Work {
        self.work
    }

    pub(crate) fn bytes(&self) -> usize {
        self.running.as_ref().map_or(0, |running| running.search.bytes() + running.search.space.bytes())
    }

    /// Does at most about `slice` work.
    pub(crate) fn run(&mut self, slice: Work, budget: &mut Budget<'_>) -> Result<Vec<Outcome>, Reason> {
        let mut outcomes = Vec::new();
        let Some(mut running) = self.resume(budget)? else {
            self.retain(|_| false);
            return Ok(outcomes);
        };
        let Running { search, judged } = &mut running;
        let before = search.work;
        let turn =
            search.run(slice, budget, |findings: &Findings| findings.iter().any(|found| !judged.contains(&found)));

        let is_current = self.judge_findings(&mut running, &mut outcomes);
        let ended = match turn {
            Ok(Turn::Exhausted) if is_current => self.conclude(&mut running.search, &mut outcomes, budget),
            other => other.map(|_| is_current),
        };
        self.work += running.search.work - before;
        self.running = ended.unwrap_or(is_current).then_some(running);
        // What was found before a limit is worth more than the limit, which the next turn will meet again.
        if outcomes.is_empty() { ended.map(|_| outcomes) } else { Ok(outcomes) }
    }

    fn resume(&mut self, budget: &mut Budget<'_>) -> Result<Option<Running<'a>>, Reason> {
        let is_of_use = match self.extent {
            Extent::Exact => true,
            Extent::Localised if self.processes.len() == self.group.process_count() => false,
            _ => AtomicSteps::has_room_for_tables(self.group),
        };
        if self.running.is_some() || !is_of_use {
            return Ok(self.running.take());
        }
        self.work += 20 * self.group.size() as Work;
        let mailboxes = if self.extent == Extent::Exact { Mailboxes::Exact } else { Mailboxes::Split };
        let scope = Scope::new(self.group, self.processes.clone(), mailboxes);
        let space = AtomicSteps::new(scope, self.goals.clone(), self.extent == Extent::WithRaces, self.switches);
        Ok(Some(Running { search: Search::new(space, budget)?, judged: Vec::new() }))
    }

    /// Returns false if the search has to start again, with one more process or without symmetry.
    fn judge_findings(&mut self, running: &mut Running<'a>, outcomes: &mut Vec<Outcome>) -> bool {
        let Running { search, judged } = running;
        for finding in search.findings.iter() {
            if judged.contains(&finding) {
                continue;
            }
            judged.push(finding);
            if self.extent == Extent::WithRaces {
                self.retain(|id| matches!(finding, Finding::Goal(found) if found != id));
                continue;
            }
            if let (Finding::QueueGrows(pair), Extent::Exact | Extent::Whole) = (finding, self.extent) {
                outcomes.push(Outcome::QueueGrows(pair));
                continue;
            }

            let path = search.findings.get(finding).and_then(|evidence| Path::to(search, evidence.state));
            debug_assert!(path.is_some(), "every stored state has a path");
            if let Some(sender) = path.as_ref().and_then(|path| search.space.steps.scope.missing_sender(&path.moves)) {
                self.processes.push(sender);
                return false;
            }
            if let Finding::Goal(found) = finding {
                // A swap may turn one control state that is looked for into another, so the search cannot tell them
                // apart.
                let is_renamed = search.space.order.class_count() > 0 && self.goals.has(GoalKinds::CONTROL);
                let is_meant = |id| id == found || is_renamed;
                for (id, goal) in self.goals.clone().iter().filter(|&(id, _)| is_meant(id)) {
                    let moves = path.clone().and_then(|path| real_moves(&search.space, goal, path));
                    let stays_open = moves.is_none() && is_renamed && self.extent == Extent::Exact;
                    self.retain(|other| other != id || stays_open);
                    outcomes.extend(moves.map(|moves| Outcome::Reached(id, moves)));
                }
                if is_renamed {
                    self.switches = self.switches.without(Reduction::Symmetry);
                    return false;
                }
            }
        }
        true
    }

    /// Settles the goals of a search that is exhausted. Returns false if it has to start again, with every name and every message.
    fn conclude(
        &mut self,
        search: &mut Search<AtomicSteps<'a>>,
        outcomes: &mut Vec<Outcome>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Reason> {
        let mut doubtful = Vec::new();
        if search.space.order.class_count() == 0 && search.space.kept.has_all() {
            for (id, victim, state) in search.find_victims(self.group, &self.goals, &budget.alarm)? {
                if let Some((goal, Path { moves, end, .. })) = self.goals.get(id).zip(Path::to(search, state)) {
                    let heads = search.space.queues(&end).heads(goal);
                    outcomes.push(Outcome::Reached(id, [moves, heads, vec![Move::Never(victim)]].concat()));
                }
                self.retain(|other| other != id);
            }
        } else {
            for (id, goal) in self.goals.iter().filter(|(_, goal)| goal.is(GoalKinds::VICTIMS)) {
                let mut walk = CycleWalk::default();
                while let Some(state) = search.next_cycle(&mut walk).filter(|_| !doubtful.contains(&id)) {
                    budget.alarm.check()?;
                    doubtful.extend(
                        (!victims::has_none(&search.space, search.store.get(state), goal, &mut self.work))
                            .then_some(id),
                    );
                }
            }
        }
        outcomes.extend(self.goals.ids().filter(|id| !doubtful.contains(id)).map(Outcome::Unreachable));

        // Where there is an exact search, no other engine would look for those victims.
        doubtful.retain(|_| self.extent == Extent::Exact);
        self.retain(|id| doubtful.contains(&id));
        self.switches = self.switches.without(Reduction::Symmetry).without(Reduction::IgnoredMessages);
        Ok(doubtful.is_empty())
    }
}

/// The moves of a path, if they reach the goal with the group's own queues.
fn real_moves(space: &AtomicSteps<'_>, goal: &Goal<'_>, mut path: Path) -> Option<Vec<Move>> {
    if goal.is(GoalKinds::BLOCKING) {
        path.take_all_dropped(space);
    }
    let queues = space.queues(&path.end);
    path.moves.extend(queues.heads(goal));
    let is_real = || space.steps.scope.mailboxes == Mailboxes::Exact || space.steps.group.allows(&path.moves);
    (queues.reaches(goal, queues.is_stuck()) && is_real()).then_some(path.moves)
}
