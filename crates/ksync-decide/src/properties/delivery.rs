//! Whatever has happened, the head of each queue can still be received in some continuation.

use ksync_automata::msc::Printable;
use ksync_automata::{Configuration, Effect, Envelope, Execution, Step};

use super::specification::Specification;
use super::{never, wording};
use crate::compiled::Group;
use crate::goal::{Goal, Subject};
use crate::witness::{History, ProvedVictim, Violation, Witness};

pub(super) struct Delivery;

impl Specification for Delivery {
    fn subject(&self) -> Subject {
        Subject::Faults
    }

    fn goal(&self, _: &Group) -> Option<Goal<'_>> {
        Some(Goal::LostMessage)
    }

    fn witness(&self, execution: Execution, proved: Option<ProvedVictim>) -> Option<Witness> {
        let (history, head) = if let Some(ProvedVictim::Queue { sender, receiver }) = proved {
            let head = execution.end().head(sender, receiver)?;
            (History::new(execution), head)
        } else {
            let end = execution.end();
            let mut heads: Vec<Envelope> =
                end.queued().filter_map(|queued| end.head(queued.sender, queued.receiver)).collect();
            heads.dedup();
            let head = heads.into_iter().find(|&head| is_plainly_lost(end, head))?;
            (History::new(execution), head)
        };

        // A shorter execution needs a proof of its own.
        let involved =
            never::blockers(history.execution().end(), head.receiver).unwrap_or_else(|| [head.receiver].into());
        let history = history.shortened(involved, Some(head), |end| is_lost(end, head));

        let end = history.execution().end();
        let message = history.head_message(head)?;
        let receiver = end.system().process(head.receiver);
        let (name, state) = (Printable(receiver.name()), Printable(receiver.state_name(end.state(head.receiver))));
        let cause = if receiver.outgoing(end.state(head.receiver)).is_empty() {
            end.situation(head.receiver)
        } else if never::is_unwanted(end, head) {
            format!("{name} is in state {state}, and has no transition for it there or later")
        } else if never::blockers(end, head.receiver).is_some() {
            format!("{}, and can never move again", end.situation(head.receiver))
        } else {
            format!("{name} is in state {state}, and no continuation brings it to a state that takes it")
        };

        let explanation =
            format!("The message {} can never be received: {cause}.", wording::message(history.chart(), message));
        Some(
            Witness::new(history, Violation::Undeliverable(message), vec![message], explanation)
                .showing_states([head.receiver]),
        )
    }
}

fn is_plainly_lost(end: &Configuration, head: Envelope) -> bool {
    never::is_unwanted(end, head) || never::blockers(end, head.receiver).is_some()
}

/// False if that cannot be shown without a search.
fn is_lost(end: &Configuration, head: Envelope) -> bool {
    let takes_it = |step: Step| {
        step.process == head.receiver && step.transition.effect == Effect::Receive(head.sender, head.label)
    };
    end.head(head.sender, head.receiver) == Some(head)
        && (is_plainly_lost(end, head) || never::is_never_enabled(end, takes_it))
}
