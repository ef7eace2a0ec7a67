//! The JSON of reports. `docs/cli.md` specifies it; keys may be added, but never removed or changed.

use ksync_automata::msc::{MessageId, Name};
use ksync_automata::{Feature, Network};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::api::queue_bounds::{Bound, QueueBound, QueueBounds};
use crate::api::reach::{Reach, ReachReport};
use crate::api::report::Report;
use crate::evidence::verdict::Verdict;
use crate::evidence::witness::{Violation, Witness};
use crate::support::proof::{Basis, Proof};
use crate::support::statistics::Statistics;
use crate::support::unknown::{Reason, Unknown};

pub(crate) const VERSION: u32 = 1;

fn open_report<M: SerializeMap>(map: &mut M, network: &Network) -> Result<(), M::Error> {
    map.serialize_entry("version", &VERSION)?;
    map.serialize_entry("semantics", &network.semantics)?;
    if network.is_plain() { Ok(()) } else { map.serialize_entry("network", network) }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        open_report(&mut map, &self.network)?;
        map.serialize_entry("k", &self.given_k.or(self.least_k))?;
        map.serialize_entry("least_k", &self.least_k)?;
        map.serialize_entry("k_at_least", &self.k_at_least)?;
        self.verdicts().try_for_each(|(property, verdict)| map.serialize_entry(property.name(), verdict))?;
        if !self.not_asked.is_empty() {
            map.serialize_entry(
                "not_asked",
                &self.not_asked.iter().map(|property| property.name()).collect::<Vec<_>>(),
            )?;
        }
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
        open_report(&mut map, &self.network)?;
        map.serialize_entry("k", &self.least_k)?;
        map.serialize_entry("reach", &self.outcome)?;
        if !self.growing_queues.is_empty() {
            map.serialize_entry("growing_queues", &self.growing_queues)?;
        }
        map.serialize_entry("statistics", &self.statistics)?;
        map.end()
    }
}

impl Serialize for QueueBounds {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        open_report(&mut map, &self.network)?;
        map.serialize_entry("queues", &self.queues)?;
        map.serialize_entry("statistics", &self.statistics)?;
        map.end()
    }
}

/// Its `bounded` is the verdict on "the queue has a bound".
impl Serialize for QueueBound {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (at_least, at_most) = match self.bound {
            Bound::Exactly(length, _) => (Some(length), Some(length)),
            Bound::Unbounded(_) => (None, None),
            Bound::Unknown { at_least, at_most, .. } => (Some(at_least), at_most),
        };
        let mut map = serializer.serialize_map(Some(4))?;
        map.serialize_entry("queue", &self.name)?;
        map.serialize_entry("at_least", &at_least)?;
        map.serialize_entry("at_most", &at_most)?;
        map.serialize_entry("bounded", &Verdict::from(self.bound.clone()))?;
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
        Basis::Coverability => "coverability",
        Basis::Diagram => "diagram",
        Basis::WithinBoundary => "within_boundary",
        Basis::RealQueues => "real_queues",
        Basis::BoundedQueues => "bounded_queues",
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
    let sends = |messages: Vec<MessageId>| -> Vec<usize> {
        messages.into_iter().map(|message| witness.position(witness.chart().message(message).send)).collect()
    };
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
        Violation::Unbounded { .. } => "unbounded",
        Violation::OutOfReach => "out_of_reach",
        Violation::Stopped => "stopped",
        Violation::Livelock { .. } => "livelock",
    };
    let mut map = serializer.serialize_map(None)?;
    map.serialize_entry("verdict", "violated")?;
    map.serialize_entry("cause", cause)?;
    map.serialize_entry("explanation", &witness.explanation())?;
    map.serialize_entry("witness", witness.execution())?;
    map.serialize_entry("culprits", &sends(witness.culprits()))?;
    if witness.execution().system().network().has_loss() {
        map.serialize_entry("lost", &sends(witness.lost_messages()))?;
    }
    let (system, steps) = (witness.execution().system(), witness.execution().steps());
    if system.features().contains(&Feature::Crashes) {
        map.serialize_entry("crashes", &Vec::from_iter((0..steps.len()).filter(|&at| system.is_crash(steps[at]))))?;
    }
    if system.network().has(Feature::Duplicates) {
        map.serialize_entry(
            "copies",
            &Vec::from_iter((0..steps.len()).filter(|&at| witness.execution().takes_copy(at))),
        )?;
    }
    if system.network().has_capacity() {
        map.serialize_entry("full_queues", &full_queues(witness))?;
    }
    if let Violation::Starved(process) = *witness.violation() {
        map.serialize_entry("process", witness.chart().name(process))?;
    }
    if let Violation::Invariant(name) = witness.violation() {
        map.serialize_entry("invariant", name)?;
    }
    if let Violation::Livelock { start } = *witness.violation() {
        map.serialize_entry("loop", &Vec::from_iter(start..steps.len()))?;
    }
    if let Some(turn) = witness.turn() {
        map.serialize_entry("loop", &turn.iter().map(|&event| witness.position(event)).collect::<Vec<_>>())?;
    }
    map.end()
}

/// A process that cannot move at the end of a witness, and a full queue that it waits for.
#[derive(serde::Serialize)]
struct FullQueue {
    process: Name,
    queue: Name,
}

fn full_queues(witness: &Witness) -> Vec<FullQueue> {
    let (system, end) = (witness.execution().system(), witness.execution().end());
    let waits = system.processes().flat_map(|id| end.full_queues_awaited(id).into_iter().map(move |queue| (id, queue)));
    waits
        .map(|(id, queue)| FullQueue { process: system.process(id).name().clone(), queue: system.queue_name(queue) })
        .collect()
}

fn undecided<S: Serializer>(serializer: S, unknown: &Unknown) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(Some(3))?;
    map.serialize_entry("verdict", "unknown")?;
    map.serialize_entry("cause", cause_name(unknown.reason))?;
    map.serialize_entry("reason", &unknown.to_string())?;
    map.end()
}

/// Defines the name of each reason and the way back, from one list.
macro_rules! causes {
    ($($reason:ident => $name:literal,)*) => {
        fn cause_name(reason: Reason) -> &'static str {
            match reason { $(Reason::$reason => $name,)* }
        }

        #[cfg(feature = "formats")]
        pub(crate) fn cause_named(name: &str) -> Option<Reason> {
            match name { $($name => Some(Reason::$reason),)* _ => None }
        }
    };
}

causes! {
    StateLimit => "state_limit",
    MemoryLimit => "memory_limit",
    Timeout => "timeout",
    Cancelled => "cancelled",
    NoKAndGrowingQueues => "no_k_and_growing_queues",
    KKeepsGrowing => "k_keeps_growing",
    WitnessRejected => "witness_rejected",
    SummaryTooLarge => "summary_too_large",
    GrowingQueues => "growing_queues",
    NotChecked => "not_checked",
    NoEngineLeft => "no_engine_left",
    NotDefined => "not_defined",
    NotExplored => "not_explored",
    BeyondBoundary => "beyond_boundary",
}
