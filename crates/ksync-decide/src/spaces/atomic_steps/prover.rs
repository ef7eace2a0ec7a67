//! Running the search by atomic steps, and judging what it finds.

use super::retrace::{self, Path};
use super::space::AtomicSteps;
use super::{localisation, victims};
use crate::model::compiled::{Group, Move, PairId};
use crate::model::goal::{Goal, GoalId, Goals};
use crate::search::{Finding, Findings, Search, Space, StateIndex, Turn};
use crate::soundness::GoalKinds;
use crate::soundness::reduction::Switches;
use crate::support::budget::Budget;
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

/// What is searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    /// Not for faults. It ends without an answer once it would need every process.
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
    is_included: Vec<bool>,
    running: Option<Running<'a>>,
    work: Work,
}

struct Running<'a> {
    search: Search<AtomicSteps<'a>>,
    judged: Vec<Finding>,
    /// One state of each cycle of followers among the first `followed`.
    cycles: Vec<StateIndex>,
    followed: usize,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(group: &'a Group, goals: Goals<'a>, extent: Extent, switches: Switches) -> Self {
        let is_included = match extent {
            Extent::Whole | Extent::WithRaces => vec![true; group.process_count()],
            Extent::Localised => localisation::named(group, &goals),
        };
        Self { group, goals, extent, switches, is_included, running: None, work: 0 }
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
        let Running { search, judged, .. } = &mut running;
        let before = search.work;
        let turn =
            search.run(slice, budget, |findings: &Findings| findings.iter().any(|found| !judged.contains(&found)));

        let is_current = self.judge_findings(&mut running, &mut outcomes);
        let ended = match turn {
            Ok(Turn::Exhausted) if is_current => self.conclude(&mut running, &mut outcomes, budget),
            other => other.map(drop),
        };
        self.work += running.search.work - before;
        self.running = is_current.then_some(running);
        // What was found before a limit is worth more than the limit, which the next turn will meet again.
        if outcomes.is_empty() { ended.map(|()| outcomes) } else { Ok(outcomes) }
    }

    fn resume(&mut self, budget: &mut Budget<'_>) -> Result<Option<Running<'a>>, Reason> {
        if self.running.is_some() || self.extent == Extent::Localised && !self.is_included.contains(&false) {
            return Ok(self.running.take());
        }
        self.work += 20 * self.group.size() as Work;
        let watches_races = self.extent == Extent::WithRaces;
        let space = AtomicSteps::new(self.group, self.goals.clone(), &self.is_included, watches_races, self.switches);
        let search = space.map(|space| Search::new(space, budget)).transpose()?;
        Ok(search.map(|search| Running { search, judged: Vec::new(), cycles: Vec::new(), followed: 0 }))
    }

    /// Returns false if the search has to start again, with one more process.
    fn judge_findings(&mut self, running: &mut Running<'a>, outcomes: &mut Vec<Outcome>) -> bool {
        let Running { search, judged, .. } = running;
        for finding in search.findings.iter() {
            if judged.contains(&finding) {
                continue;
            }
            judged.push(finding);
            if self.extent == Extent::WithRaces {
                self.retain(|id| matches!(finding, Finding::Goal(found) if found != id));
                continue;
            }
            if let (Finding::QueueGrows(pair), Extent::Whole) = (finding, self.extent) {
                outcomes.push(Outcome::QueueGrows(pair));
                continue;
            }

            let path = search.findings.get(finding).and_then(|evidence| Path::to(search, evidence.state));
            debug_assert!(path.is_some(), "every stored state has a path");
            let missing = |path: &Path| localisation::missing_sender(self.group, &self.is_included, &path.moves);
            if let Some(sender) = path.as_ref().and_then(missing) {
                self.is_included[sender.index()] = true;
                return false;
            }
            if let Finding::Goal(found) = finding {
                // A swap may turn one control state that is looked for into another, so the search cannot tell them
                // apart.
                let is_renamed = search.space.order.class_count() > 0 && self.goals.has(GoalKinds::CONTROL);
                let is_meant = |id| id == found || is_renamed;
                for (id, goal) in self.goals.iter().filter(|&(id, _)| is_meant(id)) {
                    let moves = path.clone().and_then(|path| real_moves(&search.space, goal, path));
                    outcomes.extend(moves.map(|moves| Outcome::Reached(id, moves)));
                }
                self.retain(|id| !is_meant(id));
            }
        }
        true
    }

    /// After the search is exhausted: completes a stubborn set on each new cycle, and rules the goals out if that adds
    /// nothing.
    fn conclude(
        &mut self,
        running: &mut Running<'a>,
        outcomes: &mut Vec<Outcome>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Reason> {
        let Running { search, cycles, followed, judged } = running;
        if search.space.needs_followers() {
            let fresh = search.follower_cycles(*followed);
            for &index in &fresh {
                search.space.completed.insert(index);
                search.revisit(index, budget)?;
            }
            cycles.extend(fresh);
            *followed = search.followers().len();
        }
        // A completed set may show a race without leading to any new state. The next turn judges that.
        if search.expanded() < search.store.len() || search.findings.iter().any(|found| !judged.contains(&found)) {
            return Ok(());
        }

        'goals: for (id, goal) in self.goals.iter() {
            for &index in cycles.iter().filter(|_| goal.is(GoalKinds::VICTIMS)) {
                budget.alarm.check()?;
                if !victims::has_none(&search.space, search.store.get(index), goal, &mut self.work) {
                    continue 'goals;
                }
            }
            outcomes.push(Outcome::Unreachable(id));
        }
        self.retain(|_| false);
        Ok(())
    }
}

/// The moves of a path, if they reach the goal with the group's own queues.
fn real_moves(space: &AtomicSteps<'_>, goal: &Goal<'_>, mut path: Path) -> Option<Vec<Move>> {
    let group = space.steps.group;
    if goal.is(GoalKinds::BLOCKING) {
        path.take_all_dropped(space);
    }
    if matches!(goal, Goal::Unspecified) {
        path.moves.extend(path.end.blocking_pair(group).map(Move::Head));
    }
    let snapshot = space.snapshot(&path.end, retrace::successors(space, &path.end).is_empty());
    (space.is_reached(goal, &path.end, snapshot) && group.allows(&path.moves)).then_some(path.moves)
}
