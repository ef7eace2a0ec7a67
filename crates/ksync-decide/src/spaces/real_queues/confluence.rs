//! [`Reduction::Confluence`](crate::Reduction::Confluence): taking a message at once, where nothing is gained by
//! waiting.
//!
//! Think of a sender that counts credits. When a credit is waiting for it, it can either take that or send more data
//! first. Both orders lead to the same place, and taking the credit early only gives it more to do. So that receive
//! alone is tried.
//!
//! To be exact, say that a process can take the head of a queue that has one sender. Follow two copies of the process:
//! an *early* one that has just taken the message, and a *late* one that has not. Suppose that wherever they get to:
//!
//! - the early copy can match each step of the late one, other than a receive from that queue;
//! - if the late copy takes the message, it arrives exactly where the early one is;
//! - by its own steps, the late copy can get to take the message.
//!
//! Then every run can be matched by one that starts with that receive, and in which all other processes do the same. A
//! run cannot end stuck, or with this process blocked, before the message is taken, and after that the two runs agree.
//! So no fault is lost. Nor is a victim, since the run can go on until they agree, and a victim stays one. None is
//! invented either: whoever gets a turn in the run gets one in its match. The
//! [ignoring proviso](crate::search::partial_order) does not count the process as chosen in such a state.
//!
//! The chart does change, so a search that measures components does not use this. For the same reason, the message must
//! not be known to follow one in a shared mailbox that has rivals. Taking it early would put the process's sends behind
//! that one.

use super::receptions::{Reaction, Reception};
use super::settings::Settings;
use super::stubborn_sets::Situation;
use crate::model::compiled::{Edge, Group, LocalState};
use crate::support::collections::Memo;
use crate::support::tuning::MOST_CONFLUENCE_PAIRS;

#[derive(Default)]
pub(super) struct Confluence(Memo<(LocalState, Edge)>);

impl Confluence {
    /// A receive that is enough by itself, of a process that has other things to do.
    pub(super) fn sufficient_reception(
        &mut self,
        settings: &Settings<'_>,
        situation: Situation<'_>,
    ) -> Option<Reception> {
        let Situation { group, state, receptions } = situation;
        for (process, _) in state.inboxes(group) {
            let local = state.local(process);
            let has_other_steps = !group.is_quiet(local) || group.listened(local).nth(1).is_some();
            if group.has_shared_mailbox(process) || !has_other_steps {
                continue;
            }

            for &reception in receptions.of(process) {
                if let Reaction::Take(position, edge) = reception.reaction
                    && self.0.recall((local, edge), || is_confluent(group, local, edge))
                    && !(settings.has_mailbox_order && state.later_than_any().has_send(position))
                {
                    return Some(reception);
                }
            }
        }
        None
    }
}

fn is_confluent(group: &Group, local: LocalState, receive: Edge) -> bool {
    let mut pairs = vec![(local, receive.to)];
    let mut visited = 0;
    while let Some(&(late, early)) = pairs.get(visited) {
        let catches_up = group.receives_of(late, receive.message).all(|edge| edge.to == early);
        if visited == MOST_CONFLUENCE_PAIRS || !catches_up {
            return false;
        }

        let other_receives = group.receives(late).iter().filter(|edge| edge.pair != receive.pair);
        // Of several matching steps the first is tried, which can only make the test fail needlessly.
        let matched =
            |edge: &Edge, among: &[Edge]| Some((edge.to, among.iter().find(|other| other.message == edge.message)?.to));
        let steps = (group.sends(late).iter().map(|edge| matched(edge, group.sends(early))))
            .chain(other_receives.map(|edge| matched(edge, group.receives(early))))
            .chain(group.internals(late).iter().map(|&to| Some((to, *group.internals(early).first()?))));
        for step in steps {
            let Some(next) = step else { return false };
            if !pairs.contains(&next) {
                pairs.push(next);
            }
        }
        visited += 1;
    }
    group.can_get_to_take(pairs.iter().map(|&(late, _)| late), receive.message)
}
