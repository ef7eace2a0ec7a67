//! Loss, as transitions: each send on a lossy queue has a twin that puts nothing into it.

use std::collections::HashMap;

use ksync_msc::{Kind, Name};

use crate::names::Interner;
use crate::routing::LabelParts;
use crate::{Effect, LabelId, Process, System, Transition};

impl System {
    /// The same system with just the twins that its network calls for. The other labels keep their ids.
    pub(crate) fn with_twins(self) -> Self {
        let kept = self.label_parts.partition_point(|parts| !parts.is_lost);
        if kept == self.labels.len() && !self.network.has_loss() {
            return self;
        }
        let mut labels = Interner::default();
        for name in &self.labels[..kept] {
            labels.intern(name);
        }
        let mut label_parts = self.label_parts[..kept].to_vec();

        let lossy = self.envelopes().filter(|&(kind, sent)| {
            kind == Kind::Send && !self.is_lost(sent.label) && self.is_lossy(self.queue_of(sent))
        });
        // By name, so that equal systems spell a clash alike.
        let mut lossy: Vec<(&Name, LabelId)> = lossy.map(|(_, sent)| (self.label(sent.label), sent.label)).collect();
        lossy.sort_unstable();
        lossy.dedup();
        let mut twins = HashMap::new();
        for (name, label) in lossy {
            twins.insert(label, LabelId::new(labels.intern_fresh(format!("{name}(lost)"))));
            label_parts.push(LabelParts { is_lost: true, ..self.label_parts[label.index()].clone() });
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
