//! [`Reduction::Confluence`](crate::Reduction::Confluence): taking at once a message that could as well be taken at
//! once.
//!
//! Say that a process can take the head of a queue that has one sender. Follow two copies of it, one of which has just
//! taken that message and one of which has not, and suppose that wherever they get to:
//!
//! - the early copy can match each step of the late one, other than a receive from that queue;
//! - if the late copy takes the message, it arrives exactly where the early one is;
//! - the late copy can take the message whenever it can do nothing by itself.
//!
//! Then every run can be matched by one that starts with that receive, in which all other processes do the same. A run
//! cannot end stuck, or with this process blocked, before the message is taken, and after that the two agree. So no
//! fault is lost by trying only that receive; the [ignoring proviso](crate::search::partial_order) does not count the
//! process as chosen there. A counter of credits is the usual case.
//!
//! The chart changes, so a search that measures components does not use this. For the same reason the message must not
//! be known to follow one in a contested mailbox, or taking it early would put the process's sends behind that one.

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
        if visited == MOST_CONFLUENCE_PAIRS
            || !catches_up
            || group.is_quiet(late) && !group.takes(late, receive.message)
        {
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
    true
}
