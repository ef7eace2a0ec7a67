//! From the actions of the direct search to an execution of the automata, and back.

use std::collections::VecDeque;

use ksync_decide::embedding::HashMap;

use super::{Automata, Stage};
use crate::handlers::direct::{Action, Taking};
use crate::handlers::table::{Call, Cause, EnvelopeId, Next, OutcomeId, Table};
use crate::{Effect, Envelope, Execution, ProcessId, Step, System};

impl Automata {
    /// `None` if the definitions reject a step, which would be a bug in the search.
    pub(in crate::handlers) fn execution(&self, table: &Table, way: &[Action]) -> Option<Execution> {
        let mut execution = Execution::new(&self.system);
        for action in with_losses_at_sends(table, way) {
            let process = match action {
                Action::Call(outcome, _) if self.implicit_start(table, table[outcome].process) == Some(outcome) => {
                    continue;
                }
                Action::Call(outcome, _) => table[outcome].process,
                Action::Send { process, .. } => process,
                Action::Lose(_) => continue,
            };
            let (automaton, state) = (self.system.process(process), execution.end().state(process));
            let is_restart = action.outcome().is_some_and(|outcome| table[outcome].cause == Cause::Restart);
            let crashes = automaton.crashes_from(state).iter().filter(|_| is_restart);
            let mut steps = crashes.chain(automaton.outgoing(state)).map(|&transition| Step { process, transition });
            let step = steps.find(|&step| self.performs(table, step, action))?;
            let takes_copy = matches!(action, Action::Call(_, Taking::Copy));
            execution.push(if takes_copy { self.system.copying(step)? } else { step }).ok()?;
        }
        Some(execution)
    }

    fn performs(&self, table: &Table, step: Step, action: Action) -> bool {
        match (action, step.transition.effect) {
            (Action::Send { is_lost, .. }, Effect::Send(_, label)) => self.system.is_lost(label) == is_lost,
            (Action::Call(outcome, _), effect) => {
                let has_cause = match (table[outcome].cause, effect) {
                    (Cause::Message(envelope), Effect::Receive(sender, label)) => {
                        self.is_message(table, Envelope { sender, receiver: step.process, label }, envelope)
                    }
                    (cause, effect) => effect == Effect::Internal && !matches!(cause, Cause::Message(_)),
                };
                has_cause && *self.stage(step.process, step.transition.to) == Stage::after(table, outcome)
            }
            _ => false,
        }
    }

    pub(in crate::handlers) fn is_message(&self, table: &Table, message: Envelope, envelope: EnvelopeId) -> bool {
        let own = &table[envelope];
        (message.sender, self.label(message.label).payload, self.system.queue_of(message))
            == (own.sender, Some(own.payload), own.queue)
    }

    /// The call that a step of `system` stands for. That is these automata, perhaps on another network. `None` for a send.
    pub(in crate::handlers) fn outcome(&self, table: &Table, system: &System, step: Step) -> Option<OutcomeId> {
        let Step { process, transition } = system.without_copying(step);
        let call = match (transition.effect, self.stage(process, transition.from)) {
            (Effect::Internal, Stage::Starting) => Call::Start(process),
            (Effect::Internal, Stage::In(row, _)) if system.is_crash(step) => Call::Restart(*row),
            (Effect::Internal, Stage::In(row, _)) => Call::Timers(*row),
            (Effect::Receive(sender, label), Stage::In(row, _)) => {
                let queue = self.system.queue_of(Envelope { sender, receiver: process, label });
                Call::Message(*row, table.find_envelope(sender, process, queue, self.label(label).payload?)?)
            }
            _ => return None,
        };
        let leads_there =
            |&id: &OutcomeId| !table[id].is_idle && Stage::after(table, id) == *self.stage(process, transition.to);
        table.answer(call)?.outcomes().into_iter().find(leads_there)
    }

    /// The way to where an execution first makes a call that the table does not have. All processes start first.
    pub(in crate::handlers) fn way_to_unexplored(&self, table: &Table, execution: &Execution) -> Vec<Action> {
        let is_explored = |step: &&Step| *self.stage(step.process, step.transition.to) != Stage::Unexplored;
        let mut steps: Vec<Step> = execution.steps().iter().take_while(is_explored).copied().collect();
        let is_handing = |step: &mut Step| {
            let sent =
                matches!(step.transition.effect, Effect::Send(..)).then(|| self.system.message_of(*step)).flatten();
            sent.is_some_and(|(_, message)| self.system.queue_kind(self.system.queue_of(message)).is_rendezvous())
        };
        steps.pop_if(is_handing);

        let first_start =
            |id: ProcessId| table[id].starts.into_iter().find(|&start| matches!(table[start].next, Next::In(_)));
        let mut starts: Vec<Option<OutcomeId>> = table.ids().map(first_start).collect();
        let mut later = Vec::new();
        for step in steps {
            let takes_copy = self.system.without_copying(step) != step;
            match (self.outcome(table, &self.system, step), step.transition.effect) {
                (Some(start), _) if table[start].cause == Cause::Start => starts[step.process.index()] = Some(start),
                (Some(call), _) => {
                    later.push(Action::Call(call, if takes_copy { Taking::Copy } else { Taking::Message }))
                }
                (None, Effect::Send(_, label)) => {
                    later.push(Action::Send { process: step.process, is_lost: self.system.is_lost(label) });
                }
                (None, _) => {}
            }
        }
        starts.into_iter().flatten().map(|start| Action::Call(start, Taking::Message)).chain(later).collect()
    }

    pub(in crate::handlers) fn leaves_boundary(&self, execution: &Execution) -> bool {
        self.system.processes().any(|id| *self.stage(id, execution.end().state(id)) == Stage::Beyond)
    }
}

/// The automata lose a message when they send it.
fn with_losses_at_sends(table: &Table, way: &[Action]) -> Vec<Action> {
    let mut actions = way.to_vec();
    let mut unsent: Vec<&[EnvelopeId]> = vec![&[]; table.processes.len()];
    // The positions of the sends of what is still queued.
    let mut queued: HashMap<EnvelopeId, VecDeque<usize>> = HashMap::default();
    for (position, &action) in way.iter().enumerate() {
        match action {
            Action::Call(outcome, taking) => {
                unsent[table[outcome].process.index()] = table.sends(outcome);
                if let (Cause::Message(envelope), Taking::Message) = (table[outcome].cause, taking) {
                    queued.entry(table[envelope].sent).or_default().pop_front();
                }
            }
            Action::Send { process, is_lost } => {
                let sent = unsent[process.index()].split_off_first().filter(|_| !is_lost);
                sent.into_iter().for_each(|&envelope| queued.entry(envelope).or_default().push_back(position));
            }
            Action::Lose(envelope) => {
                if let Some(send) = queued.entry(envelope).or_default().pop_front() {
                    actions[send] = Action::Send { process: table[envelope].sender, is_lost: true };
                }
            }
        }
    }
    actions
}
