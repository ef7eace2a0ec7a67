//! Putting questions to a checker, on the automata of the table.

use super::questions::{Questions, is_definite};
use crate::handlers::automata::{Automata, Extent, Stage};
use crate::handlers::code::{Promise, Quantifier, Subject};
use crate::handlers::direct::{Action, Explorer};
use crate::{Checker, Invariant, Proof, Property, Reason, Report, Semantics, Target, Verdict};

/// About what a transition takes, with its share of names, while automata are built and checked.
const BYTES_PER_TRANSITION: usize = 400;

/// How far a checker may go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Allowance {
    States(usize),
    /// The user's limits alone.
    Full,
}

pub(super) enum Completeness {
    Proved(Proof),
    /// This way leads to a call that the table does not have.
    Refuted(Vec<Action>),
    Unknown(Reason),
}

fn build(explorer: &mut Explorer<'_>, extent: Extent<'_>) -> Result<Automata, Reason> {
    explorer.note_memory()?;
    if !fits(explorer, extent) {
        return Err(Reason::MemoryLimit);
    }
    Automata::build(explorer.table, explorer.code.names(), extent, &mut || explorer.meter.poll())
}

pub(super) fn fits(explorer: &Explorer<'_>, extent: Extent<'_>) -> bool {
    // The names and the copies of the states are about as large as the states.
    let bytes =
        extent.size(explorer.table).saturating_mul(BYTES_PER_TRANSITION).saturating_add(2 * explorer.code.bytes());
    explorer.meter.has_room_for(bytes)
}

fn check(explorer: &mut Explorer<'_>, checker: Checker, allowance: Allowance, automata: &Automata) -> Report {
    let checker = match allowance {
        Allowance::States(states) => {
            checker.max_states(explorer.meter.max_states().map_or(states, |most| most.min(states)))
        }
        Allowance::Full => checker,
    };
    let report = explorer.meter.confine(checker).verify(&automata.system);
    explorer.meter.count(report.statistics());
    report
}

impl Questions<'_> {
    pub(super) fn ask_for_completeness(&self, explorer: &mut Explorer<'_>, allowance: Allowance) -> Completeness {
        let automata = match build(explorer, Extent::ToTestCompleteness) {
            Ok(automata) => automata,
            Err(reason) => return Completeness::Unknown(reason),
        };
        let unexplored = automata
            .system
            .processes()
            .filter_map(|id| Some(Target::new().and(id, [automata.find(id, &Stage::Unexplored)?])));
        let checker = unexplored.fold(self.checker.limits_alone(), Checker::never).only([Property::BadStates]);
        let report = check(explorer, checker, allowance, &automata);
        match report.verdicts().next().map(|(_, verdict)| verdict) {
            Some(Verdict::Holds(proof)) => Completeness::Proved(proof.clone()),
            Some(Verdict::Violated(witness)) if automata.leaves_boundary(witness.execution()) => {
                Completeness::Unknown(Reason::BeyondBoundary)
            }
            Some(Verdict::Violated(witness)) => {
                Completeness::Refuted(automata.way_to_unexplored(explorer.table, witness.execution()))
            }
            Some(Verdict::Unknown(unknown)) => Completeness::Unknown(unknown.reason),
            None => Completeness::Unknown(Reason::NoEngineLeft),
        }
    }

    /// The claims about states that the automata have yet to answer.
    pub(super) fn open_claims(&self, explorer: &Explorer<'_>, quantifier: Quantifier) -> Vec<usize> {
        let is_open = |&at: &usize| {
            let claim = &explorer.claims[at];
            claim.quantifier == quantifier
                && matches!(claim.subject, Subject::Groups(_))
                && !explorer.is_settled[at]
                && self.claims[at].is_none()
        };
        (0..self.claims.len()).filter(is_open).collect()
    }

    /// Those of these properties that the automata have yet to answer.
    pub(super) fn open_among(&self, properties: impl IntoIterator<Item = Property>) -> Vec<Property> {
        properties.into_iter().filter(|property| !self.verdicts.contains_key(property)).collect()
    }

    /// Asks for these properties and for the open claims, on a complete table.
    pub(super) fn ask(
        &mut self,
        explorer: &mut Explorer<'_>,
        mut properties: Vec<Property>,
        allowance: Allowance,
    ) -> Result<(), Reason> {
        let [always, sometimes] =
            [Quantifier::Always, Quantifier::Sometimes].map(|quantifier| self.open_claims(explorer, quantifier));
        properties.extend((!always.is_empty()).then_some(Property::BadStates));
        if properties.is_empty() && sometimes.is_empty() {
            return Ok(());
        }
        let automata = match self.automata.take() {
            Some(automata) => automata,
            None => build(explorer, Extent::whole(explorer.table))?.of_complete(explorer.table),
        };
        let invariants = explorer.code.invariants(&automata);
        let with_claims = |checker: Checker, claims: &[usize]| {
            claims.iter().flat_map(|&at| &invariants.safety[at]).cloned().fold(checker, Checker::invariant)
        };

        if !properties.is_empty() {
            let checker =
                invariants.promises.iter().cloned().fold(with_claims(self.checker.clone(), &always), with_promise);
            let report = check(explorer, checker.only(properties), allowance, &automata);
            for (property, verdict) in report.verdicts() {
                let Some(verdict) = self.kept(explorer, &automata, property, verdict, allowance) else { continue };
                if property == Property::BadStates {
                    always.iter().for_each(|&at| self.settle_claim(explorer, at, verdict.clone()));
                }
                self.verdicts.insert(property, verdict);
            }
            self.last_check = Some(report);
        }
        for at in sometimes {
            let checker = with_claims(self.checker.limits_alone(), &[at]).only([Property::BadStates]);
            for (property, verdict) in check(explorer, checker, allowance, &automata).verdicts() {
                let verdict = self.kept(explorer, &automata, property, verdict, allowance);
                verdict.into_iter().for_each(|verdict| self.settle_claim(explorer, at, verdict));
            }
        }
        self.automata = Some(automata);
        explorer.meter.poll()
    }

    pub(super) fn settle_claim(&mut self, explorer: &mut Explorer<'_>, at: usize, verdict: Verdict) {
        explorer.is_settled[at] = is_definite(Some(&verdict));
        self.claims[at] = Some(verdict);
    }

    /// What a verdict on the automata says of the handlers, unless a larger allowance may do better.
    ///
    /// The automata have every execution within the boundary, so a proof carries over. A violation does if it stays inside,
    /// unless it says that something can never happen: that may happen outside.
    fn kept(
        &self,
        explorer: &Explorer<'_>,
        automata: &Automata,
        property: Property,
        verdict: &Verdict,
        allowance: Allowance,
    ) -> Option<Verdict> {
        // What blocks a mailbox does so for good. With more queues, another sender may come to help.
        let has_one_queue_each =
            explorer.table.network.semantics == Semantics::Mailbox && explorer.table.network.channels.is_empty();
        let says_never = matches!(property, Property::Progress | Property::Delivery)
            || property == Property::Unspecified && !has_one_queue_each
            || property == Property::CanReach && self.checker.given_liveness().any(|given| given == property);
        match verdict {
            Verdict::Unknown(_) if allowance != Allowance::Full => None,
            Verdict::Violated(witness)
                if explorer.table.is_cut && (says_never || automata.leaves_boundary(witness.execution())) =>
            {
                Some(Verdict::Unknown(explorer.meter.unknown(Reason::BeyondBoundary)))
            }
            _ => Some(verdict.clone()),
        }
    }
}

fn with_promise(checker: Checker, promise: Promise<Invariant>) -> Checker {
    match promise {
        Promise::CanAlways(target) => checker.can_reach(target),
        Promise::Eventually(target) => checker.eventually(target),
        Promise::LeadsTo(trigger, target) => checker.leads_to(trigger, target),
    }
}
