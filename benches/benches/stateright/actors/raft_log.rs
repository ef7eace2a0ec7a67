//! Raft with a log. A leader sends all of its log each time, and an entry is only the term in which it was added.

use std::borrow::Cow;
use std::collections::BTreeSet;

use stateright::actor::{Actor, Id, Out, majority, model_timeout};
use stateright::{Rewrite, RewritePlan};

use super::Case;
use super::symmetry::mentions_nobody;

#[derive(Clone, Copy)]
pub(super) struct RaftLog {
    pub(super) nodes: usize,
    pub(super) last_term: u8,
    /// How long a log may get.
    pub(super) entries: usize,
    /// The bug: a node votes for a candidate whose log is behind its own.
    pub(super) ignores_logs: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Follower {
        has_voted: bool,
    },
    Candidate {
        voters: BTreeSet<Id>,
    },
    /// Those that have all of its log.
    Leader {
        holders: BTreeSet<Id>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Node {
    term: u8,
    role: Role,
    log: Vec<u8>,
    committed: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Request {
    AskVote { last_term: u8, length: usize },
    Vote,
    Append(Vec<u8>),
    Appended(usize),
}

impl RaftLog {
    fn tell_others(&self, id: Id, message: &(u8, Request), out: &mut Out<Self>) {
        (0..self.nodes).map(Id::from).filter(|&other| other != id).for_each(|other| out.send(other, message.clone()));
    }
}

impl Node {
    fn position(&self) -> (u8, usize) {
        (self.log.last().copied().unwrap_or(0), self.log.len())
    }
}

impl Actor for RaftLog {
    type Msg = (u8, Request);
    type Timer = ();
    type State = Node;
    type Storage = ();
    type Random = ();

    fn on_start(&self, _: Id, _: &Option<()>, out: &mut Out<Self>) -> Node {
        out.set_timer((), model_timeout());
        Node { term: 0, role: Role::Follower { has_voted: false }, log: Vec::new(), committed: 0 }
    }

    fn on_msg(&self, id: Id, node: &mut Cow<Node>, from: Id, (term, request): (u8, Request), out: &mut Out<Self>) {
        if term < node.term {
            return;
        }
        let (position, node) = (node.position(), node.to_mut());
        if term > node.term {
            (node.term, node.role) = (term, Role::Follower { has_voted: false });
        }
        match (&mut node.role, request) {
            (Role::Follower { has_voted: has_voted @ false }, Request::AskVote { last_term, length })
                if self.ignores_logs || position <= (last_term, length) =>
            {
                *has_voted = true;
                out.send(from, (term, Request::Vote));
            }
            (Role::Candidate { voters }, Request::Vote) => {
                voters.insert(from);
                if voters.len() >= majority(self.nodes) {
                    node.role = Role::Leader { holders: [id].into() };
                }
            }
            (_, Request::Append(log)) => {
                out.send(from, (term, Request::Appended(log.len())));
                (node.role, node.log) = (Role::Follower { has_voted: true }, log);
            }
            (Role::Leader { holders }, Request::Appended(length)) if length == node.log.len() => {
                holders.insert(from);
                node.committed = if holders.len() >= majority(self.nodes) { length } else { node.committed };
            }
            _ => {}
        }
    }

    /// A leader adds an entry, and anyone else stands for election.
    fn on_timeout(&self, id: Id, node: &mut Cow<Node>, (): &(), out: &mut Out<Self>) {
        out.set_timer((), model_timeout());
        let is_leader = matches!(node.role, Role::Leader { .. });
        if is_leader && node.log.len() < self.entries {
            let node = node.to_mut();
            node.log.push(node.term);
            node.role = Role::Leader { holders: [id].into() };
            self.tell_others(id, &(node.term, Request::Append(node.log.clone())), out);
        } else if !is_leader && node.term < self.last_term {
            let ((last_term, length), node) = (node.position(), node.to_mut());
            (node.term, node.role) = (node.term + 1, Role::Candidate { voters: [id].into() });
            self.tell_others(id, &(node.term, Request::AskVote { last_term, length }), out);
        }
    }
}

impl Case for RaftLog {
    fn count(self) -> usize {
        self.nodes
    }

    /// All agree on a committed entry, and no later leader lacks it.
    fn invariant(one: &Node, other: &Node) -> bool {
        let shared = one.committed.min(other.committed);
        let is_later_leader = matches!(other.role, Role::Leader { .. }) && other.term > one.term;
        let shared = if is_later_leader { one.committed } else { shared };
        one.log.get(..shared).is_some_and(|entries| other.log.starts_with(entries))
    }

    fn is_interchangeable(_: &Node) -> bool {
        true
    }
}

mentions_nobody!(Request);

impl Rewrite<Id> for Node {
    fn rewrite<S>(&self, plan: &RewritePlan<Id, S>) -> Self {
        let mut node = self.clone();
        if let Role::Candidate { voters: ids } | Role::Leader { holders: ids } = &mut node.role {
            *ids = ids.rewrite(plan);
        }
        node
    }
}
