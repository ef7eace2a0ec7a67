//! Making a well-formed chart out of named actions.

use std::collections::{HashMap, VecDeque};

use crate::{Action, Chart, Event, EventId, Kind, Message, MessageId, Name, ProcessId, order};

/// Why some actions are not a chart. A `position` counts the actions as they were given, from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ChartError {
    /// A receive has no send to match (in a sequence: no earlier one).
    #[error("event {}: {action}, but no such message has been sent", position + 1)]
    NeverSent {
        /// Where the receive is.
        position: usize,
        /// The receive.
        action: Action,
    },
    /// The lines and arrows form a cycle.
    #[error("event {}: {action}, but that message can only be sent after this event", position + 1)]
    Cycle {
        /// Where the first receive on the cycle is.
        position: usize,
        /// That receive.
        action: Action,
    },
}

/// Collects the lines of a [`Chart`]. Only the order of each process's own actions matters.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ChartBuilder {
    names: Vec<Name>,
    ids: HashMap<Name, ProcessId>,
    drafts: Vec<Draft>,
}

#[derive(Clone, Debug)]
struct Draft {
    process: ProcessId,
    kind: Kind,
    peer: ProcessId,
    label: Name,
}

impl ChartBuilder {
    /// Declares a process, which fixes its place in diagrams and gives it a line even if it does nothing.
    pub fn process(mut self, name: &str) -> Self {
        self.id(&name.into());
        self
    }

    /// Appends a send to the line of `process`.
    pub fn send(self, process: &str, to: &str, label: &str) -> Self {
        self.actions([Action::send(process, to, label)])
    }

    /// Appends a receive to the line of `process`.
    pub fn receive(self, process: &str, from: &str, label: &str) -> Self {
        self.actions([Action::receive(process, from, label)])
    }

    /// Appends each action to the line of its process.
    pub fn actions(mut self, actions: impl IntoIterator<Item = Action>) -> Self {
        for Action { process, kind, peer, label } in actions {
            let (process, peer) = (self.id(&process), self.id(&peer));
            self.drafts.push(Draft { process, kind, peer, label });
        }
        self
    }

    /// Matches the receives with their sends. If the actions were given in an order that is a linearisation, event
    /// ids follow it.
    ///
    /// # Errors
    /// If a receive has no send, or would have to happen before it.
    pub fn build(self) -> Result<Chart, ChartError> {
        let sends = self.match_receives(|_, _| true)?;
        let mut last = vec![None; self.names.len()];
        let above: Vec<Option<usize>> =
            self.drafts.iter().enumerate().map(|(at, draft)| last[draft.process.index()].replace(at)).collect();
        match order::sort(self.drafts.len(), |at| [above[at], sends[at]]) {
            Ok(sorted) => Ok(self.assemble(sorted, &sends)),
            Err(cycle) => {
                // The earliest member of a cycle cannot be waiting for the event above it, so it is a receive.
                let position = cycle.into_iter().min().unwrap_or_default();
                Err(ChartError::Cycle { position, action: self.action(position) })
            }
        }
    }

    pub(crate) fn build_in_order(self) -> Result<Chart, ChartError> {
        let sends = self.match_receives(|send, receive| send < receive)?;
        let count = self.drafts.len();
        Ok(self.assemble(0..count, &sends))
    }

    fn id(&mut self, name: &Name) -> ProcessId {
        if let Some(&id) = self.ids.get(name) {
            return id;
        }
        let id = ProcessId::new(self.names.len());
        self.names.push(name.clone());
        self.ids.insert(name.clone(), id);
        id
    }

    fn action(&self, position: usize) -> Action {
        let Draft { process, kind, peer, label } = self.drafts[position].clone();
        Action { process: self.names[process.index()].clone(), kind, peer: self.names[peer.index()].clone(), label }
    }

    /// The position of each receive's send.
    fn match_receives(&self, allowed: impl Fn(usize, usize) -> bool) -> Result<Vec<Option<usize>>, ChartError> {
        let of_kind = |kind: Kind| self.drafts.iter().enumerate().filter(move |(_, draft)| draft.kind == kind);
        let mut unmatched: HashMap<(ProcessId, ProcessId, &str), VecDeque<usize>> = HashMap::new();
        for (at, send) in of_kind(Kind::Send) {
            unmatched.entry((send.process, send.peer, &send.label)).or_default().push_back(at);
        }
        let mut sends = vec![None; self.drafts.len()];
        for (at, receive) in of_kind(Kind::Receive) {
            let alike = unmatched.get_mut(&(receive.peer, receive.process, &*receive.label));
            sends[at] = alike.and_then(VecDeque::pop_front).filter(|&send| allowed(send, at));
            if sends[at].is_none() {
                return Err(ChartError::NeverSent { position: at, action: self.action(at) });
            }
        }
        Ok(sends)
    }

    fn assemble(self, sorted: impl IntoIterator<Item = usize>, sends: &[Option<usize>]) -> Chart {
        let mut chart = Chart { lines: vec![Vec::new(); self.names.len()], names: self.names, ..Chart::default() };
        let mut sent = vec![MessageId::new(0); self.drafts.len()];
        for at in sorted {
            let Draft { process, kind, peer, ref label } = self.drafts[at];
            let event = EventId::new(chart.events.len());
            let message = if let Some(send) = sends[at] {
                chart.messages[sent[send].index()].receive = Some(event);
                sent[send]
            } else {
                sent[at] = MessageId::new(chart.messages.len());
                let label = label.clone();
                chart.messages.push(Message { sender: process, receiver: peer, label, send: event, receive: None });
                sent[at]
            };
            chart.events.push(Event { process, kind, message });
            chart.lines[process.index()].push(event);
        }
        chart
    }
}
