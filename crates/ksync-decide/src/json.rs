//! The JSON of reports. `docs/cli.md` specifies it; keys may be added, but never removed or changed.

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::proof::{Basis, Proof};
use crate::reach::{Reach, ReachReport};
use crate::report::Report;
use crate::statistics::Statistics;
use crate::unknown::{Reason, Unknown};
use crate::verdict::Verdict;
use crate::witness::{Violation, Witness};

pub(crate) const VERSION: u32 = 1;

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("version", &VERSION)?;
        map.serialize_entry("semantics", &self.semantics)?;
        map.serialize_entry("k", &self.given_k.or(self.least_k))?;
        map.serialize_entry("least_k", &self.least_k)?;
        map.serialize_entry("k_at_least", &self.k_at_least)?;
        self.verdicts().try_for_each(|(property, verdict)| map.serialize_entry(property.name(), verdict))?;
        if !self.growing_queues.is_empty() {
            map.serialize_entry("growing_queues", &self.growing_queues)?;
        }
        map.serialize_entry("statistics", &self.statistics)?;
        map.end()
    }
}

impl Serialize for ReachReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("version", &VERSION)?;
        map.serialize_entry("semantics", &self.semantics)?;
        map.serialize_entry("k", &self.least_k)?;
        map.serialize_entry("reach", &self.outcome)?;
        if !self.growing_queues.is_empty() {
            map.serialize_entry("growing_queues", &self.growing_queues)?;
        }
        map.serialize_entry("statistics", &self.statistics)?;
        map.end()
    }
}

impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Holds(proof) => proved(serializer, proof),
            Self::Violated(witness) => refuted(serializer, witness),
            Self::Unknown(unknown) => undecided(serializer, unknown),
        }
    }
}

/// As the verdict on "the target is never reached".
impl Serialize for Reach {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Verdict::from(self.clone()).serialize(serializer)
    }
}

impl Serialize for Statistics {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(4))?;
        map.serialize_entry("states", &self.states)?;
        map.serialize_entry("packed_bytes", &self.packed_bytes)?;
        map.serialize_entry("peak_bytes", &self.peak_bytes)?;
        map.serialize_entry("seconds", &self.elapsed.as_secs_f64())?;
        map.end()
    }
}

fn proved<S: Serializer>(serializer: S, proof: &Proof) -> Result<S::Ok, S::Error> {
    let name = |basis: &Basis| match basis {
        Basis::Structure => "structure",
        Basis::Exchanges(_) => "exchanges",
        Basis::Summaries => "summaries",
        Basis::RealQueues => "real_queues",
    };
    let mut bases: Vec<&str> = proof.bases().iter().map(name).collect();
    bases.dedup();
    let mut map = serializer.serialize_map(Some(3))?;
    map.serialize_entry("verdict", "holds")?;
    map.serialize_entry("basis", &bases)?;
    map.serialize_entry("explanation", &proof.to_string())?;
    map.end()
}

fn refuted<S: Serializer>(serializer: S, witness: &Witness) -> Result<S::Ok, S::Error> {
    // In JSON, positions count the steps of the witness, internal ones too.
    let sends: Vec<usize> =
        witness.culprits().iter().map(|&message| witness.position(witness.chart().message(message).send)).collect();
    let cause = match witness.violation() {
        Violation::RsCycle(_) => "rs_cycle",
        Violation::TooLarge { .. } => "too_large",
        Violation::Growing { .. } => "growing",
        Violation::Deadlock => "deadlock",
        Violation::Orphan => "orphan",
        Violation::Unspecified(_) => "unspecified",
        Violation::Reached => "reached",
        Violation::Starved(_) => "starved",
        Violation::Undeliverable(_) => "undeliverable",
        Violation::Invariant(_) => "invariant",
    };
    let mut map = serializer.serialize_map(None)?;
    map.serialize_entry("verdict", "violated")?;
    map.serialize_entry("cause", cause)?;
    map.serialize_entry("explanation", &witness.explanation())?;
    map.serialize_entry("witness", witness.execution())?;
    map.serialize_entry("culprits", &sends)?;
    if let Violation::Starved(process) = *witness.violation() {
        map.serialize_entry("process", witness.chart().name(process))?;
    }
    if let Violation::Invariant(name) = witness.violation() {
        map.serialize_entry("invariant", name)?;
    }
    if let Violation::Growing { turn, .. } = witness.violation() {
        map.serialize_entry("loop", &turn.iter().map(|&event| witness.position(event)).collect::<Vec<_>>())?;
    }
    map.end()
}

fn undecided<S: Serializer>(serializer: S, unknown: &Unknown) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(Some(3))?;
    map.serialize_entry("verdict", "unknown")?;
    map.serialize_entry("cause", cause_name(unknown.reason))?;
    map.serialize_entry("reason", &unknown.to_string())?;
    map.end()
}

pub(crate) fn cause_name(reason: Reason) -> &'static str {
    match reason {
        Reason::StateLimit => "state_limit",
        Reason::MemoryLimit => "memory_limit",
        Reason::Timeout => "timeout",
        Reason::Cancelled => "cancelled",
        Reason::NoKAndGrowingQueues => "no_k_and_growing_queues",
        Reason::KKeepsGrowing => "k_keeps_growing",
        Reason::WitnessRejected => "witness_rejected",
        Reason::SummaryTooLarge => "summary_too_large",
        Reason::GrowingQueues => "growing_queues",
        Reason::NotChecked => "not_checked",
        Reason::NoEngineLeft => "no_engine_left",
    }
}
