//! Whatever has happened, each message that is [due](Configuration::due) can still be received in some continuation.

use ksync_automata::msc::{Kind, Printable, ProcessId};
use ksync_automata::{Configuration, Envelope, Execution, Step};

use super::never::Searches;
use super::specification::Specification;
use super::{never, wording};
use crate::evidence::witness::{History, ProvedVictim, Violation, Witness};
use crate::model::compiled::Group;
use crate::model::goal::Goal;
use crate::soundness::GoalKinds;

pub(super) struct Delivery;

impl Specification for Delivery {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::UNDELIVERABLE
    }

    fn goal(&self, _: &Group) -> Option<Goal<'_>> {
        Some(Goal::Undeliverable)
    }

    fn witness(&self, execution: Execution, proved: Option<ProvedVictim>) -> Option<Witness> {
        let end = execution.end();
        let is_meant = |&head: &Envelope| match proved {
            Some(ProvedVictim::Queue(queue, kind)) => {
                end.system().queue_of(head) == queue && kind.is_none_or(|kind| kind.is_like(head))
            }
            _ => is_plainly_undeliverable(end, head),
        };
        let head = end.due().into_iter().find(is_meant)?;
        let queue = end.system().queue_of(head);
        let readers = end.system().readers(&queue).to_vec();

        // A shorter execution needs a proof of its own.
        let involved = |&reader: &ProcessId| never::blockers(end, reader).unwrap_or_else(|| [reader].into());
        let involved = readers.iter().flat_map(involved).collect();
        let is_whole = end.system().is_known_to_be_explored();
        let searches = Searches::default();
        let history = History::new(execution)
            .shortened(involved, Some(head), |end| is_whole && is_undeliverable(end, head, &searches));
        let end = history.execution().end();
        let message = history.head_message(head)?;
        let causes: Vec<String> = readers.iter().map(|&reader| why_not_taken(end, reader, head)).collect();
        let cause = if causes.is_empty() {
            format!("nobody reads {}", end.system().describe_queue(queue))
        } else {
            causes.join("; ")
        };
        let explanation =
            format!("The message {} can never be received: {cause}.", wording::message(&history, message));
        Some(
            Witness::new(history, Violation::Undeliverable(message), vec![message], explanation)
                .showing_states(readers),
        )
    }
}

fn why_not_taken(end: &Configuration, reader: ProcessId, head: Envelope) -> String {
    let process = end.system().process(reader);
    let (name, state) = (Printable(process.name()), Printable(process.state_name(end.state(reader))));
    let is_whole = end.system().is_known_to_be_explored();
    if process.outgoing(end.state(reader)).is_empty() {
        end.situation(reader)
    } else if is_whole && !never::takers(end, head).contains(&reader) {
        format!("{name} is in state {state}, and has no transition for it there or later")
    } else if is_whole && never::blockers(end, reader).is_some() {
        format!("{}, and can never move again", end.situation(reader))
    } else {
        format!("{name} is in state {state}, and no continuation brings it to a state that takes it")
    }
}

fn is_plainly_undeliverable(end: &Configuration, head: Envelope) -> bool {
    never::takers(end, head).into_iter().all(|taker| never::blockers(end, taker).is_some())
}

/// False if that cannot be shown without a search.
fn is_undeliverable(end: &Configuration, head: Envelope, searches: &Searches) -> bool {
    end.due().contains(&head)
        && (is_plainly_undeliverable(end, head) || searches.is_never_enabled(end, |step| takes(end, step, head)))
}

/// Whether the step receives this head.
pub(crate) fn takes(end: &Configuration, step: Step, head: Envelope) -> bool {
    let received = step.transition.effect.envelope(step.process).filter(|(kind, _)| *kind == Kind::Receive);
    received
        .is_some_and(|(_, wanted)| wanted.is_like(head) && end.system().queue_of(wanted) == end.system().queue_of(head))
}
