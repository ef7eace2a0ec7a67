//! Running a breadth-first search, and recording in the facts what it finds.

use crate::engines::facts::{Excess, Facts, LeastK, Status};
use crate::model::compiled::{Group, Move};
use crate::model::goal::Goals;
use crate::search::{Finding, Findings, Search, Space, StateIndex, Store, Turn};
use crate::soundness::GoalKinds;
use crate::spaces::single_chart::Need;
use crate::support::budget::Budget;
use crate::support::collections::{Packer, Unpacker};
use crate::support::proof::Basis;
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

/// Runs until there is news or the findings are `enough`. What was found is recorded even if the search was stopped.
pub(super) fn run<S: Space>(
    search: &mut Search<S>,
    slice: Work,
    enough: impl Fn(&Findings) -> bool,
    facts: &mut Facts,
    budget: &mut Budget<'_>,
) -> Result<Turn, Reason> {
    let turn =
        search.run(slice, budget, |findings| findings.iter().any(|found| is_news(found, facts)) || enough(findings));

    for finding in search.findings.iter().collect::<Vec<_>>() {
        match finding {
            Finding::QueueGrows(pair) => drop(facts.growing_pairs.insert(pair)),
            Finding::Goal(goal) if is_news(finding, facts) => {
                facts.settle(goal, Status::Reached(search.moves_to(finding)))
            }
            Finding::RsCycle if is_news(finding, facts) => facts.note_no_k(Excess::Closed(search.moves_to(finding))),
            _ => {}
        }
    }
    turn
}

/// Records what the chart of some real moves needs.
pub(super) fn note_need(need: Need, moves: Vec<Move>, facts: &mut Facts) {
    match need {
        Need::AtLeast(size) => facts.note_component(size, || moves),
        Need::NoK => facts.note_no_k(Excess::Closed(moves)),
    }
}

fn is_news(finding: Finding, facts: &Facts) -> bool {
    match finding {
        Finding::Goal(goal) => facts.is_open(goal),
        Finding::RsCycle => facts.least_k != LeastK::None,
        Finding::Component(_) | Finding::Closing | Finding::QueueGrows(_) => false,
    }
}

/// Records that a search for these goals has ended, so that those which are still open cannot be reached. That says
/// nothing of those about victims.
pub(super) fn rule_out(goals: &Goals<'_>, basis: Basis, facts: &mut Facts) {
    for (goal, _) in goals.iter().filter(|(_, goal)| goal.is(GoalKinds::REACHABILITY)) {
        facts.settle(goal, Status::Unreachable(basis));
    }
}

/// Adds the control states of a search to the list, from where it last left off.
#[derive(Default)]
pub(super) struct Lister {
    listed: usize,
}

impl Lister {
    pub(super) fn catch_up(&mut self, group: &Group, states: &Store, facts: &mut Facts) -> Result<(), Reason> {
        let mut control = Vec::new();
        let mut words = Vec::new();
        while self.listed < states.len() {
            group.unpack_control(&mut Unpacker::new(states.get(StateIndex::new(self.listed))), &mut control);
            let mut packer = Packer::new(&mut words);
            group.pack_control(&control, &mut packer);
            facts.control_states.add(packer.finish())?;
            self.listed += 1;
        }
        Ok(())
    }
}
