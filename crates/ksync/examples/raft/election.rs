//! Raft's leader election, as message handlers.

use ksync::handlers::{Claims, Context, Handlers};

#[derive(Clone, Copy, Debug)]
pub struct Election {
    pub nodes: usize,
    pub last_term: u8,
    /// A leader may send them for ever, so no bound on the queues would be enough.
    pub has_heartbeats: bool,
    /// The bug: a follower forgets that it has voted.
    pub votes_twice: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Follower,
    Voted,
    Candidate { votes: usize },
    Leader,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    term: u8,
    role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Message {
    AskVote(u8),
    Vote(u8),
    Heartbeat(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Timer {
    Election,
    Heartbeat,
}

impl Election {
    pub fn claims() -> Claims<Self> {
        let leads = |node: &Node| node.role == Role::Leader;
        Claims::new()
            .always_pairwise("one leader in each term", Self::are_not_rivals)
            .sometimes("a leader is elected", move |nodes| nodes.iter().any(|node| leads(node)))
    }

    pub fn are_not_rivals(one: &Node, other: &Node) -> bool {
        one.role != Role::Leader || one != other
    }

    fn tell_all(&self, message: Message, context: &mut Context<'_, Self>) {
        let me = *context.me();
        context.broadcast((0..self.nodes).filter(|&node| node != me), &message);
    }
}

impl Handlers for Election {
    type Process = usize;
    type State = Node;
    type Message = Message;
    type Timer = Timer;

    fn processes(&self) -> Vec<usize> {
        (0..self.nodes).collect()
    }

    fn on_start(&self, _: &mut Context<'_, Self>) -> Node {
        Node { term: 0, role: Role::Follower }
    }

    fn on_message(&self, node: &mut Node, &from: &usize, &message: &Message, context: &mut Context<'_, Self>) {
        let (Message::AskVote(term) | Message::Vote(term) | Message::Heartbeat(term)) = message;
        if term > node.term {
            *node = Node { term, role: Role::Follower };
        }
        match (message, node.role) {
            _ if term < node.term => {}
            (Message::AskVote(_), Role::Follower) => {
                node.role = if self.votes_twice { Role::Follower } else { Role::Voted };
                context.send(from, Message::Vote(term));
            }
            (Message::Vote(_), Role::Candidate { votes }) if 2 * (votes + 1) > self.nodes => {
                node.role = Role::Leader;
                self.tell_all(Message::Heartbeat(term), context);
            }
            (Message::Vote(_), Role::Candidate { votes }) => node.role = Role::Candidate { votes: votes + 1 },
            (Message::Heartbeat(_), Role::Candidate { .. }) => node.role = Role::Voted,
            _ => {}
        }
    }

    fn timers(&self, _: &usize, node: &Node) -> Vec<Timer> {
        match node.role {
            Role::Leader if self.has_heartbeats => vec![Timer::Heartbeat],
            Role::Leader => vec![],
            _ if node.term < self.last_term => vec![Timer::Election],
            _ => vec![],
        }
    }

    fn on_timer(&self, node: &mut Node, timer: &Timer, context: &mut Context<'_, Self>) {
        match timer {
            Timer::Election => {
                *node = Node { term: node.term + 1, role: Role::Candidate { votes: 1 } };
                self.tell_all(Message::AskVote(node.term), context);
            }
            Timer::Heartbeat => self.tell_all(Message::Heartbeat(node.term), context),
        }
    }

    /// An election may fail, and the last term has no other after it.
    fn may_rest(&self, _: &usize, _: &Node) -> bool {
        true
    }
}
