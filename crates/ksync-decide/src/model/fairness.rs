//! What a fair execution owes, as the searches count it.
//!
//! Each rule of fairness has the same form: if one thing happens infinitely often, so does another. Here the first
//! *raises* a [`Duty`], and the second *meets* it. A loop is fair if it has no crash, and meets every duty that it raises.
//! The checker of witnesses and the oracle of the tests each have a definition of their own.

use ksync_automata::msc::id_type;
use ksync_automata::msc::petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::compiled::{Group, Message, Move, Process};
use super::queues::Queues;

id_type! {
    /// That a process steps, that it takes a message, or that a message arrives. Two more kinds hold of every execution
    /// on real queues, and matter only on summaries.
    pub(crate) Duty
}

pub(crate) type DutyList = SmallVec<[Duty; 4]>;

/// The kinds of duty that there is one of for each message.
#[derive(Clone, Copy)]
pub(crate) enum OfMessage {
    /// Raised by a send that loses it, and met by one that does not.
    Arrive,
    /// Raised by removing it, and met by putting it in: a queue is finite.
    Refill,
    /// Raised while it is in a queue that keeps being read, and met by removing it.
    Surface,
}

/// The numbers of a group's duties. The group must be compiled for liveness.
pub(crate) struct Duties<'a> {
    group: &'a Group,
    /// By message, the number of its first reader's duty to take it, and then the count of all duties.
    first_takes: Vec<usize>,
    /// By duty, the one that stands for it. Empty if each stands for itself.
    merged: Vec<Duty>,
}

impl<'a> Duties<'a> {
    pub(crate) fn new(group: &'a Group) -> Self {
        let mut first_takes = vec![group.process_count() + 3 * group.message_count()];
        for message in (0..group.message_count()).map(Message::new) {
            first_takes.push(first_takes[message.index()] + group.layout.carrier(group.pair_of(message)).readers.len());
        }
        Self { group, first_takes, merged: Vec::new() }
    }

    /// Counts each duty as the same as its images under some swaps, each of two processes and with the image of each
    /// message. That asks less of an execution: if it raises one of them infinitely often, it meets one.
    pub(crate) fn up_to<'s>(mut self, swaps: impl Iterator<Item = ([Process; 2], &'s [Message])>) -> Self {
        let (mut same, origin) = (UnionFind::new(self.count()), &self.group.origin);
        for (processes, images) in swaps {
            same.union(processes[0].index(), processes[1].index());
            for (&image, message) in images.iter().zip((0..).map(Message::new)) {
                let mut join = |kind, both: [Message; 2]| {
                    same.union(self.of(kind, both[0]).index(), self.of(kind, both[1]).index())
                };
                let namesakes = [message, image].map(|message| origin.namesake(message));
                join(OfMessage::Refill, [message, image]);
                join(OfMessage::Arrive, namesakes);
                if self.has_lone_reader(message) && self.has_lone_reader(image) {
                    same.union(self.first_takes[namesakes[0].index()], self.first_takes[namesakes[1].index()]);
                }
            }
        }
        self.merged = same.into_labeling().into_iter().map(Duty::new).collect();
        self
    }

    #[inline]
    fn numbered(&self, number: usize) -> Duty {
        self.merged.get(number).copied().unwrap_or(Duty::new(number))
    }

    fn has_lone_reader(&self, message: Message) -> bool {
        let queue = self.group.layout.carrier(self.group.pair_of(message));
        !queue.is_rendezvous() && queue.readers.len() == 1
    }

    pub(crate) fn count(&self) -> usize {
        self.first_takes[self.group.message_count()]
    }

    pub(crate) fn of(&self, kind: OfMessage, message: Message) -> Duty {
        self.numbered(self.group.process_count() + 3 * message.index() + kind as usize)
    }

    fn to_take(&self, reader: Process, message: Message) -> Duty {
        let readers = &self.group.layout.carrier(self.group.pair_of(message)).readers;
        let place = readers.iter().take_while(|&&other| other != reader).count();
        self.numbered(self.first_takes[self.group.origin.namesake(message).index()] + place)
    }

    /// Those that a step raises by being possible, and meets by being taken.
    #[inline]
    pub(crate) fn of_movers(&self, step: Move) -> impl Iterator<Item = Duty> {
        let taken = match step {
            Move::Receive(edge) => Some(self.to_take(self.group.owner(edge.to), edge.message)),
            Move::Rendezvous { message, receiver, .. } => Some(self.to_take(self.group.owner(receiver), message)),
            _ => None,
        };
        step.targets().map(|to| self.numbered(self.group.owner(to).index())).chain(taken)
    }

    pub(crate) fn met_by(&self, step: Move) -> DutyList {
        let mut met: DutyList = self.of_movers(step).collect();
        match step {
            Move::Send(edge) if !self.group.kind(edge.message).is_lost => met.extend([
                self.of(OfMessage::Arrive, self.group.origin.namesake(edge.message)),
                self.of(OfMessage::Refill, edge.message),
            ]),
            Move::Receive(edge) => met.push(self.of(OfMessage::Surface, edge.message)),
            _ => {}
        }
        met
    }

    pub(crate) fn raised_by(&self, step: Move) -> Option<Duty> {
        match step {
            Move::Send(edge) if self.group.kind(edge.message).is_lost => {
                Some(self.of(OfMessage::Arrive, self.group.origin.namesake(edge.message)))
            }
            Move::Receive(edge) => Some(self.of(OfMessage::Refill, edge.message)),
            _ => None,
        }
    }

    /// Those that a configuration raises, perhaps with repeats.
    pub(crate) fn raised_in<'q>(&self, queues: impl Queues<'q>) -> impl Iterator<Item = Duty> {
        let steps = self.group.processes().flat_map(move |process| queues.moves(process));
        steps.filter(|step| !step.is_crash()).flat_map(|step| self.of_movers(step))
    }

    /// The duties to take a message that another reader may take first, or that is offered only while its sender waits.
    /// Whether an execution raises these can depend on the order of steps that are otherwise independent.
    pub(crate) fn fleeting(&self) -> impl Iterator<Item = Duty> {
        let messages = (0..self.group.message_count()).filter(|&message| !self.has_lone_reader(Message::new(message)));
        messages.flat_map(|message| self.first_takes[message]..self.first_takes[message + 1]).map(Duty::new)
    }
}
