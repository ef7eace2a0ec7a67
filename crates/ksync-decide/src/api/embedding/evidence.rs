//! Witnesses, proofs and reports for what another search has found.

use ksync_automata::msc::{Name, ProcessId};
use ksync_automata::{Envelope, Execution, Network};

use crate::api::checker::Checker;
use crate::api::report::Report;
use crate::evidence::properties::{Invariant, Property, Specification};
use crate::evidence::verdict::Verdict;
use crate::evidence::witness::{History, ProvedVictim, Violation, Witness};
use crate::support::proof::{Basis, Proof};
use crate::support::statistics::Statistics;

/// What is wrong at the end of an execution.
#[derive(Clone, Copy, Debug)]
pub enum Flaw<'a> {
    /// It is a deadlock.
    Deadlock,
    /// A message is left over.
    Orphan,
    /// The search has proved that this process never moves again.
    Starved(ProcessId),
    /// The search has proved that this message, which is due, is never received.
    Undeliverable(Envelope),
    /// It breaks this invariant.
    Broken(&'a Invariant),
}

impl Flaw<'_> {
    /// Judges the execution by the definitions, cuts it down and explains it. `None` if it does not show the flaw.
    pub fn witness(self, execution: Execution) -> Option<Witness> {
        let (property, victim) = match self {
            Self::Broken(invariant) => return invariant.witness(execution, None),
            Self::Deadlock => (Property::Deadlock, None),
            Self::Orphan => (Property::Orphan, None),
            Self::Starved(process) => (Property::Progress, Some(ProvedVictim::Process(process))),
            Self::Undeliverable(message) => {
                (Property::Delivery, Some(ProvedVictim::Queue(execution.system().queue_of(message), Some(message))))
            }
        };
        property.specification()?.witness(execution, victim)
    }
}

/// A witness against a claim that depends on the order of all steps. None is dropped or moved.
pub fn witness_in_order(claim: Name, execution: Execution, explanation: String) -> Witness {
    Witness::new(History::new(execution), Violation::Invariant(claim), Vec::new(), explanation).in_order_of_steps()
}

/// The proof of a search of real configurations that has run to its end.
pub fn proof_by_search(network: &Network) -> Proof {
    let has_capacity = network.has(ksync_automata::Feature::Capacity);
    Proof::new([if has_capacity { Basis::BoundedQueues } else { Basis::RealQueues }])
}

/// The same verdict, with a proof that says that a boundary has cut executions off.
pub fn within_boundary(verdict: Verdict) -> Verdict {
    match verdict {
        Verdict::Holds(proof) => Verdict::Holds(proof.and(&Proof::new([Basis::WithinBoundary]))),
        other => other,
    }
}

/// What a report is made of.
#[derive(Debug)]
pub struct ReportParts {
    /// The network that the verdicts hold for.
    pub network: Network,
    /// In the order of the properties.
    pub verdicts: Vec<(Property, Verdict)>,
    /// The last check that took part, for its k and its growing queues.
    pub last_check: Option<Report>,
    /// What had conditions, but was left out.
    pub not_asked: Vec<Property>,
    /// The cost of everything.
    pub statistics: Statistics,
}

impl From<ReportParts> for Report {
    fn from(ReportParts { network, verdicts, last_check, not_asked, statistics }: ReportParts) -> Self {
        let last = last_check.as_ref();
        Self {
            network,
            given_k: last.and_then(Self::given_k),
            least_k: last.and_then(Self::least_k),
            k_at_least: last.map_or(1, Self::k_at_least),
            verdicts,
            not_asked,
            growing_queues: last_check.map(|report| report.growing_queues).unwrap_or_default(),
            statistics,
        }
    }
}

impl Checker {
    /// The properties that [`Checker::verify`] decides on a system that marks no bad state.
    #[doc(hidden)]
    pub fn verified_properties(&self) -> Vec<Property> {
        let is_asked = |&property: &Property| property != Property::BadStates || self.was_given_bad_states();
        let defaults = Property::VERIFY.iter().copied().filter(is_asked).chain(self.given_liveness());
        self.only.clone().unwrap_or_else(|| defaults.collect())
    }

    /// Whether it has bad states of its own.
    #[doc(hidden)]
    pub fn was_given_bad_states(&self) -> bool {
        !self.bad_states.is_empty()
    }
}
