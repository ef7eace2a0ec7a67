//! Drawing an execution, with all that its network did to the messages.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use ksync_msc::{Chart, Diagram, EventId, Kind, MessageId};

use crate::twins::COPY_SUFFIX;
use crate::{Effect, Execution, Feature, Queue};

impl Execution {
    /// Its [chart](Execution::chart) as a diagram. That shows each rendezvous and crash, the internal steps that were a
    /// choice, and the messages that are lost, copied, deferred or overtaken.
    pub fn diagram(&self) -> Diagram {
        self.draw(None)
    }

    /// Its [diagram](Execution::diagram), with a box around the steps from `start` on, which are to repeat for ever.
    pub fn diagram_with_loop(&self, start: usize) -> Diagram {
        self.draw(Some(start.min(self.steps().len())))
    }

    fn draw(&self, loop_start: Option<usize>) -> Diagram {
        let (chart, positions) = (self.chart(), self.event_positions());
        let mut diagram = Diagram::new(chart.clone());
        // Exchanges would sort the messages in a way that means nothing on these networks.
        if self.system().features().iter().any(|feature| !matches!(feature, Feature::Capacity | Feature::Loss)) {
            diagram = diagram.without_exchanges();
        }
        diagram = self.with_fates(diagram, &chart, &positions);
        diagram = self.with_overtaking(diagram, &chart, &positions);
        let stem = 0..loop_start.unwrap_or(self.steps().len());
        diagram = self.with_silent_steps(diagram, stem, &chart, &positions);
        let Some(start) = loop_start else { return diagram };
        diagram = diagram.start_loop(positions.partition_point(|&position| position < start));
        self.with_silent_steps(diagram, start..self.steps().len(), &chart, &positions)
    }

    fn with_fates(&self, mut diagram: Diagram, chart: &Chart, positions: &[usize]) -> Diagram {
        let system = self.system();
        for (id, message) in chart.messages().map(|id| (id, chart.message(id))) {
            let send = self.steps()[positions[message.send.index()]];
            let Some((_, sent)) = system.message_of(send) else { continue };
            let without = |suffix| message.label.rsplit_once(suffix).map_or(&*message.label, |(kept, _)| kept);
            if system.is_lost(sent.label) {
                diagram = diagram.lose(id, without("(lost)"));
            } else if message.receive.is_some_and(|receive| self.takes_copy(positions[receive.index()])) {
                diagram = diagram.copy(id, without(COPY_SUFFIX));
            } else if system.queue_kind(system.queue_of(sent)).is_rendezvous() && message.receive.is_some() {
                diagram = diagram.rendezvous(id);
            }
            if message.receive.is_none() && self.has_several_readers(send) {
                diagram = diagram.unaddressed(id);
            }
        }
        diagram
    }

    /// Remarks on each message that is taken while an older one is in its queue, and on those that a state passes over.
    fn with_overtaking(&self, mut diagram: Diagram, chart: &Chart, positions: &[usize]) -> Diagram {
        let system = self.system();
        let mut waiting: HashMap<Queue, BTreeSet<(usize, MessageId)>> = HashMap::new();
        let mut deferred = BTreeSet::new();
        for (event, &at) in chart.events().zip(positions) {
            let (step, id) = (self.steps()[at], chart.event(event).message);
            let Some((kind, message)) = system.message_of(step) else { continue };
            let (queue, sent_at) = (system.queue_of(message), positions[chart.message(id).send.index()]);
            let waiting = waiting.entry(queue).or_default();
            if kind == Kind::Send {
                let is_original = event.index().checked_sub(1).is_none_or(|before| positions[before] != at);
                waiting.extend((is_original && !system.is_lost(message.label)).then_some((at, id)));
                continue;
            }
            waiting.remove(&(sent_at, id));
            let mut older = waiting.iter().take_while(|&&(other, _)| other < sent_at).map(|&(_, other)| other);
            if !system.queue_kind(queue).is_unordered {
                let state = system.process(step.process).state_name(step.transition.from);
                for other in older.filter(|&other| deferred.insert(other)) {
                    diagram = diagram.remark(other, &format!("deferred in {state}"));
                }
            } else if let Some(other) = older.find(|&other| chart.message(other).sender == message.sender) {
                diagram = diagram.remark(id, &format!("overtakes {}", chart.message(other).label));
            }
        }

        // What is still being passed over at the end.
        for (queue, waiting) in waiting.iter().filter(|(queue, _)| !system.queue_kind(**queue).is_unordered) {
            for &(at, id) in waiting.iter().filter(|(_, id)| !deferred.contains(id)) {
                let Some((_, message)) = system.message_of(self.steps()[at]) else { continue };
                let mut readers = system.readers(queue).iter().map(|&reader| (reader, self.end().state(reader)));
                if let Some((reader, state)) = readers.find(|&(reader, state)| system.skips(reader, state, message)) {
                    diagram = diagram.remark(id, &format!("deferred in {}", system.process(reader).state_name(state)));
                }
            }
        }
        diagram
    }

    /// An internal step matters where the process could have done something else, as with a time-out, and where it is
    /// the last. A crash always does.
    fn with_silent_steps(
        &self,
        mut diagram: Diagram,
        steps: Range<usize>,
        chart: &Chart,
        positions: &[usize],
    ) -> Diagram {
        let system = self.system();
        for (at, step) in
            steps.map(|at| (at, self.steps()[at])).filter(|(_, step)| step.transition.effect == Effect::Internal)
        {
            let (process, line) = (system.process(step.process), chart.line(step.process));
            let before: Option<EventId> =
                line.get(line.partition_point(|event| positions[event.index()] < at)).copied();
            let [from, to] = [step.transition.from, step.transition.to].map(|state| process.state_name(state));
            if system.is_crash(step) {
                diagram = diagram.crash(step.process, before, from, to);
            } else if process.outgoing(step.transition.from).len() > 1 || before.is_none() {
                diagram = diagram.internal_step(step.process, before, from, to);
            }
        }
        diagram
    }
}
