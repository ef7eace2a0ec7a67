//! [`Reduction::Confluence`](crate::Reduction::Confluence): taking at once a message that could as well be taken at
//! once.
//!
//! Say that an actor can take the head of a queue that has one sender. Follow two copies of it, one of which has just
//! taken that message and one of which has not, and suppose that wherever they get to:
//!
//! - the early copy can match each step of the late one, other than a receive from that queue;
//! - if the late copy takes the message, it arrives exactly where the early one is;
//! - the late copy can take the message whenever it can do nothing by itself.
//!
//! Then every run can be matched by one that starts with that receive, in which all other actors do the same. A run
//! cannot end stuck, or with this actor jammed, before the message is taken, and after that the two agree. So no fault
//! is lost by trying only that receive; [`ignoring`](super::ignoring) does not count the actor as chosen there. A
//! counter of credits is the usual case.
//!
//! The chart changes, so a search that measures components does not use this. For the same reason the message must not
//! be known to follow one in a contested mailbox, or taking it early would put the actor's sends behind that one.

use super::Queues;
use super::receptions::{Reception, Receptions};
use super::state::State;
use crate::net::{Actor, Edge, Net, Node};
use crate::search::Memo;

/// Past this many pairs of nodes, checking costs more than it is likely to save.
const MOST_PAIRS: usize = 512;

#[derive(Default)]
pub(super) struct Confluence(Memo<(Node, Edge)>);

impl Confluence {
    /// A receive that is enough by itself, of an actor that has other things to do.
    pub(super) fn shortcut(
        &mut self,
        queues: &Queues<'_>,
        state: &State,
        receptions: &Receptions,
    ) -> Option<(Actor, Reception)> {
        let net = queues.net;
        let is_unordered = |flight| !(queues.has_contests && state.preceded().has_flight(flight));
        let mut actors = state.inboxes(net).map(|(actor, _)| (actor, state.control[actor.index()]));
        actors.find_map(|(actor, node)| {
            let is_candidate = !net.is_contested(actor) && (!net.is_quiet(node) || net.listened(node).nth(1).is_some());
            let mut options = receptions.of(actor).iter().map(|option| option.0).take_while(|_| is_candidate);
            let is_enough = |option: &Reception| match *option {
                Reception::Take { flight, edge } => {
                    self.0.recall((node, edge), || is_confluent(net, node, edge)) && is_unordered(flight)
                }
                Reception::Jam { .. } => false,
            };
            Some((actor, options.find(is_enough)?))
        })
    }
}

fn is_confluent(net: &Net, node: Node, receive: Edge) -> bool {
    let (mut pairs, mut visited) = (vec![(node, receive.to)], 0);
    while let Some(&(late, early)) = pairs.get(visited) {
        let catches_up = net.receives_of(late, receive.letter).all(|edge| edge.to == early);
        if visited == MOST_PAIRS || !catches_up || net.is_quiet(late) && !net.takes(late, receive.letter) {
            return false;
        }
        let other_receives = net.receives(late).iter().filter(|edge| edge.pair != receive.pair);
        // Of several matching steps the first is tried, which can only make the test fail needlessly.
        let matched =
            |edge: &Edge, among: &[Edge]| Some((edge.to, among.iter().find(|other| other.letter == edge.letter)?.to));
        let steps = (net.sends(late).iter().map(|edge| matched(edge, net.sends(early))))
            .chain(other_receives.map(|edge| matched(edge, net.receives(early))))
            .chain(net.internals(late).iter().map(|&to| Some((to, *net.internals(early).first()?))));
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
