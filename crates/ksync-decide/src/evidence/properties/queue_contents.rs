//! No execution ends with certain contents in its queues, while some processes are in certain states.

use ksync_automata::msc::{Printable, ProcessId};
use ksync_automata::{Configuration, Execution, Queue, QueueContents, System};

use super::specification::Specification;
use crate::evidence::witness::{History, ProvedVictim, Violation, Witness, without_needless_turns};
use crate::model::compiled::Group;
use crate::model::goal::Goal;
use crate::model::queue_test::QueueTest;
use crate::soundness::GoalKinds;
use crate::support::target::Target;

/// Of more queues, or more messages in one, than this, the rest are only counted.
const MOST_SHOWN: usize = 8;

pub(crate) struct ForbiddenContents<'a> {
    system: &'a System,
    target: &'a Target,
    contents: &'a QueueContents,
    ties: Vec<ProcessId>,
}

impl<'a> ForbiddenContents<'a> {
    /// The contents must [suit](QueueContents::suits) the system.
    pub(crate) fn new(system: &'a System, target: &'a Target, contents: &'a QueueContents) -> Self {
        let mut ties = target.processes();
        ties.retain(|process| process.index() < system.processes().len());
        for queue in contents.queues() {
            let senders = if let Queue::Channel(channel) = queue { system.senders_on(channel) } else { &[] };
            ties.extend(system.readers(&queue).iter().chain(senders).take(1));
        }
        Self { system, target, contents, ties }
    }
}

impl Specification for ForbiddenContents<'_> {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::CONTENTS
    }

    fn goal(&self, group: &Group) -> Option<Goal<'_>> {
        let is_here = self.ties.first().is_none_or(|&tied| group.origin.process(tied).is_some());
        let is_allowed = |local| self.target.allows(group.origin.id(group.owner(local)), group.origin.state(local));
        let test = || QueueTest::new(self.system, group, group.local_states().map(is_allowed).collect(), self.contents);
        is_here.then(|| Goal::Queues(test()))
    }

    fn ties(&self) -> &[ProcessId] {
        &self.ties
    }

    fn witness(&self, execution: Execution, _: Option<ProvedVictim>) -> Option<Witness> {
        let is_bad = |run: &Execution| self.target.contains(run.end().control()) && self.contents.holds_in(run.end());
        let history = History::new(without_needless_turns(Some(execution).filter(is_bad)?, is_bad));
        let (system, end, queues) = (self.system, history.execution().end(), self.contents.queues());

        let state = |id: ProcessId| {
            let process = system.process(id);
            format!("{} is in state {}", Printable(process.name()), Printable(process.state_name(end.state(id))))
        };
        let mut facts: Vec<String> = self.target.processes().into_iter().take(MOST_SHOWN).map(state).collect();
        let (filled, empty): (Vec<Queue>, Vec<Queue>) = queues.iter().partition(|&&queue| end.length(queue) > 0);
        facts.extend(filled.iter().chain(&empty).take(MOST_SHOWN).map(|&queue| holds(end, queue)));
        let opening = if history.execution().steps().is_empty() { "At the start" } else { "At the end" };
        let explanation = format!("{opening}, {}. That must never happen.", facts.join("; "));

        let is_watched = |&id: &_| history.envelope(id).is_some_and(|sent| filled.contains(&system.queue_of(sent)));
        let culprits = history.unmatched().filter(is_watched).collect();
        let shown = self.target.processes().into_iter().take(MOST_SHOWN);
        Some(Witness::new(history, Violation::Reached, culprits, explanation).showing_states(shown))
    }
}

/// Such as `channel 0 holds a, b`.
fn holds(end: &Configuration, queue: Queue) -> String {
    let system = end.system();
    let text = |message: ksync_automata::Envelope| Printable(system.label_text(message.label)).to_string();
    let shown: Vec<String> = end.contents(queue).take(MOST_SHOWN).map(text).collect();
    let contents = match end.length(queue) {
        0 => "is empty".to_owned(),
        length if length > MOST_SHOWN => format!("holds {} and {} more", shown.join(", "), length - MOST_SHOWN),
        _ => format!("holds {}", shown.join(", ")),
    };
    format!("{} {contents}", system.describe_queue(queue))
}
