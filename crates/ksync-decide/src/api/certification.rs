//! Making a certificate: from claims to goals, and from an [invariant](invariants) back to the claims that it proves.

use std::fmt;

use ksync_automata::{Fault, System};

use super::invariants::{self, Failure, Kinds, Leeway};
use crate::certificate::Certificate;
use crate::certificate::contents::{ClaimName, Version};
use crate::certificate::evident::is_evident;
use crate::evidence::properties::{Property, Specification};
use crate::model::compiled::Group;
use crate::model::goal::{Ending, Goal, GoalId, Goals};
use crate::plan::unexplored;
use crate::soundness::Support;
use crate::support::budget::Budget;
use crate::support::target::Target;
use crate::support::unknown::{Reason, Unknown};

/// Why there is no [`Certificate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CertificateError {
    /// One of the claims is false.
    Violated,
    /// No invariant was found within the limits. The claims may still hold.
    Unknown(Unknown),
}

impl fmt::Display for CertificateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Violated => f.write_str("one of the claims is false"),
            Self::Unknown(unknown) => unknown.fmt(f),
        }
    }
}

impl std::error::Error for CertificateError {}

/// What a certificate is to prove.
#[derive(Clone, Copy)]
pub(crate) enum Claim<'a> {
    Fault(Fault),
    Progress,
    Delivery,
    Never(&'a Target),
}

/// If any kind of invariant will do, then so will one that proves only some of the claims.
pub(crate) fn certify(
    system: &System,
    claims: &[Claim<'_>],
    kinds: Kinds,
    budget: &mut Budget<'_>,
) -> Result<Certificate, CertificateError> {
    // The checker takes nothing on trust, so the invariant has to exclude the unexplored states too.
    let group = Group::compile(&system.with_proof_of_exploration(false), system.processes().collect());
    let unexplored = unexplored::targets(system);
    let all = claims.iter().copied().chain(unexplored.iter().map(Claim::Never));
    let goals: Option<Vec<Goal<'_>>> = all.map(|claim| claim.goal(&group)).collect();
    let goals = goals.ok_or_else(|| unknown(Reason::NotChecked, budget))?;
    let goals = Goals::new(&goals, (0..goals.len()).map(GoalId::new));
    if !Support::CERTIFICATES.covers(goals.needs(&group)) {
        return Err(unknown(Reason::NotChecked, budget));
    }

    let optional = if kinds == Kinds::Any { claims.len() } else { 0 };
    let is_shown = |&at: &usize| claims[at].name().is_some_and(|name| is_evident(name, system, budget) == Ok(true));
    let evident: Vec<GoalId> = (0..optional).filter(is_shown).map(GoalId::new).collect();
    let proof = match invariants::find(system, &group, goals, kinds, Leeway { optional, evident: &evident }, budget) {
        Ok(proof) => proof,
        Err(Failure::Violated) if system.is_known_to_be_explored() => return Err(CertificateError::Violated),
        Err(Failure::Violated) => return Err(unknown(Reason::NotExplored, budget)),
        Err(Failure::Stopped(reason)) => return Err(unknown(reason, budget)),
    };
    let mut contents = proof.contents;
    for (claim, _) in claims.iter().zip((0..).map(GoalId::new)).filter(|(_, id)| !proof.open.contains(id)) {
        match (claim, &mut contents.diagram) {
            (Claim::Fault(_), _) => contents.faults.extend(claim.name().and_then(ClaimName::fault)),
            (Claim::Never(target), _) => contents.never.push(target.by_name(system)),
            (Claim::Progress, Some(diagram)) => diagram.progress = true,
            (Claim::Delivery, Some(diagram)) => diagram.delivery = true,
            (Claim::Progress | Claim::Delivery, None) => {}
        }
    }
    let unproved = evident.iter().filter(|id| proof.open.contains(id));
    contents.evident = unproved.filter_map(|id| claims[id.index()].name()).collect();
    if !contents.evident.is_empty() {
        contents.version = Version::WITH_EVIDENT_CLAIMS;
    }
    Ok(Certificate(contents))
}

impl<'a> Claim<'a> {
    pub(crate) fn of(property: Property) -> Option<Self> {
        match property {
            Property::Progress => Some(Self::Progress),
            Property::Delivery => Some(Self::Delivery),
            _ => property.fault().map(Self::Fault),
        }
    }

    fn name(self) -> Option<ClaimName> {
        match self {
            Self::Fault(Fault::Deadlock) => Some(ClaimName::Deadlock),
            Self::Fault(Fault::Orphan) => Some(ClaimName::Orphan),
            Self::Fault(_) => Some(ClaimName::Unspecified),
            Self::Progress => Some(ClaimName::Progress),
            Self::Delivery => Some(ClaimName::Delivery),
            Self::Never(_) => None,
        }
    }

    fn goal(self, group: &Group) -> Option<Goal<'a>> {
        match self {
            Self::Fault(Fault::Deadlock) => Some(Goal::Stuck(Ending::Deadlock)),
            Self::Fault(Fault::Orphan) => Some(Goal::Stuck(Ending::Orphan)),
            Self::Fault(_) => Some(Goal::Unspecified),
            Self::Progress => Some(Goal::Starvation),
            Self::Delivery => Some(Goal::Undeliverable),
            Self::Never(target) => target.goal(group),
        }
    }
}

fn unknown(reason: Reason, budget: &Budget<'_>) -> CertificateError {
    CertificateError::Unknown(Unknown { reason, states: budget.statistics.states, k_at_least: 1 })
}
