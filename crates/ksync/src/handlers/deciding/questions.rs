//! What is asked, and what has been answered so far.

use std::collections::BTreeMap;

use crate::handlers::automata::Automata;
use crate::handlers::code::{ClaimId, Quantifier, SafetyClaim};
use crate::handlers::direct::{Action, Ending};
use crate::{Checker, Proof, Property, Report, Unknown, Verdict};

/// What the user asks besides the claims that each configuration keeps or breaks.
pub(in crate::handlers) struct Wanted<'a> {
    pub(in crate::handlers) checker: &'a Checker,
    /// The properties that the promises come under.
    pub(in crate::handlers) liveness: Vec<Property>,
}

pub(super) struct Questions<'a> {
    pub(super) checker: &'a Checker,
    /// Those of the report, in order.
    pub(super) properties: Vec<Property>,
    /// That the table has every call that can be made.
    pub(super) completeness: Option<Proof>,
    /// Under [`Property::BadStates`] is the verdict on the checker's own. What is unknown here is not asked of the automata
    /// again, but the direct search may still settle it.
    pub(super) verdicts: BTreeMap<Property, Verdict>,
    /// By claim. A counterexample of the direct search takes the place of one.
    pub(super) claims: Vec<Option<Verdict>>,
    pub(super) endings: Vec<(Ending, Vec<Action>)>,
    /// Of the complete table.
    pub(super) automata: Option<Automata>,
    pub(super) last_check: Option<Report>,
    /// Why whatever has no verdict has none.
    unknown: Option<Unknown>,
}

impl<'a> Questions<'a> {
    pub(super) fn new(Wanted { checker, liveness }: Wanted<'a>, claims: &[SafetyClaim]) -> Self {
        let mut properties = checker.verified_properties();
        properties.extend(liveness);
        properties
            .extend(claims.iter().any(|claim| claim.quantifier == Quantifier::Always).then_some(Property::BadStates));
        properties.sort_unstable();
        properties.dedup();
        Self {
            checker,
            properties,
            completeness: None,
            verdicts: BTreeMap::new(),
            claims: vec![None; claims.len()],
            endings: Vec::new(),
            automata: None,
            last_check: None,
            unknown: None,
        }
    }

    /// The properties that have no definite answer, leaving the claims aside.
    pub(super) fn undecided(&self) -> impl Iterator<Item = Property> + '_ {
        self.properties.iter().copied().filter(|&property| {
            (property != Property::BadStates || self.checker.was_given_bad_states())
                && !is_definite(self.verdicts.get(&property))
                && self.endings.iter().all(|(ending, _)| ending.property() != property)
        })
    }

    pub(super) fn undecided_endings(&self) -> Vec<Property> {
        self.undecided().filter(|property| Ending::PROPERTIES.contains(property)).collect()
    }

    pub(super) fn take_ending(&mut self, property: Property) -> Option<(Ending, Vec<Action>)> {
        let at = self.endings.iter().rposition(|(ending, _)| ending.property() == property)?;
        Some(self.endings.remove(at)).filter(|_| !is_definite(self.verdicts.get(&property)))
    }

    pub(super) fn give_up(&mut self, unknown: Unknown) {
        self.unknown = Some(unknown);
    }

    fn or_unknown(&self, verdict: Option<&Verdict>) -> Verdict {
        let unknown = || Verdict::Unknown(self.unknown.expect("a question is left open only at a limit"));
        verdict.cloned().unwrap_or_else(unknown)
    }

    pub(super) fn claim_verdict(&self, claim: ClaimId) -> Verdict {
        self.or_unknown(self.claims[claim.index()].as_ref())
    }

    /// For a complete table, where the direct search has no counterexample.
    pub(super) fn verdict(&self, property: Property, claims: &[SafetyClaim]) -> Verdict {
        if property != Property::BadStates {
            return self.or_unknown(self.verdicts.get(&property));
        }
        let always = claims.iter().zip(&self.claims).filter(|(claim, _)| claim.quantifier == Quantifier::Always);
        let own = self.checker.was_given_bad_states().then(|| self.verdicts.get(&property));
        let parts: Vec<Option<&Verdict>> = always.map(|(_, verdict)| verdict.as_ref()).chain(own).collect();
        if let Some(violated) = parts.iter().flatten().find(|verdict| verdict.witness().is_some()) {
            return (*violated).clone();
        }
        let both = |one, other| match (one, other) {
            (Verdict::Holds(one), Verdict::Holds(other)) => Verdict::Holds(one.and(&other)),
            (Verdict::Holds(_), unknown) | (unknown, _) => unknown,
        };
        let joint = parts.into_iter().map(|part| self.or_unknown(part)).reduce(both);
        joint.unwrap_or_else(|| self.or_unknown(self.completeness.clone().map(Verdict::Holds).as_ref()))
    }

    pub(super) fn not_asked(&self) -> Vec<Property> {
        let given = self.checker.was_given_bad_states().then_some(Property::BadStates);
        given
            .into_iter()
            .chain(self.checker.given_liveness())
            .filter(|property| !self.properties.contains(property))
            .collect()
    }
}

pub(super) fn is_definite(verdict: Option<&Verdict>) -> bool {
    matches!(verdict, Some(Verdict::Holds(_) | Verdict::Violated(_)))
}
