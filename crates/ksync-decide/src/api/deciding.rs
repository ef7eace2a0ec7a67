//! From what a checker was asked to its report.

use std::ops::Range;

use ksync_automata::System;

use crate::api::checker::Checker;
use crate::api::report::Report;
use crate::engines::facts::SyncQuestion;
use crate::evidence::properties::{Forbidden, ForbiddenContents, Liveness, Property, Specification, livelock};
use crate::evidence::verdict::Verdict;
use crate::plan::{Questions, Solution};
use crate::support::budget::Budget;

impl Checker {
    pub(super) fn decide(&self, system: &System, defaults: impl Iterator<Item = Property>) -> Report {
        let properties = self.only.clone().unwrap_or_else(|| defaults.chain(self.given_liveness()).collect());
        let sync = match self.k {
            _ if !properties.contains(&Property::Sync) || !system.is_sync_defined() => SyncQuestion::NotAsked,
            Some(k) => SyncQuestion::IsEnough(k),
            None => SyncQuestion::LeastK,
        };

        let forbidden: Vec<Forbidden> = self.bad_targets(system).into_iter().map(Forbidden).collect();
        let suiting = self.bad_states.forbidden_contents.iter().filter(|(_, contents)| contents.suits(system));
        let contents: Vec<_> =
            suiting.map(|(target, contents)| ForbiddenContents::new(system, target, contents)).collect();
        let liveness = self.liveness.of(system);

        let (mut specifications, mut places) = (Vec::new(), Vec::new());
        for &property in &properties {
            let first = specifications.len();
            specifications.extend(property.specification());
            match property {
                Property::BadStates => specifications
                    .extend(each(&contents).chain(each(&forbidden)).chain(each(&self.bad_states.invariants))),
                Property::CanReach => specifications.extend(each(&liveness.can_reach)),
                Property::Eventually => specifications.extend(each(&liveness.eventually)),
                _ => {}
            }
            places.push((property, first..specifications.len()));
        }

        let questions = Questions {
            system,
            sync,
            wants_least_k: self.wants_least_k,
            specifications,
            alternatives: places.iter().map(|(_, places)| places.clone()).collect(),
            switches: self.switches,
        };
        let solution = Solution::find(questions, &mut Budget::new(&self.limits));
        let of_can_reach = places.iter().find(|(property, _)| *property == Property::CanReach);
        let verdict = |property, places: Range<usize>| match property {
            Property::Sync => solution.sync_verdict(),
            Property::BadStates => solution.joint_verdict(places, self.bad_states.can_all_be_checked(system)),
            Property::Eventually => verdict_on_eventually(
                &solution,
                &liveness,
                places,
                of_can_reach.map_or(0..0, |(_, places)| places.clone()),
            ),
            _ => solution.joint_verdict(places, true),
        };
        let given = self.has_bad_states(system).then_some(Property::BadStates).into_iter().chain(self.given_liveness());
        Report {
            network: system.network().clone(),
            given_k: self.k,
            least_k: solution.least_k(),
            k_at_least: solution.k_at_least(),
            verdicts: places.iter().map(|(property, places)| (*property, verdict(*property, places.clone()))).collect(),
            not_asked: given.filter(|property| !properties.contains(property)).collect(),
            growing_queues: solution.growing_queues(),
            statistics: solution.statistics,
        }
    }
}

fn each(specifications: &[impl Specification]) -> impl Iterator<Item = &dyn Specification> {
    specifications.iter().map(|specification| specification as &dyn Specification)
}

/// A witness also says so if its target is proved to stay within reach.
fn verdict_on_eventually(
    solution: &Solution<'_>,
    liveness: &Liveness,
    places: Range<usize>,
    of_can_reach: Range<usize>,
) -> Verdict {
    for (claim, at) in liveness.eventually.iter().zip(places.clone()) {
        let Verdict::Violated(witness) = solution.verdict(at) else { continue };
        let mut others = liveness.can_reach.iter().zip(of_can_reach.clone());
        let stays_possible = others.any(|(other, at)| claim.has_target_of(other) && solution.verdict(at).holds());
        return Verdict::Violated(if stays_possible { livelock::with_remark_on_luck(witness) } else { witness });
    }
    solution.joint_verdict(places, true)
}
