//! Loss and duplicates, as labels. Each send on a lossy queue has a *twin* that puts nothing into it, and each receive
//! from a duplicating queue has one that takes nothing out.

use std::collections::{BTreeSet, HashMap};

use ksync_msc::{Kind, Name};

use crate::names::Interner;
use crate::routing::{LabelParts, Role};
use crate::{Effect, Feature, LabelId, Process, System, Transition};

/// What the name of a receive that leaves its message ends in.
pub(crate) const COPY_SUFFIX: &str = "(copy)";

impl System {
    /// The same system with just the twins that its network calls for. The other labels keep their ids.
    pub(crate) fn with_twins(self) -> Self {
        let kept = self.label_parts.partition_point(|parts| parts.role == Role::Original);
        if kept == self.labels.len() && !self.network.has_loss() && !self.network.has(Feature::Duplicates) {
            return self;
        }
        let mut labels = Interner::default();
        for name in &self.labels[..kept] {
            labels.intern(name);
        }
        let mut label_parts = self.label_parts[..kept].to_vec();

        let mut add_twins = |wanted: Kind, suffix: &str, role: fn(LabelId) -> Role, feature: Feature| {
            let affected = self.envelopes().filter(|&(kind, message)| {
                let mut features = self.queue_kind(self.queue_of(message)).features();
                kind == wanted && !self.is_lost(message.label) && features.any(|other| other == feature)
            });
            // By name, so that equal systems spell a clash alike.
            let affected: BTreeSet<(&Name, LabelId)> =
                affected.map(|(_, message)| (self.label(message.label), message.label)).collect();
            let twin = |(name, label): (&Name, LabelId)| {
                label_parts.push(LabelParts { role: role(label), ..self.label_parts[label.index()].clone() });
                (label, LabelId::new(labels.intern_fresh(format!("{name}{suffix}"))))
            };
            affected.into_iter().map(twin).collect::<HashMap<_, _>>()
        };
        let twins = add_twins(Kind::Send, "(lost)", |_| Role::Lost, Feature::Loss);
        let copies = add_twins(Kind::Receive, COPY_SUFFIX, Role::CopyOf, Feature::Duplicates);
        for (label, parts) in label_parts[..kept].iter_mut().enumerate() {
            parts.copy = copies.get(&LabelId::new(label)).copied();
        }

        let with_twins = |process: &Process| {
            let declared = self.declared_transitions(process);
            let lost = declared.clone().filter_map(|transition| match transition.effect {
                Effect::Send(peer, label) => {
                    Some(Transition { effect: Effect::Send(peer, *twins.get(&label)?), ..transition })
                }
                Effect::Receive(..) | Effect::Internal => None,
            });
            process.clone().with_transitions(declared.chain(lost).collect())
        };
        let processes = self.processes.iter().map(with_twins).collect();
        Self { processes, labels: labels.names.into(), label_parts: label_parts.into(), ..self }
    }

    /// The transitions of a process that are no twins.
    pub(crate) fn declared_transitions(&self, process: &Process) -> impl Iterator<Item = Transition> + Clone {
        let is_twin =
            |transition: &Transition| matches!(transition.effect, Effect::Send(_, label) if self.is_lost(label));
        process.transitions.iter().copied().filter(move |transition| !is_twin(transition))
    }
}
