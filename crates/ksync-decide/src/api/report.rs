//! The result of a check.

use std::fmt;

use ksync_automata::Network;
use ksync_automata::msc::Semantics;

use crate::evidence::properties::Property;
use crate::evidence::verdict::Verdict;
use crate::evidence::witness::Witness;
use crate::support::growing_queue::GrowingQueue;
use crate::support::statistics::Statistics;

/// The verdicts of one [check](crate::Checker::check). With the `serde` feature it serialises as the CLI's JSON.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    pub(crate) network: Network,
    pub(crate) given_k: Option<usize>,
    pub(crate) least_k: Option<usize>,
    pub(crate) k_at_least: usize,
    pub(crate) verdicts: Vec<(Property, Verdict)>,
    pub(crate) not_asked: Vec<Property>,
    pub(crate) growing_queues: Vec<GrowingQueue>,
    pub(crate) statistics: Statistics,
}

impl Report {
    /// The verdict on a property, if it was asked for.
    pub fn verdict(&self, property: Property) -> Option<&Verdict> {
        self.verdicts().find(|&(other, _)| other == property).map(|(_, verdict)| verdict)
    }

    /// The verdict on each property that was asked for.
    pub fn verdicts(&self) -> impl Iterator<Item = (Property, &Verdict)> + Clone {
        self.verdicts.iter().map(|(property, verdict)| (*property, verdict))
    }

    /// The counterexample to a property, if it was asked for and is violated.
    pub fn witness(&self, property: Property) -> Option<&Witness> {
        self.verdict(property)?.witness()
    }

    /// Whether every property that was asked for was proved.
    pub fn all_hold(&self) -> bool {
        self.verdicts().all(|(_, verdict)| verdict.holds())
    }

    /// The properties that the checker or the system had conditions for, but that were not asked for. Those can be
    /// [`Property::BadStates`] and the two of [`Property::LIVENESS`].
    pub fn not_asked(&self) -> &[Property] {
        &self.not_asked
    }

    /// The least k, if the check established one. It has whenever [`Property::Sync`] holds.
    pub fn least_k(&self) -> Option<usize> {
        self.least_k
    }

    /// The k that the check was asked about, if any.
    pub fn given_k(&self) -> Option<usize> {
        self.given_k
    }

    /// A proved lower bound: no smaller k from 1 up is enough.
    pub fn k_at_least(&self) -> usize {
        self.k_at_least
    }

    /// The semantics of the system that was checked.
    pub fn semantics(&self) -> Semantics {
        self.network.semantics
    }

    /// The network that the verdicts hold for.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Where a verdict is unknown, the queues that were seen to grow.
    pub fn growing_queues(&self) -> &[GrowingQueue] {
        &self.growing_queues
    }

    /// What the check cost.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }
}

/// Each verdict with its grounds, and a diagram for each violation.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.network.is_plain() {
            writeln!(f, "with {}", self.network)?;
        }
        self.least_k.iter().try_for_each(|k| writeln!(f, "least k ({}): {k}", self.semantics()))?;
        self.verdicts().try_for_each(|(property, verdict)| writeln!(f, "{property} {verdict}"))?;
        self.not_asked
            .iter()
            .try_for_each(|property| writeln!(f, "{property} was not asked for, and is not checked"))?;
        self.growing_queues.iter().try_for_each(|queue| writeln!(f, "the queue {queue} grows"))
    }
}
