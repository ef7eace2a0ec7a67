//! Reading the JSON of a report back.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use ksync_automata::msc::{EventId, Kind, MessageId, Name, Obstacle, Semantics};
use ksync_automata::{Execution, Fault, Network, Record, ReplayError, System};
use serde::Deserialize;

use crate::api::json;
use crate::api::report::Report;
use crate::evidence::properties::{Property, delivery};
use crate::evidence::verdict::Verdict;
use crate::evidence::witness::{History, Violation, Witness, is_fair_loop};
use crate::support::growing_queue::GrowingQueue;
use crate::support::proof::{Basis, Proof};
use crate::support::statistics::Statistics;
use crate::support::unknown::Unknown;

/// Why some text is not a report on a system.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadError {
    /// It is not the JSON of a report, for this reason.
    Malformed(String),
    /// It has this version, which only a later release can read.
    LaterVersion(u32),
    /// The witness against this property is no execution of the system.
    DoesNotReplay(Property, ReplayError),
    /// The witness against this property is an execution, but not what the report says of it.
    DoesNotShow(Property),
    /// It is about a system with other named channels.
    OtherChannels,
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(cause) => write!(f, "this is not a report: {cause}"),
            Self::LaterVersion(version) => {
                write!(f, "the report has version {version}, and this release reads {}", json::VERSION)
            }
            Self::DoesNotReplay(property, cause) => write!(f, "in the witness for {property}, {cause}"),
            Self::OtherChannels => f.write_str("the report is about a system with other named channels"),
            Self::DoesNotShow(property) => write!(f, "the witness for {property} does not show what the report says"),
        }
    }
}

impl std::error::Error for LoadError {}

#[derive(Deserialize)]
struct StoredVersion {
    version: u32,
}

#[derive(Deserialize)]
struct StoredReport {
    semantics: Semantics,
    network: Option<Network>,
    k: Option<usize>,
    least_k: Option<usize>,
    k_at_least: usize,
    #[serde(default)]
    not_asked: Vec<String>,
    #[serde(default)]
    growing_queues: Vec<GrowingQueue>,
    statistics: StoredStatistics,
    #[serde(flatten)]
    others: BTreeMap<String, serde_json::Value>,
}

#[derive(Deserialize)]
struct StoredStatistics {
    states: usize,
    packed_bytes: usize,
    peak_bytes: usize,
    seconds: f64,
}

#[derive(Deserialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
enum StoredVerdict {
    Holds { basis: Vec<String>, explanation: String },
    Violated(StoredWitness),
    Unknown { cause: String },
}

#[derive(Deserialize)]
struct StoredWitness {
    cause: String,
    explanation: String,
    witness: Vec<Record>,
    culprits: Vec<usize>,
    process: Option<Name>,
    invariant: Option<Name>,
    #[serde(default, rename = "loop")]
    turn: Vec<usize>,
}

fn malformed(cause: impl fmt::Display) -> LoadError {
    LoadError::Malformed(cause.to_string())
}

impl Report {
    /// Reads what a report was serialised as, or what `--json` printed, with this release or an earlier one.
    ///
    /// Each witness is replayed on the system, with the settings of the report's network, and judged as far as its
    /// end can tell. That a property holds is taken on trust: a [`Certificate`](crate::Certificate) is the way to check
    /// that.
    ///
    /// # Errors
    /// If the text is no report, or a witness does not fit the system.
    pub fn from_json(text: &str, system: &System) -> Result<Self, LoadError> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let StoredVersion { version } = serde_json::from_str(text).map_err(malformed)?;
        if version > json::VERSION {
            return Err(LoadError::LaterVersion(version));
        }
        let stored: StoredReport = serde_json::from_str(text).map_err(malformed)?;
        let network = stored.network.clone().unwrap_or_else(|| Network::new(stored.semantics));
        let system = system.with_settings_of(&network);
        if *system.network() != network {
            return Err(LoadError::OtherChannels);
        }

        let mut verdicts = Vec::new();
        for (name, value) in stored.others.iter().filter(|(_, value)| value.get("verdict").is_some()) {
            let property = name.parse().map_err(malformed)?;
            let verdict =
                StoredVerdict::deserialize(value).map_err(|cause| malformed(format!("in {name}, {cause}")))?;
            verdicts.push((property, stored.verdict(property, verdict, &system)?));
        }
        verdicts.sort_by_key(|&(property, _)| property);
        // A report that has lost its verdicts would otherwise hold.
        if let Some(name) = Property::every().map(Property::name).find(|&name| {
            stored.others.contains_key(name) && verdicts.iter().all(|(property, _)| property.name() != name)
        }) {
            return Err(malformed(format!("{name} has no verdict")));
        }
        if stored.least_k.is_none()
            && verdicts.iter().any(|(property, verdict)| *property == Property::Sync && verdict.holds())
        {
            return Err(malformed("sync holds, but there is no least k"));
        }

        let StoredStatistics { states, packed_bytes, peak_bytes, seconds } = stored.statistics;
        let elapsed = Duration::try_from_secs_f64(seconds).map_err(malformed)?;
        Ok(Self {
            network,
            given_k: stored.k.filter(|_| stored.k != stored.least_k),
            least_k: stored.least_k,
            k_at_least: stored.k_at_least,
            verdicts,
            not_asked: stored.not_asked.iter().filter_map(|name| name.parse().ok()).collect(),
            growing_queues: stored.growing_queues,
            statistics: Statistics { states, packed_bytes, peak_bytes, elapsed },
        })
    }
}

impl StoredReport {
    fn verdict(&self, property: Property, stored: StoredVerdict, system: &System) -> Result<Verdict, LoadError> {
        match stored {
            StoredVerdict::Holds { basis, explanation } => {
                let mut bases = Vec::new();
                for name in &basis {
                    bases.extend(
                        bases_named(name, &explanation)
                            .ok_or_else(|| malformed(format!("{property} has an unknown basis")))?,
                    );
                }
                Ok(Verdict::Holds(Proof::new(bases)))
            }
            StoredVerdict::Unknown { cause } => {
                let reason =
                    json::cause_named(&cause).ok_or_else(|| malformed(format!("{property} has an unknown cause")))?;
                Ok(Verdict::Unknown(Unknown { reason, states: self.statistics.states, k_at_least: self.k_at_least }))
            }
            StoredVerdict::Violated(witness) => {
                let execution = Execution::follow(system, &witness.witness)
                    .map_err(|cause| LoadError::DoesNotReplay(property, cause))?;
                witness
                    .judge(property, History::new(execution), self.k)
                    .map(Verdict::Violated)
                    .ok_or(LoadError::DoesNotShow(property))
            }
        }
    }
}

/// Only the explanation has the k of each search by exchanges.
fn bases_named(name: &str, explanation: &str) -> Option<Vec<Basis>> {
    Some(match name {
        "structure" => vec![Basis::Structure],
        "real_queues" => vec![Basis::RealQueues],
        "bounded_queues" => vec![Basis::BoundedQueues],
        "coverability" => vec![Basis::Coverability],
        "diagram" => vec![Basis::Diagram],
        "within_boundary" => vec![Basis::WithinBoundary],
        "summaries" => vec![Basis::Summaries],
        "exchanges" => {
            let ks = explanation.split(' ').filter_map(|word| word.strip_suffix("-synchronous,")?.parse().ok());
            Some(ks.map(Basis::Exchanges).collect::<Vec<_>>()).filter(|bases| !bases.is_empty())?
        }
        _ => return None,
    })
}

impl StoredWitness {
    fn judge(self, property: Property, history: History, k: Option<usize>) -> Option<Witness> {
        let (chart, end) = (history.chart(), history.execution().end());
        let all_events: Vec<EventId> = chart.events().collect();
        let event = |&position: &usize| {
            let first = all_events.get(all_events.partition_point(|&event| history.position(event) < position));
            first.copied().filter(|&event| history.position(event) == position)
        };
        let message = |position| {
            Some(chart.event(event(position)?)).filter(|send| send.kind == Kind::Send).map(|send| send.message)
        };
        let culprits: Vec<MessageId> = self.culprits.iter().map(message).collect::<Option<_>>()?;
        let obstacle = |k| chart.split(k, end.system().layout()?).err();

        let mut shown = Vec::new();
        let violation = match (property, &*self.cause) {
            (Property::Sync, "rs_cycle") => match obstacle(usize::MAX)? {
                Obstacle::RsCycle(cycle) => Violation::RsCycle(cycle),
                _ => return None,
            },
            (Property::Sync, "too_large") => {
                obstacle(k?).and(Some(Violation::TooLarge { messages: culprits.clone(), k: k? }))?
            }
            (Property::Sync, "growing") => {
                let turn = self.turn.iter().map(event).collect::<Option<_>>()?;
                obstacle(culprits.len().checked_sub(1)?)
                    .and(Some(Violation::Growing { messages: culprits.clone(), turn }))?
            }
            (Property::Deadlock, "deadlock") if end.has(Fault::Deadlock) => Violation::Deadlock,
            (Property::Orphan, "orphan") if end.has(Fault::Orphan) => Violation::Orphan,
            (Property::Unspecified, "unspecified") => {
                let is_meant = |&id: &_| end.has_unspecified_reception(id) && history.heads(id).contains(&culprits[0]);
                Violation::Unspecified(culprits.first().and_then(|_| end.system().processes().find(is_meant))?)
            }
            (Property::Progress, "starved") => {
                let id = end.system().find_process(self.process.as_ref()?).ok()?;
                let waits = !end.system().process(id).is_final(end.state(id))
                    && end.enabled().iter().all(|step| step.process != id);
                shown.push(id);
                waits.then_some(Violation::Starved(id))?
            }
            (Property::Delivery, "undeliverable") => {
                let queue = end.system().queue_of(history.envelope(*culprits.first()?)?);
                let head = end.due().into_iter().find(|&head| history.head_message(head) == Some(culprits[0]))?;
                let is_taken = end.enabled().into_iter().any(|step| delivery::takes(end, step, head));
                shown.extend(end.system().readers(&queue));
                (!is_taken).then_some(Violation::Undeliverable(culprits[0]))?
            }
            (Property::BadStates, "reached") => Violation::Reached,
            (Property::BadStates, "invariant") => Violation::Invariant(self.invariant?),
            (Property::CanReach, "out_of_reach") => Violation::OutOfReach,
            (Property::Eventually, "stopped") if end.enabled().is_empty() => Violation::Stopped,
            (Property::Eventually, "livelock") => {
                let (&start, length) = (self.turn.first()?, history.execution().steps().len());
                let is_loop = self.turn.iter().copied().eq(start..length) && is_fair_loop(history.execution(), start);
                is_loop.then_some(Violation::Livelock { start })?
            }
            _ => return None,
        };
        Some(Witness::new(history, violation, culprits, self.explanation).showing_states(shown))
    }
}
